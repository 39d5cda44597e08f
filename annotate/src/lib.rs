//! Struct members packed into fewer bits, with plain field syntax.
//!
//! ```
//! #[derive(Clone, Copy, PartialEq, Debug, tightpack::Pack)]
//! enum State { Idle, Moving, Gone }
//!
//! #[tightpack::packed]
//! #[derive(Clone, Copy, Debug)]
//! struct Particle {
//!     x: [f64; 3],
//!     #[binary32] v: [f64; 3],
//!     #[pack] state: State,
//!     #[pack_range(0, 63)] level: i32,
//! }
//!
//! let mut p = tightpack::new!(Particle { x: [0.0; 3], v: [1.5; 3], state: State::Moving, level: 4 });
//! p.x[0] += p.v[0] * 2.0;
//! assert_eq!(p.x[0], 3.0);
//! assert_eq!(size_of::<Particle>(), if tightpack::is_packed!() { 40 } else { 56 });
//! ```
//!
//! `tightpack cargo build` packs the members. Plain `cargo build` compiles the same source unpacked.

#![no_std]

#[cfg(any(feature = "hdf5", feature = "mpi"))]
extern crate std;

#[cfg(target_has_atomic = "64")]
mod atomic;
mod column;
mod constants;
mod describe;
#[cfg(feature = "hdf5")]
pub mod hdf5;
mod literal;
#[cfg(feature = "mpi")]
pub mod mpi;
mod pack;
mod report;
mod storage;
mod vectors;

#[cfg(target_has_atomic = "64")]
pub use atomic::Atomic;
pub use column::Column;
pub use pack::Pack;
pub use tightpack_macros::{Pack, constant, is_packed, new, packed, require_packed};

// Cargo tracks these reads, so a change of mode or plugin rebuilds every crate that expands our macros.
const _: [Option<&str>; 4] = [
    option_env!("TIGHTPACK_PLUGIN"),
    option_env!("TIGHTPACK_CHECK"),
    option_env!("TIGHTPACK_TUNING"),
    option_env!("TIGHTPACK_REPORT"),
];

/// Restarts the calling thread's stochastic rounding from a `u64`. It does nothing in an unpacked build.
#[macro_export]
macro_rules! seed {
    ($seed:expr) => {{
        let seed: ::core::primitive::u64 = $seed;
        if $crate::is_packed!() {
            $crate::__private::__tightpack_seed(seed);
        }
    }};
}

/// Sets the `u64` from which dithered rounding draws in all threads, usually to the time step. Call it while no
/// other thread stores to a dithered member. It does nothing in an unpacked build.
#[macro_export]
macro_rules! dither {
    ($number:expr) => {{
        let number: ::core::primitive::u64 = $number;
        if $crate::is_packed!() {
            $crate::__private::__tightpack_dither(number);
        }
    }};
}

/// As a statement in the body of an outer loop, lets the plugin unpack the records of its inner loops once.
///
/// # Safety
///
/// It must stand in an `unsafe` block. While the loop runs, nothing may change the members that an inner loop
/// reads from the records that it steps over, and all of those records must be readable.
#[macro_export]
macro_rules! unpack_once {
    () => {{
        #[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
        ::core::arch::asm!("/* tightpack.unpack_once */", options(nomem, nostack, preserves_flags));
        // Elsewhere it does nothing, but still needs its `unsafe` block.
        #[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
        ::core::hint::assert_unchecked(true);
    }};
}

/// Borrows all fields of a record at once, for a statement that needs several of them. It gives a struct with the same
/// field names, each a `&mut` to that field.
///
/// ```
/// #[tightpack::packed]
/// #[derive(Default)]
/// struct Body { #[binary32] old: f64, #[binary32] new: f64 }
///
/// let mut body = Body::default();
/// let parts = tightpack::split!(body);
/// std::mem::swap(parts.old, parts.new);
/// ```
#[macro_export]
macro_rules! split {
    ($record:expr) => {
        $record.__tightpack_split()
    };
}

#[cfg(doctest)]
#[doc = include_str!("../../docs/rust.md")]
struct Manual;

#[cfg(doctest)]
#[doc = include_str!("../../docs/threads.md")]
struct Threads;

/// A struct under [`#[tightpack::packed]`](packed), which implements this trait.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a packed record",
    note = "put `#[tightpack::packed]` on the struct, or write an ordinary struct literal"
)]
pub trait Record: From<Self::Plain> {
    /// The plain twin: an ordinary struct with the same fields.
    type Plain: From<Self>;

    /// Whether the crate that defines the record was built with the plugin.
    const IS_PACKED: bool;
}

/// The plain twin of the record `R`. It can stand in a struct literal or a pattern.
pub type Plain<R> = <R as Record>::Plain;

/// Keeps the first of two expansions if the feature `mpi` is on, and else the second. The macros' own crate
/// cannot tell, as cargo may share it between builds of this crate with different features.
#[doc(hidden)]
#[macro_export]
#[cfg(feature = "mpi")]
macro_rules! __if_mpi {
    ({ $($with:tt)* } { $($without:tt)* }) => { $($with)* };
}

#[doc(hidden)]
#[macro_export]
#[cfg(not(feature = "mpi"))]
macro_rules! __if_mpi {
    ({ $($with:tt)* } { $($without:tt)* }) => { $($without)* };
}

/// Keeps its items if the feature `hdf5` is on.
#[doc(hidden)]
#[macro_export]
#[cfg(feature = "hdf5")]
macro_rules! __if_hdf5 {
    ($($items:tt)*) => { $($items)* };
}

#[doc(hidden)]
#[macro_export]
#[cfg(not(feature = "hdf5"))]
macro_rules! __if_hdf5 {
    ($($items:tt)*) => {};
}

/// What the expansions of the macros refer to. None of it is a stable interface.
#[doc(hidden)]
pub mod __private {
    pub use tightpack_layout as layout;
    pub use tightpack_macros::{Expand, erase};

    pub use crate::describe::{Described, Layout, Outcome, descriptor, integer, real, written};
    pub use crate::{
        literal::{Given, Meant},
        pack::{Shape, sorted, with_none},
    };

    // The pass defines these in each module that calls them.
    unsafe extern "C" {
        pub safe fn __tightpack_seed(seed: u64);
        pub safe fn __tightpack_dither(number: u64);
    }

    #[cfg(target_has_atomic = "64")]
    pub use crate::atomic::storage as atomic;

    pub mod report {
        pub use crate::report::{Part, line, write};
    }
    pub use crate::storage::{
        __tightpack_share, __tightpack_view, Field, Lead, Storage, assert_same_offsets, fail, same, store,
    };
}
