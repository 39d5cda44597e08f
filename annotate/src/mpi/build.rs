//! Builds a datatype from a view's description: through the pass, or, in an unpacked build, at run time.

use core::ffi::c_int;
use std::vec::Vec;

use ::mpi::ffi::{self, MPI_Aint, MPI_Datatype};
use tightpack_layout::mpi::{Datatype, Element, read};

/// It tells the pass whether this MPI's handles are pointers or integers.
pub const HANDLE_SIZE: u64 = size_of::<MPI_Datatype>() as u64;

// Nothing defines this: the pass replaces each call. The hidden location is the marker's `site`.
unsafe extern "Rust" {
    /// A function like [`build`], which the pass generates from the constant `description`. Unless `remark` is
    /// zero, the pass also says which members the view carries without naming them.
    #[track_caller]
    pub fn __tightpack_mpi_factory(
        description: *const u8,
        handle_size: u64,
        remark: i32,
    ) -> unsafe extern "C" fn(basics: *const MPI_Datatype, out: *mut MPI_Datatype) -> c_int;
}

/// The handles of the predefined types that Rust has, in the order of the layout crate's `Basic`.
pub(super) fn basics() -> [MPI_Datatype; 10] {
    use ffi::*;
    // SAFETY: these are constants.
    unsafe {
        [
            RSMPI_INT8_T,
            RSMPI_UINT8_T,
            RSMPI_INT16_T,
            RSMPI_UINT16_T,
            RSMPI_INT32_T,
            RSMPI_UINT32_T,
            RSMPI_INT64_T,
            RSMPI_UINT64_T,
            RSMPI_FLOAT,
            RSMPI_DOUBLE,
        ]
    }
}

pub(super) fn check(code: c_int) -> Result<(), c_int> {
    if code == 0 { Ok(()) } else { Err(code) }
}

/// The uncommitted type. Every handle that this makes, the result too, is added to `made`.
fn create(
    datatype: &Datatype,
    basics: &[MPI_Datatype],
    made: &mut Vec<MPI_Datatype>,
) -> Result<MPI_Datatype, c_int> {
    let blocks = &datatype.blocks;
    let counts: Vec<_> = blocks.iter().map(|block| block.count as c_int).collect();
    let offsets: Vec<_> = blocks.iter().map(|block| block.offset.0 as MPI_Aint).collect();
    let types = blocks.iter().map(|block| match &block.element {
        Element::Basic(basic, _) => Ok(basics[*basic as usize]),
        Element::Nested(inner) => create(inner, basics, made),
    });
    let types = types.collect::<Result<Vec<_>, _>>()?;
    let (mut plain, mut resized) = (basics[0], basics[0]);
    // SAFETY: the three arrays have one entry for each block.
    check(unsafe {
        ffi::MPI_Type_create_struct(
            blocks.len() as c_int,
            counts.as_ptr(),
            offsets.as_ptr(),
            types.as_ptr(),
            &mut plain,
        )
    })?;
    made.push(plain);
    // SAFETY: `plain` is a type now.
    check(unsafe { ffi::MPI_Type_create_resized(plain, 0, datatype.extent.0 as MPI_Aint, &mut resized) })?;
    made.push(resized);
    Ok(resized)
}

/// Writes the committed datatype of a view to `out`, and returns MPI's error code.
///
/// # Safety
///
/// MPI must be running, and the pointers must be those that `Cache::get` passes on.
pub unsafe fn build(description: &[u8], basics: *const MPI_Datatype, out: *mut MPI_Datatype) -> c_int {
    let view = read(description).expect("the layout crate reads what it wrote");
    let mut made = Vec::new();
    // SAFETY: the caller vouches for the pointers. A type outlives those from which it was made.
    unsafe {
        let result = create(&view.datatype, &*basics.cast::<[_; 10]>(), &mut made).and_then(|datatype| {
            made.pop();
            *out = datatype;
            check(ffi::MPI_Type_commit(out))
        });
        for mut part in made {
            ffi::MPI_Type_free(&mut part);
        }
        result.err().unwrap_or(0)
    }
}
