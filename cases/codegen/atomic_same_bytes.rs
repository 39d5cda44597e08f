// Atomic members have the bytes of the golden file in Rust, C99 and C++, as constants and at run time. The tools show them.
// RUN: golden=%S/../../layout/tests/golden/atomic_storage.hex; cat $golden $golden > expected
// RUN: %rustc -O %s -o rust && ./rust | diff - expected
// RUN: strict='-Wall -Wextra -pedantic -Werror' atom=%S/atomic_inputs/atom.c; \
// RUN:   tightpack c++ -x c++ -std=c++11 -O3 $strict $atom; ./a.out | diff - expected; \
// RUN:   tightpack cc -std=c99 -g $strict $atom; ./a.out | diff - expected
// RUN: gdb -nx -batch -iex 'add-auto-load-safe-path .' -ex 'break show' -ex run -ex 'print *atom' a.out 2>&1 | FileCheck %s
// RUN: tightpack layout %S/atomic_inputs/atom.c | FileCheck %s --check-prefix=LAYOUT

// CHECK: level = 5, row = {1, 2, 3, 4, 5, 6, 1000}, force = 0.09999999999{{[0-9]*}}, heat = -2.5, mass = 3}
// LAYOUT: 8:0 74 row {{.*}} 0 to 1000; 7 x 10 bits; atomic, in words of 32 bits
// LAYOUT: 32:0 16 heat {{.*}} atomic, in words of 16 bits

use std::sync::atomic::Ordering::Relaxed;

#[tightpack::packed]
#[repr(C)]
#[derive(Default)]
struct Atom {
    tag: u8,
    #[pack_range(0, 7)]
    level: i32,
    #[pack_range(0, 1000)]
    #[atomic]
    row: [i16; 7],
    #[mantissa(40)]
    #[atomic]
    #[group(sums)]
    force: f64,
    #[binary16]
    #[atomic]
    #[group(sums)]
    heat: f32,
    #[binary32]
    #[atomic]
    #[group(own)]
    mass: f32,
}

static FIRST: Atom = tightpack::new!(Atom {
    tag: 1,
    level: 5,
    row: [1, 2, 3, 4, 5, 6, 1000],
    force: 0.1,
    heat: -2.5,
    mass: 3.0
});

fn show(atom: &Atom) {
    // SAFETY: the storage starts at byte 8, and no other thread runs.
    let bytes =
        unsafe { std::slice::from_raw_parts((&raw const *atom).cast::<u8>().add(8), size_of::<Atom>() - 8) };
    let digits = String::from_iter(bytes.iter().map(|byte| format!("{byte:02x}")));
    println!("{} {} {digits}", size_of::<Atom>(), align_of::<Atom>());
}

fn main() {
    let second = tightpack::new!(Atom { level: 5, ..Default::default() });
    second.row.fetch_add(FIRST.row.get(), Relaxed);
    second.force.fetch_add(0.1, Relaxed);
    second.heat.fetch_sub(2.5, Relaxed);
    second.mass.fetch_add(3.0, Relaxed);
    show(&FIRST);
    show(&second);
}
