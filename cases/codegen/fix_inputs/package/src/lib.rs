//! Records, and code that is written as if they were plain structs. All of it prints what it does.

pub mod borrows;
pub mod literals;
pub mod patterns;

#[derive(Clone, Copy, Debug, Default, PartialEq, tightpack::Pack)]
pub struct Arrow(pub f64, pub f64);

impl std::ops::AddAssign<f64> for Arrow {
    fn add_assign(&mut self, by: f64) {
        println!("add {by}");
        *self = Arrow(self.0 + by, self.1 + by);
    }
}

/// Says when it is dropped.
pub struct Loud(pub u8);

impl Loud {
    pub fn get(&self) -> u8 {
        self.0
    }
}

impl Drop for Loud {
    fn drop(&mut self) {
        println!("drop {}", self.0);
    }
}

pub fn say<T: std::fmt::Debug>(value: T) -> T {
    println!("{value:?}");
    value
}

#[tightpack::packed]
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Seat {
    #[pack_range(0, 63)]
    pub row: u8,
    #[pack]
    pub taken: bool,
    pub price: Option<u32>,
}

#[tightpack::packed]
#[derive(Clone, Copy, Debug)]
pub struct Tint(#[pack_range(0, 9)] pub u8, pub f32, #[pack] pub bool);

#[tightpack::packed]
pub struct Parcel<T> {
    #[pack_range(0, 99)]
    pub weight: u8,
    pub content: T,
}

#[tightpack::packed]
pub struct Row<T, const N: usize> {
    #[pack]
    pub is_full: bool,
    pub seats: [T; N],
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn unit() {
        let Seat { row, .. } = Seat { row: 7, ..Seat::default() };
        assert_eq!(row, 7);
    }
}
