//! Each mistake gets one error, on its line.

#[tightpack::packed]
pub struct Inner {
    density: f64,
    next: *const u8,
}

#[tightpack::packed]
#[map_mpi_datatype] // error: cannot send member 'inner.next' of 'Members', which is not a number
#[map_mpi_datatype(Misspelt: positon)] // error: no member named 'positon' in 'Members'; did you mean 'position'?
#[map_mpi_datatype(Deep: inner.densty)] // error: in 'Members.inner'; did you mean 'density'?
#[map_mpi_datatype(Container: neighbours)] // error: cannot send member 'neighbours'
#[map_mpi_datatype(Fine: inner.density, position)]
pub struct Members {
    position: [f64; 3],
    inner: Inner,
    neighbours: Vec<u32>,
}

#[tightpack::packed]
#[map_mpi_datatype(a, b)] // error: a view has a name and members
#[map_mpi_datatype(Twice: a)]
#[map_mpi_datatype(Twice: b)] // error: the record has this view already
pub struct Syntax {
    a: u8,
    b: u8,
}
