//! A library that set its callback before the first datatype was built can still use datatypes in it.

use std::{
    ffi::{c_int, c_void},
    ptr,
};

use mpi::{ffi, topology::SimpleCommunicator, traits::*};
use tightpack::{mpi::View, new};

#[tightpack::packed]
#[map_mpi_datatype(Rho: rho)]
#[map_mpi_datatype(X: x)]
struct Cell {
    x: f64,
    #[mantissa(23)]
    rho: f64,
}

extern "C" fn copy_nothing(
    _: ffi::MPI_Comm,
    _: c_int,
    _: *mut c_void,
    _: *mut c_void,
    _: *mut c_void,
    _: *mut c_int,
) -> c_int {
    unreachable!("no communicator is copied")
}

extern "C" fn flush(_: ffi::MPI_Comm, _: c_int, _: *mut c_void, _: *mut c_void) -> c_int {
    let world = SimpleCommunicator::world();
    let rank = f64::from(world.rank());
    let mut cells = [new!(Cell { x: rank + 1.0, rho: rank + 0.5 })];
    world.process_at_rank(1).broadcast_into(Rho::of_mut(&mut cells));
    // This one is first built here.
    world.process_at_rank(1).broadcast_into(X::of_mut(&mut cells));
    assert_eq!((cells[0].x, cells[0].rho), (2.0, 1.5));
    println!("ok");
    0
}

fn main() {
    let _universe = mpi::initialize().unwrap();
    let mut key = 0;
    // SAFETY: the callbacks have the types that MPI asks for.
    unsafe {
        ffi::MPI_Comm_create_keyval(Some(copy_nothing), Some(flush), &mut key, ptr::null_mut());
        ffi::MPI_Comm_set_attr(ffi::RSMPI_COMM_SELF, key, ptr::null_mut());
    }
    Rho::datatype();
}
