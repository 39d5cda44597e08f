//! The opaque parts of records and views, and the markers that the pass lowers.

use core::{cell::UnsafeCell, marker::PhantomData, mem::MaybeUninit};

use tightpack_layout::LOGICAL_START;

use crate::describe::Layout;

// Nothing defines these: the pass replaces each call. The hidden location is the marker's `site`.
unsafe extern "Rust" {
    /// A pointer to the logical form of `storage`, for reading and writing.
    #[track_caller]
    pub fn __tightpack_view(storage: *mut u8, descriptor: *const u8, member: i32) -> *mut u8;

    /// The same for reading, while nothing writes to `storage`.
    #[track_caller]
    pub fn __tightpack_share(storage: *const u8, descriptor: *const u8, member: i32) -> *const u8;
}

/// The bytes that hold the members of the view `V`. Every member in them is valid for its type, and `V`
/// keeps safe code from moving them into a record of another type.
#[repr(transparent)]
pub struct Storage<V, const N: usize>([u8; N], PhantomData<fn() -> V>);

impl<V, const N: usize> Clone for Storage<V, N> {
    #[inline]
    fn clone(&self) -> Self {
        *self
    }
}

impl<V, const N: usize> Copy for Storage<V, N> {}

impl<V, const N: usize> Storage<V, N> {
    /// # Safety
    ///
    /// Every member must be written before it is read: an enum need not have the value zero.
    #[inline(always)]
    pub const unsafe fn zeroed() -> Self {
        Storage([0; N], PhantomData)
    }

    /// Writes a constant to the packed member at `index`, which is still zero.
    ///
    /// # Safety
    ///
    /// `layout` must be that of `V`, and `T` the type of that member.
    pub const unsafe fn encode<T, const COUNT: usize>(
        &mut self,
        layout: &Layout<COUNT>,
        index: usize,
        value: &T,
    ) {
        // SAFETY: the type of a member has no padding.
        let bytes = unsafe { core::slice::from_raw_parts((&raw const *value).cast::<u8>(), size_of::<T>()) };
        let (member, placement) = (&layout.members[index], &layout.placements[index]);
        let (size, end) = (member.size.0 as usize, size_of::<T>());
        let (skips_zeros, mut at) = (member.encode(0) == 0, 0);
        while at < end {
            // Skipping what is stored as zero keeps large arrays cheap for the interpreter.
            if skips_zeros && bytes[at] == 0 {
                at += 1;
                continue;
            }
            let element = at / size;
            let mut native = 0;
            while at < (element + 1) * size {
                let significance =
                    if cfg!(target_endian = "little") { at % size } else { size - 1 - at % size };
                native |= (bytes[at] as u128) << (8 * significance);
                at += 1;
            }
            placement.store(member, element as u64, native, &mut self.0);
        }
    }
}

/// The start of a packed view: the gap in front of the first member, and in a tuple view that member itself.
#[repr(C)]
pub struct Lead<First> {
    gap: [MaybeUninit<u8>; LOGICAL_START.0 as usize],
    /// A `repr(packed)` struct of the member with index 0, or `()`.
    pub first: First,
}

/// The plain fields and padding that lie before member `INDEX` in the unpacked view `V`. They may change
/// while the view is shared. No two gaps have the same type, so safe code cannot mix their bytes up.
#[repr(transparent)]
pub struct Gap<V: ?Sized, const INDEX: usize, const N: usize>(
    UnsafeCell<MaybeUninit<[u8; N]>>,
    PhantomData<fn(&V)>,
);

// SAFETY: a shared gap gives no access to its bytes.
unsafe impl<V: ?Sized, const INDEX: usize, const N: usize> Sync for Gap<V, INDEX, N> {}

/// Carries the type of field `INDEX` into the module that holds a tuple record.
pub trait Field<const INDEX: usize> {
    /// The type as the user wrote it.
    type Type;
}
