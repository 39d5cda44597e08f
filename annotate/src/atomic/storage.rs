//! The storage of a record with atomic members: aligned for their words, and changed through shared references.

use core::{
    cell::UnsafeCell,
    marker::PhantomData,
    sync::atomic::{AtomicU8, AtomicU16, AtomicU32, AtomicU64},
};

/// Like [`crate::storage::Storage`], with the alignment of `Word`. Debuggers know both by their name.
#[repr(C)]
pub struct Storage<V, const N: usize, Word>([Word; 0], UnsafeCell<[u8; N]>, PhantomData<fn() -> V>);

// SAFETY: a shared reference leads only to atomic accesses, and to reads of other bytes.
unsafe impl<V, const N: usize, Word> Sync for Storage<V, N, Word> {}

impl<V, const N: usize, Word> core::panic::RefUnwindSafe for Storage<V, N, Word> {}

impl<V, const N: usize, Word> Storage<V, N, Word> {
    /// # Safety
    ///
    /// Every member must be written before it is read: an enum need not have the value zero.
    #[inline(always)]
    pub const unsafe fn zeroed() -> Self {
        Storage([], UnsafeCell::new([0; N]), PhantomData)
    }
}

/// Names the type that has an alignment.
pub trait Aligned<const BYTES: usize> {
    /// That type.
    type Word;
}

macro_rules! words {
    ($($word:ty),*) => {$(
        impl Aligned<{ size_of::<$word>() }> for () {
            type Word = $word;
        }
    )*};
}

words!(AtomicU8, AtomicU16, AtomicU32, AtomicU64);
