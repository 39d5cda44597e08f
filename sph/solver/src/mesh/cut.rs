//! Cuts the mesh along the curve among the ranks, and tells each vertex about the cubes around it.

use super::Mesh;
use crate::Ranks;

/// The cubes around a vertex, in the order of `Vertex::neighbour_ranks`. Outside the root there are none.
type Around = [Option<u32>; 8];

impl Mesh {
    /// Gives each rank one stretch of leaves, with about the same number of particles.
    pub(super) fn cut(&mut self, ranks: &Ranks) {
        self.leaves.clear();
        self.assign(0, 0, ranks);
        let mut around = [None; 8];
        around[0] = Some(0);
        self.connect(0, &around);
    }

    /// Assigns a cube that has `before` particles before it on the curve.
    fn assign(&mut self, index: usize, mut before: u64, ranks: &Ranks) {
        let children = self.children(&self.vertices[index]);
        let (rank, local) = if children.is_empty() {
            self.leaves.push(index);
            let (size, total) = (ranks.size() as u64, u64::from(self.vertices[0].population.max(1)));
            let middle = before + u64::from(self.vertices[index].population / 2);
            let rank = (middle * size / total).min(size - 1) as usize;
            (rank, rank == ranks.rank())
        } else {
            for child in children.clone() {
                self.assign(child, before, ranks);
                before += u64::from(self.vertices[child].population);
            }
            let children = &self.vertices[children];
            (children[0].rank(), children.iter().all(|child| child.local))
        };
        self.vertices[index].neighbour_ranks[0] = rank as u32;
        self.vertices[index].local = local;
    }

    fn connect(&mut self, index: usize, around: &Around) {
        let mut vertex = self.vertices[index];
        (vertex.hanging, vertex.is_vertex_local) = (false, true);
        for (side, cube) in around.iter().enumerate().take(1 << self.curve.dimension) {
            let cube = &self.vertices[cube.map_or(index, |cube| cube as usize)];
            vertex.neighbour_ranks[side] = cube.neighbour_ranks[0];
            vertex.hanging |= cube.level < vertex.level;
            vertex.is_vertex_local &= cube.local;
        }
        self.vertices[index] = vertex;

        for (turn, child) in self.children(&vertex).enumerate() {
            let offset = self.curve.children_of(vertex.mirror)[turn].offset;
            let mut inner = [None; 8];
            for (side, cube) in inner.iter_mut().enumerate().take(1 << self.curve.dimension) {
                *cube = self.beside(offset, side, around);
            }
            self.connect(child, &inner);
        }
    }

    /// The cube on one side of the child at `offset`, given the cubes around the parent's vertex.
    fn beside(&self, mut offset: [u32; 3], side: usize, around: &Around) -> Option<u32> {
        let mut parent_side = 0;
        for (axis, offset) in offset.iter_mut().enumerate() {
            if side >> axis & 1 == 1 {
                parent_side |= usize::from(*offset == 0) << axis;
                *offset = (*offset + 2) % 3;
            }
        }
        let index = around[parent_side]?;
        let cube = &self.vertices[index as usize];
        Some(if cube.is_leaf() {
            index
        } else {
            cube.children + self.curve.child_at(cube.mirror, offset).turn
        })
    }
}
