//! The vertex, which is all that the mesh is made of.

use std::ops::Range;

use super::curve::FINEST;

/// The most ranks that a vertex can tell apart.
pub const MAX_RANKS: u32 = 65536;

/// Whether a cube has children, and whether that is about to change.
#[derive(Clone, Copy, Debug, Default, PartialEq, tightpack::Pack)]
pub enum Refinement {
    /// It is a leaf.
    #[default]
    Unrefined,
    /// It has children.
    Refined,
    /// It is a leaf that gets children in this adaptation.
    WillBeRefined,
    /// It loses its children in this adaptation.
    WillBeCoarsened,
}

/// The lowest corner of a cube of the tree, which also stands for that cube.
#[tightpack::packed]
#[derive(Clone, Copy, Debug, Default)]
#[rustfmt::skip]
pub struct Vertex {
    /// The key at which the curve enters the cube.
    pub key: u64,
    /// The index of the first of the cube's particles on this rank.
    pub first: u32,
    /// The index after the last one.
    pub end: u32,
    /// The number of particles in the cube on all ranks.
    pub population: u32,
    /// The index of the cube's first child. The others follow it along the curve.
    pub children: u32,

    /// Whether the cube has children.
    #[pack] pub refinement: Refinement,
    /// 0 for the root.
    #[pack_range(0, 63)] pub level: u32,
    /// One bit for each axis along which the curve runs backwards in the cube.
    #[pack_range(0, 7)] pub mirror: u32,
    /// Whether all of the cube belongs to this rank.
    #[pack] pub local: bool,
    /// Whether all cubes around the vertex belong to this rank.
    #[pack] pub is_vertex_local: bool,
    /// Whether a cube around the vertex is coarser than the vertex's own.
    #[pack] pub hanging: bool,
    /// The position, in cubes of the vertex's level.
    #[pack_range(0, FINEST - 1)] pub position: [u32; 3],
    /// The ranks in which the cubes around the vertex begin. Bit `d` of the index means "below along axis `d`".
    #[pack_range(0, MAX_RANKS - 1)] pub neighbour_ranks: [u32; 8],
}

impl Vertex {
    /// Whether the cube has no children.
    #[inline]
    pub fn is_leaf(&self) -> bool {
        matches!(self.refinement, Refinement::Unrefined | Refinement::WillBeRefined)
    }

    /// The rank in which the cube begins. A leaf belongs to that rank alone.
    #[inline]
    pub fn rank(&self) -> usize {
        self.neighbour_ranks[0] as usize
    }

    /// The indices of the cube's particles on this rank.
    #[inline]
    pub fn particles(&self) -> Range<usize> {
        self.first as usize..self.end as usize
    }
}
