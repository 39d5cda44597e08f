//! Neighbour search: from the tree to the candidates of a bunch of particles, and from those to pairs.

use sph_files::Domain;

use crate::{
    Ranks,
    mesh::{Mesh, Vertex},
    particle::Particle,
    vector::{Vector, add_scaled, dot, sub},
};

/// The box around some particles, and the farthest that any of them looks for neighbours.
#[derive(Clone, Copy, Debug)]
pub struct Extent {
    /// The lowest corner.
    pub low: Vector,
    /// The highest corner.
    pub high: Vector,
    /// The largest search radius.
    pub reach: f64,
}

impl Extent {
    /// Around nothing, and infinitely far from everything.
    pub const EMPTY: Self = Self { low: [f64::INFINITY; 3], high: [f64::NEG_INFINITY; 3], reach: 0.0 };

    /// Around `particles`, each of which looks as far as `reach` says.
    pub fn of<'a>(
        particles: impl IntoIterator<Item = &'a Particle>,
        reach: impl Fn(&Particle) -> f64,
    ) -> Self {
        particles
            .into_iter()
            .fold(Self::EMPTY, |all, p| all.join(&Self { low: p.x, high: p.x, reach: reach(p) }))
    }

    #[inline]
    fn join(&self, other: &Self) -> Self {
        Self {
            low: std::array::from_fn(|d| -larger(-self.low[d], -other.low[d])),
            high: std::array::from_fn(|d| larger(self.high[d], other.high[d])),
            reach: larger(self.reach, other.reach),
        }
    }

    /// Joins each extent with its counterparts on the other ranks.
    pub(crate) fn join_ranks(extents: &mut [Self], ranks: &Ranks) {
        if ranks.size() > 1 {
            let flat = |Self { low: [a, b, c], high: [x, y, z], reach }| [-a, -b, -c, x, y, z, reach];
            let joined = ranks.max(extents.iter().copied().flat_map(flat).collect());
            for (extent, &[a, b, c, x, y, z, reach]) in extents.iter_mut().zip(joined.as_chunks().0) {
                *extent = Self { low: [-a, -b, -c], high: [x, y, z], reach };
            }
        }
    }

    #[inline]
    fn squared_distance(&self, low: Vector, high: Vector) -> f64 {
        let gap = std::array::from_fn(|d| larger(larger(self.low[d] - high[d], low[d] - self.high[d]), 0.0));
        dot(gap, gap)
    }
}

