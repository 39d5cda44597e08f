//! The Peano curve through a cube that is split in three along each axis, again and again.

use crate::vector::Vector;

/// The finest level of the mesh. Its cubes can be numbered in 64 bits, also in three dimensions.
pub const MAX_LEVEL: u32 = 13;
/// The number of finest cubes along an axis.
pub const FINEST: u32 = 3u32.pow(MAX_LEVEL);

/// One of the children of a cube.
#[derive(Clone, Copy, Debug, Default)]
pub struct Child {
    /// Its place along the curve among its siblings.
    pub turn: u32,
    /// Its place in space: 0, 1 or 2 along each axis.
    pub offset: [u32; 3],
    /// One bit for each axis along which the curve runs backwards in it.
    pub mirror: u32,
}

/// The curve through one cube in space.
#[derive(Clone, Debug)]
pub struct Curve {
    /// The number of axes.
    pub dimension: usize,
    /// The lowest corner of the cube.
    pub origin: Vector,
    /// The length of its sides.
    pub side: f64,
    /// For each mirror image of the curve, the children in its order, and in the order of their offsets.
    by_turn: [[Child; 27]; 8],
    by_offset: [[Child; 27]; 8],
}

impl Curve {
    /// The curve from `origin` to the opposite corner.
    pub fn new(dimension: usize, origin: Vector, side: f64) -> Self {
        let empty = [[Child::default(); 27]; 8];
        let mut curve = Self { dimension, origin, side, by_turn: empty, by_offset: empty };
        for mirror in 0..1 << dimension {
            for turn in 0..curve.children() {
                let mut child = Child { turn, offset: [0; 3], mirror };
                for axis in (0..dimension).rev() {
                    let digit = turn / 3u32.pow(axis as u32) % 3;
                    child.offset[axis] = if child.mirror >> axis & 1 == 1 { 2 - digit } else { digit };
                    // The middle third along one axis is run through backwards along all others.
                    if digit == 1 {
                        child.mirror ^= ((1 << dimension) - 1) ^ (1 << axis);
                    }
                }
                curve.by_turn[mirror as usize][turn as usize] = child;
                curve.by_offset[mirror as usize][index(child.offset)] = child;
            }
        }
        curve
    }

    /// The number of children of a cube.
    #[inline]
    pub fn children(&self) -> u32 {
        3u32.pow(self.dimension as u32)
    }

    /// The children of a cube, along the curve.
    #[inline]
    pub fn children_of(&self, mirror: u32) -> &[Child] {
        &self.by_turn[mirror as usize][..self.children() as usize]
    }

    /// The child at an offset.
    #[inline]
    pub fn child_at(&self, mirror: u32, offset: [u32; 3]) -> &Child {
        &self.by_offset[mirror as usize][index(offset)]
    }

    /// The number of the finest cube that holds `x`, along the curve. Points outside go to the nearest one.
    pub fn key(&self, x: Vector) -> u64 {
        let scale = f64::from(FINEST) / self.side;
        let cube: [u32; 3] = std::array::from_fn(|axis| {
            if axis < self.dimension {
                (((x[axis] - self.origin[axis]) * scale) as u32).min(FINEST - 1)
            } else {
                0
            }
        });
        let (x, y, z) = (digits(cube[0]), digits(cube[1]), digits(cube[2]));
        let (mut key, mut mirror, children) = (0, 0, u64::from(self.children()));
        for level in 0..MAX_LEVEL as usize {
            let child = self.child_at(mirror, [x[level], y[level], z[level]]);
            key = key * children + u64::from(child.turn);
            mirror = child.mirror;
        }
        key
    }

    /// The number of keys in a cube of this level.
    #[inline]
    pub fn keys_in(&self, level: u32) -> u64 {
        u64::from(self.children()).pow(MAX_LEVEL - level)
    }
}

#[inline]
fn index([x, y, z]: [u32; 3]) -> usize {
    (x + 3 * y + 9 * z) as usize
}

/// The digits in base three, highest first.
#[inline]
fn digits(mut number: u32) -> [u32; MAX_LEVEL as usize] {
    let mut digits = [0; MAX_LEVEL as usize];
    for digit in digits.iter_mut().rev() {
        (*digit, number) = (number % 3, number / 3);
    }
    digits
}
