//! The quartic spline (M5), in the notation of Dehnen and Aly (2012).

use std::f64::consts::PI;

/// The smoothing kernel in one, two or three dimensions.
#[derive(Clone, Copy, Debug)]
pub struct Kernel {
    dimension: usize,
    norm: f64,
    /// The radius of the support over the smoothing length.
    gamma: f64,
}

/// The kernel at one smoothing length.
#[derive(Clone, Copy, Debug)]
pub struct Scaled {
    /// The radius of the support.
    pub support: f64,
    inverse_support: f64,
    factor: f64,
}

impl Kernel {
    /// The kernel whose integral over a space of this dimension is 1.
    pub fn new(dimension: usize) -> Self {
        let (norm, gamma) = match dimension {
            1 => (3125.0 / 768.0, 1.936492),
            2 => (46875.0 / (2398.0 * PI), 1.977173),
            _ => (15625.0 / (512.0 * PI), 2.018932),
        };
        Self { dimension, norm, gamma }
    }

    /// The dimension, as a number for the equations.
    #[inline]
    pub fn dimension(&self) -> f64 {
        self.dimension as f64
    }

    /// `length` to the power of the dimension.
    #[inline]
    pub fn volume(&self, length: f64) -> f64 {
        match self.dimension {
            1 => length,
            2 => length * length,
            _ => length * length * length,
        }
    }

    /// The radius H beyond which the kernel is zero.
    #[inline]
    pub fn support(&self, h: f64) -> f64 {
        self.gamma * h
    }

    /// The kernel at the smoothing length `h`.
    #[inline]
    pub fn at(&self, h: f64) -> Scaled {
        let support = self.support(h);
        let inverse_support = 1.0 / support;
        Scaled { support, inverse_support, factor: self.norm * self.volume(inverse_support) }
    }
}

impl Scaled {
    /// W(r).
    #[inline]
    pub fn w(&self, r: f64) -> f64 {
        let [a, b, c] = self.pieces(r);
        self.factor * (a.powi(4) - 5.0 * b.powi(4) + 10.0 * c.powi(4))
    }

    /// dW/dr.
    #[inline]
    pub fn dw_dr(&self, r: f64) -> f64 {
        let [a, b, c] = self.pieces(r);
        -4.0 * self.factor * self.inverse_support * (a.powi(3) - 5.0 * b.powi(3) + 10.0 * c.powi(3))
    }

    #[inline]
    fn pieces(&self, r: f64) -> [f64; 3] {
        let q = r * self.inverse_support;
        [1.0, 0.6, 0.2].map(|knot| if knot > q { knot - q } else { 0.0 })
    }
}
