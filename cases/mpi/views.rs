//! Two ranks exchange records, whole and through views. Members outside a view keep their values.

use mpi::{
    datatype::{Partition, PartitionMut},
    ffi,
    topology::SimpleCommunicator,
    traits::*,
};
use tightpack::{is_packed, mpi::View, new};

#[derive(Clone, Copy, Debug, PartialEq, tightpack::Pack)]
enum State {
    Gone = -1,
    Idle,
    Moving,
}

#[tightpack::packed]
#[derive(Clone, Copy, Debug, PartialEq)]
#[repr(C)]
struct Inner {
    sub: u16,
    other: f64,
    #[pack]
    flag: bool,
}

#[tightpack::packed]
#[derive(Clone, Copy, Debug, PartialEq)]
#[repr(C)]
#[map_mpi_datatype]
#[map_mpi_datatype(Halo: x, rho)]
#[map_mpi_datatype(Nested: inner.sub, "cells.flag", level)]
struct Particle {
    x: [f64; 3],
    #[mantissa(23)]
    v: [f64; 3],
    #[mantissa(23)]
    #[group(density)]
    rho: f64,
    state: State,
    #[pack_range(0, 63)]
    level: i32,
    inner: Inner,
    cells: [[Inner; 20]; 2],
}

/// Generic, a tuple, without packed members, and with one that cannot be sent.
#[tightpack::packed]
#[derive(Clone, Debug, PartialEq)]
#[map_mpi_datatype(First: 0)]
struct Labelled<T, const N: usize>([T; N], String);

fn inner(seed: i32) -> Inner {
    new!(Inner { sub: seed as u16, other: seed.into(), flag: seed % 2 == 1 })
}

fn particles(rank: i32) -> Vec<Particle> {
    let particle = |seed: i32| {
        let (real, state) = (f64::from(seed), [State::Gone, State::Idle, State::Moving][seed as usize % 3]);
        let cells = [0, 20].map(|row| std::array::from_fn(|cell| inner(seed + row + cell as i32)));
        let (x, v) = ([real, real + 0.1, -real], [real + 0.5, 2.0 * real, real + 7.0]);
        new!(Particle { x, v, rho: real + 0.25, state, level: seed, inner: inner(seed), cells })
    };
    (0..5).map(|index| particle(index + 7 * rank)).collect()
}

fn copy_halo(to: &mut Particle, from: &Particle) {
    (to.x, to.rho) = (from.x, from.rho);
}

/// `v` shares the group of `level`.
fn copy_nested(to: &mut Particle, from: &Particle) {
    (to.inner.sub, to.level, to.v) = (from.inner.sub, from.level, from.v);
    for (to, from) in to.cells.as_flattened_mut().iter_mut().zip(from.cells.as_flattened()) {
        to.flag = from.flag;
    }
}

fn check_size_and_extent<V: View>() {
    let (mut size, mut lower, mut extent) = (0, 1, 0);
    // SAFETY: the type is valid, and the results have their places.
    unsafe {
        ffi::MPI_Type_size(V::datatype().as_raw(), &mut size);
        ffi::MPI_Type_get_extent(V::datatype().as_raw(), &mut lower, &mut extent);
    }
    assert_eq!((size as usize, lower, extent as usize), (V::SIZE, 0, size_of::<V::Record>()));
}

fn exchange<V: View<Record = Particle>>(world: &SimpleCommunicator, copy: fn(&mut Particle, &Particle)) {
    check_size_and_extent::<V>();
    let (rank, other) = (world.rank(), 1 - world.rank());
    let (mine, theirs, peer) = (particles(rank), particles(other), world.process_at_rank(other));
    let expect = |found: &[Particle], pairs: &[(usize, usize)]| {
        let mut expected = mine.clone();
        pairs.iter().for_each(|&(to, from)| copy(&mut expected[to], &theirs[from]));
        assert_eq!(found, expected);
    };

    let mut found = mine.clone();
    mpi::request::scope(|scope| {
        let request = peer.immediate_receive_into(scope, V::of_mut(&mut found[1..4]));
        peer.send(V::of(&mine[2..]));
        assert_eq!(request.wait().count(V::datatype()), 3);
    });
    expect(&found, &[(1, 2), (2, 3), (3, 4)]);

    let mut found = mine.clone();
    let counts = [2 * rank, 2 * other];
    world.all_to_all_varcount_into(
        &Partition::new(V::of(&mine), counts, [0, 0]),
        &mut PartitionMut::new(V::of_mut(&mut found), counts, [3, 3]),
    );
    expect(&found, &[(3, 0), (4, 1)]);
}

