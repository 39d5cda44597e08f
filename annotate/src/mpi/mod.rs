//! MPI datatypes for records, and views of some of their members, for the `mpi` crate.
//!
//! ```no_run
//! use mpi::traits::*;
//!
//! #[tightpack::packed]
//! #[derive(Clone, Copy, Default)]
//! #[map_mpi_datatype]
//! #[map_mpi_datatype(Halo: x, rho)]
//! struct Particle {
//!     x: [f64; 3],
//!     #[mantissa(23)] v: [f64; 3],
//!     #[mantissa(23)] #[group(density)] rho: f64,
//! }
//!
//! let universe = mpi::initialize().unwrap();
//! let root = universe.world();
//! let mut particles = vec![Particle::default(); 100];
//! root.process_at_rank(0).broadcast_into(&mut particles[..]);
//! root.process_at_rank(0).broadcast_into(Halo::of_mut(&mut particles));
//! ```
//!
//! As with a `bool` in the `mpi` crate, a message is trusted to hold valid values: receive it with the view
//! that sent it.

mod build;
mod cache;
mod shape;

use core::ffi::c_void;

use ::mpi::{
    Count,
    datatype::{AsDatatype, Buffer, BufferMut, Collection, Pointer, PointerMut, SystemDatatype},
};

/// Some members of a record, as an MPI datatype. `#[map_mpi_datatype(Name: members)]` declares one, and
/// `#[map_mpi_datatype]` makes the record a view of all of itself.
///
/// # Safety
///
/// Implement it only through the attribute. The datatype must have the extent of `Record`, and cover nothing
/// but whole members of it.
pub unsafe trait View: Sized {
    /// The record.
    type Record;

    /// The bytes that are sent of each record.
    const SIZE: usize;

    /// The committed datatype. The first call builds it, and `MPI_Finalize` frees it.
    ///
    /// # Panics
    ///
    /// Before MPI is initialised, and after it is finalised.
    fn datatype() -> SystemDatatype;

    /// The records as a buffer that sends this view of each.
    fn of(records: &[Self::Record]) -> &Slice<Self> {
        // SAFETY: `Slice` is a transparent wrapper.
        unsafe { &*(&raw const *records as *const Slice<Self>) }
    }

    /// The records as a buffer that receives this view of each, and keeps their other members.
    fn of_mut(records: &mut [Self::Record]) -> &mut Slice<Self> {
        // SAFETY: `Slice` is a transparent wrapper.
        unsafe { &mut *(&raw mut *records as *mut Slice<Self>) }
    }
}

/// Records seen through the view `V`: a buffer for the `mpi` crate, which counts in records.
///
/// A view has no `Equivalence`, because `receive` would then return records with members that nobody wrote.
#[repr(transparent)]
pub struct Slice<V: View>(pub [V::Record]);

// SAFETY: each record of the slice is one element of the view's datatype.
unsafe impl<V: View> AsDatatype for Slice<V> {
    type Out = SystemDatatype;

    fn as_datatype(&self) -> SystemDatatype {
        V::datatype()
    }
}

// SAFETY: as above.
unsafe impl<V: View> Collection for Slice<V> {
    fn count(&self) -> Count {
        self.0.len().try_into().expect("the slice has more records than MPI can count")
    }
}

// SAFETY: as above.
unsafe impl<V: View> Pointer for Slice<V> {
    fn pointer(&self) -> *const c_void {
        self.0.as_ptr().cast()
    }
}

// SAFETY: as above.
unsafe impl<V: View> PointerMut for Slice<V> {
    fn pointer_mut(&mut self) -> *mut c_void {
        self.0.as_mut_ptr().cast()
    }
}

// SAFETY: as above.
unsafe impl<V: View> Buffer for Slice<V> {}

// SAFETY: as above.
unsafe impl<V: View> BufferMut for Slice<V> {}

/// What the expansions of the macros refer to. None of it is a stable interface.
#[doc(hidden)]
pub mod __private {
    pub use ::mpi::datatype::{Equivalence, SystemDatatype};
    pub use tightpack_layout::mpi::{Field, Role, Route, Shape};

    pub use super::{
        build::{__tightpack_mpi_factory, HANDLE_SIZE, build},
        cache::Cache,
        shape::*,
    };
}
