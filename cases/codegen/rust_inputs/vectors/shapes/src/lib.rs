//! A library whose functions are neither generic nor inline.

#[derive(Clone, Copy, Debug, Default, tightpack::Pack)]
pub struct Arrow(pub f64, pub f64);

impl Arrow {
    pub fn length(&self) -> f64 {
        self.0.hypot(self.1)
    }

    pub fn turn(&mut self) {
        *self = Arrow(-self.1, self.0);
    }
}

/// A colour.
#[tightpack::packed]
#[derive(Debug)]
pub struct Tint(
    /// How warm it is.
    #[binary16]
    pub f32,
    #[bfloat16] pub f32,
);

impl std::ops::Index<usize> for Tint {
    type Output = f32;

    fn index(&self, channel: usize) -> &f32 {
        if channel == 0 { &self.0 } else { &self.1 }
    }
}

#[tightpack::packed]
#[derive(Default)]
pub struct Mote {
    /// Where it is heading.
    #[binary32]
    pub heading: Arrow,
    #[binary32]
    pub radii: [f64; 3],
}