/// `f64::max` without its care for NaN, which takes three times the instructions.
#[inline]
fn larger(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

/// Whose search radius makes two particles neighbours.
#[derive(Clone, Copy, PartialEq)]
pub enum Radius {
    /// That of the particle that searches.
    Own,
    /// That of either.
    Either,
}

/// The extents of all cubes of a mesh.
pub struct Search {
    extents: Vec<Extent>,
    /// How far each periodic image of the domain is from the domain.
    images: Vec<Vector>,
}

impl Search {
    /// Measures the particles of all ranks.
    pub fn new(
        mesh: &Mesh,
        particles: &[Particle],
        domain: &Domain,
        reach: impl Fn(&Particle) -> f64,
        ranks: &Ranks,
    ) -> Self {
        let own = |vertex: &Vertex| if vertex.is_leaf() && vertex.local { vertex.particles() } else { 0..0 };
        let mut extents: Vec<_> =
            mesh.vertices.iter().map(|vertex| Extent::of(&particles[own(vertex)], &reach)).collect();
        Extent::join_ranks(&mut extents, ranks);
        for (index, vertex) in mesh.vertices.iter().enumerate().rev() {
            extents[index] =
                extents[mesh.children(vertex)].iter().fold(extents[index], |all, child| all.join(child));
        }

        let mut images = vec![[0.0; 3]];
        for axis in (0..domain.dimension).filter(|_| domain.periodic) {
            let moved = |mut image: Vector, by| {
                image[axis] = by * domain.size[axis];
                image
            };
            images = images.iter().flat_map(|&image| [-1.0, 0.0, 1.0].map(|by| moved(image, by))).collect();
        }
        Self { extents, images }
    }

    /// The extent of a cube.
    pub fn extent(&self, index: usize) -> &Extent {
        &self.extents[index]
    }

    /// Visits the leaves that may hold neighbours of the particles in `around`, with the shift of the periodic
    /// image that they are near in, and the search radius. Cubes for which `skip` holds are left out.
    pub fn leaves_near(
        &self,
        mesh: &Mesh,
        around: &Extent,
        radius: Radius,
        skip: impl Fn(&Vertex) -> bool,
        mut visit: impl FnMut(&Vertex, Vector, f64),
    ) {
        let mut pending = Vec::with_capacity(64);
        for &image in &self.images {
            let (low, high) = (sub(around.low, image), sub(around.high, image));
            let near = |index: usize| {
                let extent = &self.extents[index];
                let reach =
                    if radius == Radius::Either { larger(around.reach, extent.reach) } else { around.reach };
                (extent.squared_distance(low, high) < reach * reach).then_some((index, reach))
            };
            pending.extend(near(0));
            while let Some((index, reach)) = pending.pop() {
                match &mesh.vertices[index] {
                    vertex if skip(vertex) => {}
                    leaf if leaf.is_leaf() => visit(leaf, image, reach),
                    parent => pending.extend(mesh.children(parent).filter_map(near)),
                }
            }
        }
    }

    /// Fills `candidates` with all particles that may be neighbours of those in `around`.
    pub fn gather<N>(
        &self,
        mesh: &Mesh,
        particles: &[Particle],
        around: &Extent,
        radius: Radius,
        candidates: &mut Candidates<N>,
        read: impl Fn(&Particle) -> (N, f64),
    ) {
        candidates.clear();
        let visit = |leaf: &Vertex, image, reach: f64| {
            for p in &particles[leaf.particles()] {
                let x = add_scaled(p.x, 1.0, image);
                if around.squared_distance(x, x) < reach * reach {
                    let (neighbour, reach) = read(p);
                    candidates.push(x, reach, neighbour);
                }
            }
        };
        self.leaves_near(mesh, around, radius, |_| false, visit);
    }
}

/// A particle and one of its neighbours.
#[derive(Clone, Copy, Debug)]
pub struct Pair {
    /// Which of the candidates the neighbour is.
    pub index: usize,
    /// The distance.
    pub r: f64,
    /// The unit vector from the neighbour to the particle, or zero if they coincide.
    pub direction: Vector,
}

/// The possible neighbours of a bunch of particles. Each is read once, as an `N`, for the whole bunch.
pub struct Candidates<N> {
    /// The position and the squared search radius, as one array each so that distances vectorise.
    columns: [Vec<f64>; 4],
    neighbours: Vec<N>,
    is_near: Vec<bool>,
    near: Vec<u32>,
    pairs: Vec<Pair>,
}

impl<N> Default for Candidates<N> {
    fn default() -> Self {
        Self { columns: Default::default(), neighbours: vec![], is_near: vec![], near: vec![], pairs: vec![] }
    }
}

impl<N> Candidates<N> {
    /// Forgets all candidates.
    pub fn clear(&mut self) {
        self.columns.iter_mut().for_each(Vec::clear);
        self.neighbours.clear();
    }

    /// Adds one that is also a neighbour of every particle within its own `reach`.
    #[inline]
    pub fn push(&mut self, [x, y, z]: Vector, reach: f64, neighbour: N) {
        for (column, value) in self.columns.iter_mut().zip([x, y, z, reach * reach]) {
            column.push(value);
        }
        self.neighbours.push(neighbour);
    }

    /// The pairs of a particle at `x` that looks as far as `reach`, and the candidates that they refer to.
    pub fn pairs(&mut self, x: Vector, reach: f64) -> (&[Pair], &[N]) {
        let count = self.neighbours.len();
        let [xs, ys, zs, reaches] = &self.columns;
        let (xs, ys, zs, reaches) = (&xs[..count], &ys[..count], &zs[..count], &reaches[..count]);
        let apart = move |j: usize| sub(x, [xs[j], ys[j], zs[j]]);
        self.is_near.resize(count, false);
        for (j, is_near) in self.is_near[..count].iter_mut().enumerate() {
            *is_near = dot(apart(j), apart(j)) < larger(reach * reach, reaches[j]);
        }

        // Which candidates are near is too irregular for a branch.
        self.near.resize(count, 0);
        let (near, mut found) = (&mut self.near[..], 0);
        for (j, &is_near) in self.is_near.iter().enumerate() {
            near[found] = j as u32;
            found += usize::from(is_near);
        }

        self.pairs.clear();
        self.pairs.extend(near[..found].iter().map(move |&j| {
            let (index, apart) = (j as usize, apart(j as usize));
            let r = dot(apart, apart).sqrt();
            let inverse = 1.0 / larger(r, f64::MIN_POSITIVE);
            Pair { index, r, direction: apart.map(|component| component * inverse) }
        }));
        (&self.pairs, &self.neighbours)
    }
}
