// A record is used from another crate and another edition, in debug and release builds in any mix.

// RUN: split-file %s %t
// RUN: for library in 0 3; do \
// RUN:   %rustc -Copt-level=$library --crate-type=lib mesh.rs; \
// RUN:   for program in 0 3; do \
// RUN:     tightpack rustc $(echo %rustflags | sed s/=2024/=2018/) -Copt-level=$program -Cincremental=state \
// RUN:       --extern mesh=libmesh.rlib main.rs; \
// RUN:     ./main | grep -x '4 Cell { payload: 7, error: 1.0, faces: \[false, true, false\], level: 5, kind: Leaf } 6'; \
// RUN:   done; \
// RUN: done

// A crate needs no dependency of its own on tightpack.
// RUN: tightpack rustc $(echo %rustflags | sed 's/--extern=[^ ]*//') -Cincremental=alone --extern mesh=libmesh.rlib main.rs
// RUN: ./main | grep 'faces: \[false, true, false\]'

// Without the plugin the accesses stay calls of functions that nothing defines, so no wrong program comes out.
// RUN: not rustc %rustflags --extern mesh=libmesh.rlib main.rs 2>&1 | grep 'undefined.*__tightpack_'

// The other way round, the record is simply unpacked.
// RUN: rustc %rustflags --crate-type=lib mesh.rs && %rustc --extern mesh=libmesh.rlib main.rs
// RUN: ./main | grep '^16 Cell { payload: 7, error: 1.001,'

//--- mesh.rs
#![no_std]

#[derive(Clone, Copy, Debug, PartialEq, tightpack::Pack)]
pub enum Kind {
    Leaf,
    Refined,
}

#[tightpack::packed]
#[derive(Clone, Copy, Debug)]
pub struct Cell<T> {
    pub payload: T,
    #[mantissa(3)]
    pub error: f32,
    #[pack]
    pub faces: [bool; 3],
    #[pack_range(0, 63)]
    level: i32,
    #[pack]
    pub kind: Kind,
}

pub static ROOT: Cell<u8> = tightpack::constant!(Cell::<u8> {
    payload: 7,
    error: 0.0,
    faces: [false; 3],
    level: 4,
    kind: Kind::Leaf
});

impl<T> Cell<T> {
    pub fn refine(&mut self) {
        self.level += 1;
    }
}

pub fn next_level(cell: &Cell<u8>) -> i32 {
    cell.level + 1
}

//--- main.rs
fn main() {
    let mut cell = mesh::ROOT;
    cell.refine();
    cell.error = 1.001;
    for (index, face) in cell.faces.iter_mut().enumerate() {
        *face = index == 1;
    }
    assert!(cell.kind == mesh::Kind::Leaf);
    println!("{} {:?} {}", std::mem::size_of_val(&cell), cell, mesh::next_level(&cell));
}
