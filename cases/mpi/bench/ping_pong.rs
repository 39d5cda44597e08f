//! Ping-pong of the particles of ping_pong.cpp, with generated datatypes beside those of the `mpi` crate's
//! derive. scripts/bench-mpi.sh runs it.

use std::time::Instant;

use mpi::{topology::SimpleCommunicator, traits::*};
use tightpack::mpi::View;

tightpack::require_packed!();

const COUNTS: [usize; 9] = [1, 4, 8, 32, 128, 512, 2048, 8192, 32768];
const ROUNDS: usize = 100;

/// The particles differ only in their attributes.
macro_rules! particle {
    ($(#[$outer:meta])* $name:ident, [$($real:tt)*], [$($density:tt)*], [$($flag:tt)*], [$($count:tt)*], [$($state:tt)*]) => {
        $(#[$outer])*
        #[derive(Clone, Copy, Default)]
        #[repr(C)]
        struct $name {
            x: [f64; 3],
            $($real)* $($density)* f: f64,
            $($real)* $($density)* rho: f64,
            $($real)* $($density)* h: f64,
            $($real)* others: [f64; 24],
            $($count)* iterations: i32,
            $($flag)* flags: [bool; 2],
            $($state)* states: [i32; 2],
        }
    };
}

particle!(
    #[derive(Equivalence)]
    Derived,
    [],
    [],
    [],
    [],
    []
);
particle!(
    #[tightpack::packed]
    #[map_mpi_datatype]
    #[map_mpi_datatype(NaturalDensity: f, rho, h)]
    Natural,
    [],
    [],
    [],
    [],
    []
);
particle!(
    #[tightpack::packed] #[map_mpi_datatype]
    Packed, [#[mantissa(23)]], [], [#[pack]], [#[pack_range(0, 63)]], [#[pack_range(0, 3)]]
);
particle!(
    #[tightpack::packed] #[map_mpi_datatype(GroupedDensity: f, rho, h)]
    Grouped, [#[mantissa(23)]], [#[group(density)]], [#[pack]], [#[pack_range(0, 63)]], [#[pack_range(0, 3)]]
);

/// Nanoseconds a particle, one way.
fn ping_pong(world: &SimpleCommunicator, particles: &mut (impl Buffer + BufferMut + ?Sized)) -> f64 {
    let (rank, count) = (world.rank(), particles.count());
    let (peer, trips) = (world.process_at_rank(1 - rank), (256 / count).max(1));
    let mut trip = || {
        for sender in 0..2 {
            if sender == rank {
                peer.send(particles);
            } else {
                peer.receive_into(particles);
            }
        }
    };
    // The first trip brings the two ranks together.
    trip();
    let start = Instant::now();
    (0..trips).for_each(|_| trip());
    start.elapsed().as_secs_f64() * 1e9 / f64::from(2 * trips * count)
}

/// The best of many rounds. Each round visits every row, so that all see the same machine.
fn measure(world: &SimpleCommunicator, count: usize) -> [f64; 5] {
    let (mut derived, mut natural) = (vec![Derived::default(); count], vec![Natural::default(); count]);
    let (mut packed, mut grouped) = (vec![Packed::default(); count], vec![Grouped::default(); count]);
    (0..ROUNDS).fold([f64::MAX; 5], |best, _| {
        let times = [
            ping_pong(world, &mut derived[..]),
            ping_pong(world, &mut natural[..]),
            ping_pong(world, NaturalDensity::of_mut(&mut natural)),
            ping_pong(world, &mut packed[..]),
            ping_pong(world, GroupedDensity::of_mut(&mut grouped)),
        ];
        std::array::from_fn(|row| best[row].min(times[row]))
    })
}

fn main() {
    let universe = mpi::initialize().expect("MPI starts once");
    let world = universe.world();
    let by_count = COUNTS.map(|count| measure(&world, count));
    if world.rank() != 0 {
        return;
    }
    let rows = [
        ("natural, whole, `derive(Equivalence)`", Natural::SIZE),
        ("natural, whole", Natural::SIZE),
        ("natural, density", NaturalDensity::SIZE),
        ("packed, whole", Packed::SIZE),
        ("grouped, density", GroupedDensity::SIZE),
    ];
    println!("| Rust, ns a particle | bytes | {} |", COUNTS.map(|count| count.to_string()).join(" | "));
    println!("|{}", " --- |".repeat(2 + COUNTS.len()));
    for (row, (name, size)) in rows.into_iter().enumerate() {
        println!("| {name} | {size} | {} |", by_count.map(|times| format!("{:.1}", times[row])).join(" | "));
    }
    let [.., [derived, natural, _, packed, _]] = by_count;
    println!("\nWith {} particles:", COUNTS[COUNTS.len() - 1]);
    println!("- the generated datatype takes {:.2} times as long as the derived one", natural / derived);
    println!("- whole packed particles are {:.2} times as fast as natural ones\n", natural / packed);
}
