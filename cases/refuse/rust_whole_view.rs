//! Generic code can reach the target of `Deref`, which exists nowhere in memory.

#[tightpack::packed]
#[derive(Clone, Copy, Default)]
struct Node {
    #[pack_range(0, 9)]
    age: u8,
    #[pack]
    faces: [bool; 30],
}

fn exchange<T: std::ops::DerefMut<Target: Sized>>(a: &mut T, b: &mut T) {
    std::mem::swap::<T::Target>(a, b); // error: is used as a whole
}

fn main() {
    exchange(&mut Node::default(), &mut Node::default());
}
