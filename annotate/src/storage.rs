//! The opaque parts of records and views, and the markers that the pass lowers.

use core::{
    ffi::{CStr, c_char},
    marker::PhantomData,
    mem::{ManuallyDrop, MaybeUninit},
};

use tightpack_layout::LOGICAL_START;

use crate::constants::Row;

/// What the pass calls with the message of a failed check, where it is sound to unwind.
pub type Fail = unsafe extern "C-unwind" fn(*const c_char) -> !;

// Nothing defines these: the pass replaces each call. The hidden location is the marker's `site`.

unsafe extern "Rust" {
    /// A pointer to the logical form of `storage`, for reading and writing.
    #[track_caller]
    pub fn __tightpack_view(storage: *mut u8, descriptor: *const u8, member: i32, fail: Fail) -> *mut u8;

    /// The same for reading, while nothing writes to `storage`.
    #[track_caller]
    pub fn __tightpack_share(storage: *const u8, descriptor: *const u8, member: i32) -> *const u8;
}

/// Writes `value` to a packed member that is still zero. This is a marker too, and its body is only for constant
/// evaluation: the pass knows it by its path, and puts a store through a view in place of each call.
///
/// # Safety
///
/// `rows` must be those of the record whose storage this is, and `value` must point to the member's type.
#[inline(never)]
#[track_caller]
pub const unsafe fn store(
    storage: *mut u8,
    _descriptor: *const u8,
    member: i32,
    _: Fail,
    value: *const u8,
    rows: *const Row,
) {
    // SAFETY: as the caller says.
    unsafe { (*rows.add(member as usize)).encode(value, storage) }
}

/// The one [`Fail`].
///
/// # Safety
///
/// `message` must be a C string.
pub unsafe extern "C-unwind" fn fail(message: *const c_char) -> ! {
    // SAFETY: as the caller says.
    let bytes = unsafe { CStr::from_ptr(message) }.to_bytes();
    // A long message is cut off anywhere.
    panic!("{}", bytes.utf8_chunks().next().map_or("", |chunk| chunk.valid().trim_end()))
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
}

/// The start of a packed view: the gap in front of the first member, and in a tuple view that member itself.
#[repr(C)]
pub struct Lead<First> {
    gap: [MaybeUninit<u8>; LOGICAL_START.0 as usize],
    /// A struct of the member with index 0, or `()`.
    pub first: First,
}

/// Carries the type of field `INDEX` into the module that holds a tuple record.
pub trait Field<const INDEX: usize> {
    /// The type as the user wrote it.
    type Type;
}

/// Gives a value the other name of its type.
///
/// # Safety
///
/// The two must be one type, or have the same fields in the same places.
#[inline(always)]
pub const unsafe fn same<From, To>(value: From) -> To {
    // SAFETY: as the caller says.
    unsafe { (&ManuallyDrop::new(value) as *const ManuallyDrop<From>).cast::<To>().read() }
}

/// Stops constant evaluation unless an unpacked record has its fields where its twin has them.
pub const fn assert_same_offsets<const N: usize>(record: [usize; N], twin: [usize; N]) {
    let mut i = 0;
    while i < N {
        assert!(
            record[i] == twin[i],
            "rustc lays out a record unlike its plain twin; put #[repr(C)] on the record"
        );
        i += 1;
    }
}
