//! Stands in front of the allocator, and tells the census of each block.

use std::{
    cell::Cell,
    ffi::{CStr, c_int, c_void},
    ptr,
    sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed},
};

use crate::census;

const NAMES: [&CStr; 8] = [
    c"malloc",
    c"calloc",
    c"realloc",
    c"free",
    c"aligned_alloc",
    c"memalign",
    c"posix_memalign",
    c"malloc_usable_size",
];
/// The functions of those names that the program would have without this library.
static FOUND: [AtomicUsize; NAMES.len()] = [const { AtomicUsize::new(0) }; NAMES.len()];
static HAS_SEARCHED: AtomicBool = AtomicBool::new(false);

/// All are looked up at the first allocation. A process has one thread until then, and `dlsym` has no old error to free.
fn found(index: usize) -> usize {
    if !HAS_SEARCHED.load(Relaxed) {
        HAS_SEARCHED.store(true, Relaxed);
        for (function, name) in FOUND.iter().zip(NAMES) {
            // SAFETY: the name is a C string.
            function.store(unsafe { libc::dlsym(libc::RTLD_NEXT, name.as_ptr()) } as usize, Relaxed);
        }
    }
    FOUND[index].load(Relaxed)
}

const fn index(name: &CStr) -> usize {
    let mut at = 0;
    while !NAMES[at].to_bytes().eq_ignore_ascii_case(name.to_bytes()) {
        at += 1;
    }
    at
}

/// Calls one of those functions. While `dlsym` looks for it, and asks for memory itself, the result is `$meanwhile`.
macro_rules! next {
    ($name:literal($($argument:ident: $ty:ty),*) -> $result:ty, $meanwhile:expr) => {
        match found(const { index($name) }) {
            0 => $meanwhile,
            // SAFETY: that is the function's type, and the arguments are the caller's.
            found => unsafe { std::mem::transmute::<usize, extern "C" fn($($ty),*) -> $result>(found)($($argument),*) },
        }
    };
}

/// Until this is set, no allocation reads a thread's variable, which might allocate.
static EXPECTS: AtomicBool = AtomicBool::new(false);

thread_local!(static EXPECTED: Cell<Option<(u64, usize)>> = const { Cell::new(None) });

pub fn expect(kind: u64, size: usize) {
    EXPECTED.set(Some((kind, size)));
    EXPECTS.store(true, Relaxed);
}

fn room(block: *mut c_void) -> usize {
    if block.is_null() { 0 } else { next!(c"malloc_usable_size"(block: *mut c_void) -> usize, 0) }
}

fn arrived(block: *mut c_void, size: usize) -> *mut c_void {
    census::allocated(room(block));
    let expected = EXPECTS.load(Relaxed).then(|| EXPECTED.take()).flatten();
    if let Some((kind, each)) = expected.filter(|it| !block.is_null() && size.is_multiple_of(it.1)) {
        census::claim(block as usize, size, kind, each);
    }
    block
}

#[unsafe(no_mangle)]
extern "C" fn malloc(size: usize) -> *mut c_void {
    arrived(next!(c"malloc"(size: usize) -> *mut c_void, ptr::null_mut()), size)
}

#[unsafe(no_mangle)]
extern "C" fn calloc(count: usize, size: usize) -> *mut c_void {
    arrived(
        next!(c"calloc"(count: usize, size: usize) -> *mut c_void, ptr::null_mut()),
        count.wrapping_mul(size),
    )
}

#[unsafe(no_mangle)]
extern "C" fn aligned_alloc(alignment: usize, size: usize) -> *mut c_void {
    arrived(next!(c"aligned_alloc"(alignment: usize, size: usize) -> *mut c_void, ptr::null_mut()), size)
}

#[unsafe(no_mangle)]
extern "C" fn memalign(alignment: usize, size: usize) -> *mut c_void {
    arrived(next!(c"memalign"(alignment: usize, size: usize) -> *mut c_void, ptr::null_mut()), size)
}

#[unsafe(no_mangle)]
unsafe extern "C" fn posix_memalign(result: *mut *mut c_void, alignment: usize, size: usize) -> c_int {
    let error = next!(c"posix_memalign"(result: *mut *mut c_void, alignment: usize, size: usize) -> c_int, libc::ENOMEM);
    if error == 0 {
        // SAFETY: the allocator has just stored the block there.
        arrived(unsafe { *result }, size);
    }
    error
}

#[unsafe(no_mangle)]
extern "C" fn realloc(old: *mut c_void, size: usize) -> *mut c_void {
    let (kind, old_size) = (census::kind_at(old as usize), room(old));
    census::freed(old as usize, old_size);
    let new = arrived(next!(c"realloc"(old: *mut c_void, size: usize) -> *mut c_void, ptr::null_mut()), size);
    if let Some((kind, each)) = kind.filter(|_| !new.is_null()) {
        census::claim(new as usize, old_size.min(size), kind, each);
    }
    new
}

#[unsafe(no_mangle)]
extern "C" fn free(block: *mut c_void) {
    census::freed(block as usize, room(block));
    next!(c"free"(block: *mut c_void) -> (), ());
}
