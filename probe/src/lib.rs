//! The library that `tightpack advise` preloads into the programs that it has built for a survey. No ordinary build refers to it.
//!
//! The pass calls the functions here. They append their findings to one file, in the lines of [`tightpack_layout::survey`].
//! Nothing here allocates, since `malloc` itself is watched.

mod census;
mod heap;
mod log;
mod shadow;
mod sharing;

use std::ffi::c_char;

/// A record of this kind and size at `start` is used.
#[unsafe(no_mangle)]
extern "C" fn __tightpack_probe_touch(start: usize, kind: u64, size: usize) {
    census::touch(start, kind, size);
}

/// The next block that this thread allocates is for such records.
#[unsafe(no_mangle)]
extern "C" fn __tightpack_probe_expect(kind: u64, size: usize) {
    heap::expect(kind, size);
}

/// Bytes are copied, which may be records.
#[unsafe(no_mangle)]
extern "C" fn __tightpack_probe_copy(to: usize, from: usize, length: usize) {
    census::copied(to, from, length);
}

/// Raw bytes go between memory and a file or MPI. `kind` is that of a local variable, or 0. `call` is a C string.
#[unsafe(no_mangle)]
extern "C" fn __tightpack_probe_raw(start: usize, length: usize, kind: u64, call: *const c_char) {
    census::raw(start, length, kind, call);
}

/// This thread reads the storage of a record, or writes the members in a mask.
#[unsafe(no_mangle)]
extern "C" fn __tightpack_probe_access(storage: usize, record: u64, written: u64) {
    sharing::access(storage, record, written);
}

/// This thread may wait for another, or another for it.
#[unsafe(no_mangle)]
extern "C" fn __tightpack_probe_sync() {
    sharing::synchronise();
}
