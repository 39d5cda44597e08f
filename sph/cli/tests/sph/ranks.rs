//! Ranks and threads share the work and change no bit of the result.

use crate::support::{Folder, turbulence};

#[test]
fn any_number_of_ranks_and_threads_gives_the_same_bits() {
    for (build, dimension, resolution, periodic) in
        [("m23", 2, 30, true), ("f64", 2, 24, false), ("m23", 3, 9, true)]
    {
        // The gas drifts through the box, so particles keep changing ranks.
        let start = turbulence(dimension, resolution, periodic);
        let folder = Folder::with("ranks", &start);
        let run = |sharing| folder.run(build, &format!("start.hdf5 --t-end 0.1 {sharing}"));
        let alone = run("--threads 1");
        assert!(alone.gas.iter().map(|gas| gas.id).eq(start.gas.iter().map(|gas| gas.id)));
        for sharing in ["--threads 3", "--ranks 2", "--ranks 3 --threads 2"] {
            assert!(run(sharing) == alone, "{build} in {dimension}D with {sharing}");
        }
    }
}

#[test]
fn ranks_stop_together_with_one_message() {
    let mut start = turbulence(2, 20, true);
    let folder = Folder::with("stop", &start);
    folder.fail("m23", "run absent.hdf5 --t-end 1 --ranks 2", &["'absent.hdf5'"]);
    folder.fail("m23", "run sedov --resolution 16 --cfl 3 --ranks 2 --out .", &["blew up in step", "energy"]);
    assert_eq!(folder.names(), ["start.hdf5"]);

    // This fault shows on the last rank alone.
    start.gas[380..].iter_mut().for_each(|gas| gas.x = [0.9, 0.9, 0.0]);
    Folder::with("stop", &start).fail(
        "m23",
        "run start.hdf5 --t-end 1 --ranks 2",
        &["particle 381", "coincide"],
    );
}
