//! Runs a loop over neighbours for all of a rank's particles, on its threads.

use std::ops::Range;

use rayon::prelude::*;

use crate::{Fluid, particle::Particle, search::Candidates};

/// The most particles that share one list of candidates.
const BUNCH: usize = 32;
/// The number of bunches whose results wait to be stored. It bounds the memory that they take.
const BATCH: usize = 2048;
/// The number of bunches, next to each other on the curve, that a thread takes at a time.
const STRETCH: usize = 16;

/// Calls `compute` for each bunch of nearby particles, and `store` for each result and its particle's index.
///
/// Results are stored while other bunches still wait, so `store` must not change what `compute` reads of a
/// neighbour.
pub fn sweep<N, R: Send>(
    fluid: &mut Fluid,
    compute: impl Fn(&Fluid, Range<usize>, &mut Candidates<N>, &mut Vec<(usize, R)>) + Sync,
    store: impl Fn(&mut Particle, &R) + Sync,
) {
    let bunches: Vec<_> = fluid.mesh.local_leaves().flat_map(|leaf| split(leaf.particles())).collect();
    for batch in bunches.chunks(BATCH) {
        let results = batch.par_chunks(STRETCH).map_init(Candidates::default, |candidates, stretch| {
            let mut results = Vec::with_capacity(span(stretch).len());
            stretch.iter().for_each(|bunch| compute(fluid, bunch.clone(), candidates, &mut results));
            results
        });
        let results: Vec<_> = results.collect();

        let mut rest = &mut fluid.particles[span(batch)];
        let stretches = batch.chunks(STRETCH).map(span).zip(results).map(|(span, results)| {
            (span.start, rest.split_off_mut(..span.len()).expect("the stretches make up the batch"), results)
        });
        stretches.collect::<Vec<_>>().into_par_iter().for_each(|(first, particles, results)| {
            results.iter().for_each(|(index, result)| store(&mut particles[index - first], result));
        });
    }
}

/// Cuts a leaf's particles into bunches of equal size.
fn split(particles: Range<usize>) -> impl Iterator<Item = Range<usize>> {
    let (first, count) = (particles.start, particles.len());
    let bunches = count.div_ceil(BUNCH);
    (0..bunches).map(move |bunch| first + bunch * count / bunches..first + (bunch + 1) * count / bunches)
}

fn span(bunches: &[Range<usize>]) -> Range<usize> {
    bunches[0].start..bunches[bunches.len() - 1].end
}
