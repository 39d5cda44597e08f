//! The mesh: a tree of cubes that are split in three along each axis, ordered along the Peano curve.
//!
//! Every rank holds the whole tree, and the particles of its own leaves.

mod adapt;
pub mod curve;
mod cut;
mod vertex;

use std::ops::Range;

pub use adapt::Criterion;
use curve::Curve;
pub use vertex::{MAX_RANKS, Refinement, Vertex};

use crate::vector::Vector;

/// The tree.
pub struct Mesh {
    /// The root cube, and the order of all others.
    pub curve: Curve,
    /// The cubes, level after level, and each level along the curve. The root is the first.
    pub vertices: Vec<Vertex>,
    /// The indices of the leaves, along the curve.
    pub leaves: Vec<usize>,
    /// The vertices before the last change, whose memory the next one reuses.
    spare: Vec<Vertex>,
}

impl Mesh {
    /// A mesh of one cube.
    pub fn new(dimension: usize, origin: Vector, side: f64) -> Self {
        let curve = Curve::new(dimension, origin, side);
        Self { curve, vertices: vec![Vertex::default()], leaves: vec![0], spare: Vec::new() }
    }

    /// The indices of a cube's children.
    #[inline]
    pub fn children(&self, vertex: &Vertex) -> Range<usize> {
        let count = if vertex.is_leaf() { 0 } else { self.curve.children() };
        vertex.children as usize..(vertex.children + count) as usize
    }

    /// The lowest corner of a cube, and the length of its sides.
    pub fn cube(&self, vertex: &Vertex) -> (Vector, f64) {
        let side = self.curve.side / f64::from(3u32.pow(vertex.level));
        (std::array::from_fn(|axis| self.curve.origin[axis] + side * f64::from(vertex.position[axis])), side)
    }

    /// The leaves of this rank, along the curve.
    pub fn local_leaves(&self) -> impl Iterator<Item = &Vertex> {
        self.leaves.iter().map(|&leaf| &self.vertices[leaf]).filter(|leaf| leaf.local)
    }

    /// The level of the finest cubes.
    pub fn depth(&self) -> u32 {
        self.vertices.last().map_or(0, |vertex| vertex.level)
    }

    /// Points the local leaves, or else the others, at their particles. These have the ascending `keys`, and
    /// their indices begin at `first`.
    pub fn attach(&mut self, local: bool, keys: &[u64], first: usize) {
        let mut next = 0;
        for &leaf in &self.leaves {
            let leaf = &mut self.vertices[leaf];
            if leaf.local == local {
                let end = leaf.key + self.curve.keys_in(leaf.level);
                leaf.first = (first + next) as u32;
                next += keys[next..].iter().take_while(|&&key| key < end).count();
                leaf.end = (first + next) as u32;
            }
        }
    }
}
