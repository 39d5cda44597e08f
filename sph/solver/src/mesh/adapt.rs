//! Refines and coarsens the mesh until it fits the particles.

use std::mem;

use super::{Mesh, Refinement, Vertex, curve::MAX_LEVEL};
use crate::Ranks;

/// Which cubes have children.
#[derive(Clone, Copy, Debug)]
pub struct Criterion {
    /// No leaf is coarser than this level.
    pub min_level: u32,
    /// No leaf is finer than this level.
    pub max_level: u32,
    /// A leaf with more particles is refined.
    pub refine_above: u32,
    /// A cube with fewer particles loses its children.
    pub coarsen_below: u32,
}

impl Criterion {
    /// Leaves that are large enough to share one neighbour search, and small enough to keep it short.
    pub fn for_search(dimension: usize) -> Self {
        let refine_above = [32, 64, 192][dimension - 1];
        // The gap keeps a cube from changing back and forth as single particles pass through it.
        Self { min_level: 0, max_level: MAX_LEVEL, refine_above, coarsen_below: refine_above * 3 / 4 }
    }

    fn judge(&self, vertex: &Vertex) -> Refinement {
        let is_required = vertex.level < self.min_level;
        if vertex.is_leaf() {
            let is_crowded = vertex.population > self.refine_above && vertex.level < self.max_level;
            if is_required || is_crowded { Refinement::WillBeRefined } else { Refinement::Unrefined }
        } else if is_required || vertex.population >= self.coarsen_below {
            Refinement::Refined
        } else {
            Refinement::WillBeCoarsened
        }
    }
}

impl Mesh {
    /// Fits the mesh to the particles of all ranks, and cuts it among them. This rank's particles have the
    /// ascending `keys`, and afterwards every cube points at those that are in it.
    pub fn adapt(&mut self, keys: &[u64], criterion: &Criterion, ranks: &Ranks) {
        loop {
            self.count(keys, ranks);
            if !self.mark(criterion) {
                break;
            }
            self.rebuild();
        }
        self.cut(ranks);
    }

    fn count(&mut self, keys: &[u64], ranks: &Ranks) {
        (self.vertices[0].first, self.vertices[0].end) = (0, keys.len() as u32);
        for index in 0..self.vertices.len() {
            let parent = &self.vertices[index];
            let (mut rest, children) = (parent.particles(), self.children(parent));
            for child in self.vertices[children].iter_mut().rev() {
                let first = rest.start + keys[rest.clone()].partition_point(|&key| key < child.key);
                (child.first, child.end) = (first as u32, rest.end as u32);
                rest.end = first;
            }
        }
        let counts = ranks.sum(self.vertices.iter().map(|vertex| vertex.end - vertex.first).collect());
        for (vertex, count) in self.vertices.iter_mut().zip(counts) {
            vertex.population = count;
        }
    }

    /// Returns whether any cube is to change.
    fn mark(&mut self, criterion: &Criterion) -> bool {
        let mut changes = false;
        for vertex in &mut self.vertices {
            let refinement = criterion.judge(vertex);
            changes |= refinement != vertex.refinement;
            vertex.refinement = refinement;
        }
        changes
    }

    /// Streams the tree into a new one, with the marked changes.
    fn rebuild(&mut self) {
        mem::swap(&mut self.vertices, &mut self.spare);
        let (old, new) = (&self.spare, &mut self.vertices);
        new.clear();
        new.push(old[0]);
        let mut index = 0;
        while let Some(&parent) = new.get(index) {
            let children = new.len() as u32;
            match parent.refinement {
                Refinement::Refined => {
                    new.extend_from_slice(&old[parent.children as usize..][..self.curve.children() as usize]);
                }
                Refinement::WillBeRefined => {
                    new.extend(self.curve.children_of(parent.mirror).iter().map(|child| {
                        let mut vertex = Vertex::default();
                        vertex.level = parent.level + 1;
                        vertex.key = parent.key + u64::from(child.turn) * self.curve.keys_in(vertex.level);
                        vertex.mirror = child.mirror;
                        vertex.position =
                            std::array::from_fn(|axis| 3 * parent.position[axis] + child.offset[axis]);
                        vertex
                    }))
                }
                Refinement::Unrefined | Refinement::WillBeCoarsened => {}
            }
            let is_leaf = new.len() as u32 == children;
            new[index].refinement = if is_leaf { Refinement::Unrefined } else { Refinement::Refined };
            new[index].children = if is_leaf { 0 } else { children };
            index += 1;
        }
    }
}
