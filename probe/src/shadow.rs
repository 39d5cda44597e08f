//! A tag for each 16 bytes of the address space, which is 0 at first.

use std::{
    ptr,
    sync::atomic::{AtomicPtr, AtomicU16, Ordering::*},
};

/// That is the alignment of `malloc`, so no two blocks share a tag.
pub const GRANULE: usize = 16;
/// The bytes that one table of tags covers.
const REGION: usize = 1 << 30;
const TAGS: usize = REGION / GRANULE;
/// For addresses of 48 bits. Higher ones wrap around.
const REGIONS: usize = 1 << 18;

static TABLES: [AtomicPtr<AtomicU16>; REGIONS] = [const { AtomicPtr::new(ptr::null_mut()) }; REGIONS];

fn table(address: usize) -> &'static AtomicPtr<AtomicU16> {
    &TABLES[address / REGION % REGIONS]
}

/// Nothing if no address near it has a tag.
#[inline]
pub fn find(address: usize) -> Option<&'static AtomicU16> {
    let tags = table(address).load(Acquire);
    // SAFETY: a table has so many tags, and is never unmapped.
    (!tags.is_null()).then(|| unsafe { &*tags.add(address / GRANULE % TAGS) })
}

#[inline]
pub fn tag(address: usize) -> u16 {
    find(address).map_or(0, |it| it.load(Relaxed))
}

/// Nothing if the system gives no more memory.
pub fn make(address: usize) -> Option<&'static AtomicU16> {
    if find(address).is_none() {
        let (size, flags) =
            (TAGS * size_of::<u16>(), libc::MAP_PRIVATE | libc::MAP_ANONYMOUS | libc::MAP_NORESERVE);
        // SAFETY: the mapping is new, and is unmapped only if no other thread has seen it.
        unsafe {
            let new = libc::mmap(ptr::null_mut(), size, libc::PROT_READ | libc::PROT_WRITE, flags, -1, 0);
            let publish = || table(address).compare_exchange(ptr::null_mut(), new.cast(), AcqRel, Acquire);
            if new != libc::MAP_FAILED && publish().is_err() {
                libc::munmap(new, size);
            }
        }
    }
    find(address)
}

/// An address in each granule that these bytes touch.
pub fn granules(start: usize, length: usize) -> impl Iterator<Item = usize> {
    (start - start % GRANULE..start.saturating_add(length)).step_by(GRANULE)
}