fn whole_records_need_no_view(world: &SimpleCommunicator) {
    if world.rank() == 0 {
        world.process_at_rank(1).send(&particles(0));
    } else {
        assert_eq!(world.process_at_rank(0).receive_vec::<Particle>().0, particles(0));
    }
}

fn instances_have_their_own_types(world: &SimpleCommunicator) {
    let rank = world.rank();
    let mut small = [new!(Labelled::<u8, 2>([rank as u8; 2], rank.to_string()))];
    let mut large = [new!(Labelled::<Inner, 3>([inner(rank); 3], rank.to_string()))];
    world.process_at_rank(1).broadcast_into(First::of_mut(&mut small));
    world.process_at_rank(1).broadcast_into(First::of_mut(&mut large));
    assert_eq!((small[0].0, large[0].0), ([1; 2], [inner(1); 3]));
    assert_eq!([&small[0].1, &large[0].1], [&rank.to_string(); 2]);
    check_size_and_extent::<First<u8, 2>>();
    check_size_and_extent::<First<Inner, 3>>();
}

fn vectors_and_options_are_sent(world: &SimpleCommunicator) {
    #[derive(Clone, Copy, Debug, Default, PartialEq, tightpack::Pack)]
    struct Arrow(f64, f64);

    #[tightpack::packed]
    #[derive(Debug, Default, PartialEq)]
    #[map_mpi_datatype]
    struct Mote(Arrow, #[binary16] Arrow, #[pack_range(0, 9)] Option<u32>);

    let sent = || Mote(Arrow(0.1, 0.2), Arrow(1.5, -2.0), Some(7));
    let mut mote = if world.rank() == 1 { sent() } else { Mote::default() };
    world.process_at_rank(1).broadcast_into(&mut mote);
    assert_eq!(mote, sent());
}

fn threads_share_one_type() {
    let handle = || format!("{:?}", Halo::datatype());
    let handles =
        std::thread::scope(|scope| [(); 4].map(|()| scope.spawn(handle)).map(|it| it.join().unwrap()));
    assert_eq!(handles, [(); 4].map(|()| handle()));
}

fn expect_panic(part: &str, action: fn() -> mpi::datatype::SystemDatatype) {
    let hook = std::panic::take_hook();
    std::panic::set_hook(Box::new(|_| {}));
    let outcome = std::panic::catch_unwind(action);
    std::panic::set_hook(hook);
    let message = outcome.unwrap_err().downcast::<String>().unwrap();
    assert!(message.contains(part), "{message}");
}

fn main() {
    assert_eq!(is_packed!(), cfg!(packed));
    assert_eq!(Halo::SIZE, if is_packed!() { 24 + 5 } else { 24 + 8 });
    let sample = particles(1)[2];
    assert_eq!((sample.v, sample.rho, sample.level), ([9.5, 18.0, 16.0], 9.25, 9));
    expect_panic("the MPI datatype of `Halo` is used before MPI_Init", Halo::datatype);

    let (universe, _) = mpi::initialize_with_threading(mpi::Threading::Multiple).unwrap();
    let world = universe.world();
    threads_share_one_type();
    exchange::<Particle>(&world, |to, from| *to = *from);
    exchange::<Halo>(&world, copy_halo);
    exchange::<Nested>(&world, copy_nested);
    // Up to here, views.cpp can be the other rank.
    if std::env::args().len() == 1 {
        whole_records_need_no_view(&world);
        instances_have_their_own_types(&world);
        vectors_and_options_are_sent(&world);
    }
    drop(universe);

    expect_panic("the MPI datatype of `Halo` is used after MPI_Finalize", Halo::datatype);
    println!("ok");
}
