//! What a record shows of a member under `#[atomic]`.
//!
//! A `&T` promises that the value stays as it is, so such a member has a type of its own. Its operations are ordinary atomic
//! ones on the declared type, which the pass rewrites like those of C.

mod element;
pub mod storage;
mod traits;

use core::{
    cell::UnsafeCell,
    mem::MaybeUninit,
    ops::{Index, IndexMut},
    sync::atomic::Ordering,
};

use crate::Pack;
use element::{Elements, Operation};

/// A member under `#[atomic]`, which any thread can update through a shared reference.
///
/// ```
/// use std::sync::atomic::Ordering::Relaxed;
///
/// #[tightpack::packed]
/// #[derive(Default)]
/// struct Atom { #[binary32] #[atomic] force: [f64; 3] }
///
/// let atom = Atom::default();
/// std::thread::scope(|threads| {
///     threads.spawn(|| atom.force[0].fetch_add(1.0, Relaxed));
///     threads.spawn(|| atom.force.fetch_add([1.0, 2.0, 3.0], Relaxed));
/// });
/// assert_eq!(atom.force.get(), [2.0, 2.0, 3.0]);
/// ```
///
/// Orderings mean what they do in [`core::sync::atomic`]. Each store rounds to the member's format. An operation on an array or a
/// vector is one atomic operation on each of its elements.
#[repr(transparent)]
pub struct Atomic<T>(UnsafeCell<T>);

// SAFETY: a shared reference allows only atomic accesses, and a `Pack` type is numbers alone.
unsafe impl<T: Pack + Send> Sync for Atomic<T> {}

impl<T> core::panic::RefUnwindSafe for Atomic<T> {}

/// Each is one atomic operation on every element, and returns the value from before.
macro_rules! updates {
    ($($(#[$doc:meta])* $name:ident: $operation:ident if $check:ident;)*) => {$(
        $(#[$doc])*
        #[inline]
        pub fn $name(&self, value: T, order: Ordering) -> T {
            const { Elements::<T>::$check() }
            self.each(Some(value), |cell, given| {
                // SAFETY: `each` gives the address of an element.
                unsafe { Elements::<T>::update(cell, order, |old| Elements::<T>::apply(Operation::$operation, old, given)) }
            })
        }
    )*};
}

impl<T: Pack> Atomic<T> {
    /// One that is in no record, and so holds any `T`. It can be assigned to a member.
    #[inline]
    pub const fn new(value: T) -> Self {
        const { Elements::<T>::require_atomic() }
        Atomic(UnsafeCell::new(value))
    }

    /// Puts a `T` together from what `step` returns for the address of each element and for the bits of that element in `value`.
    #[inline(always)]
    fn each(&self, value: Option<T>, mut step: impl FnMut(*mut u8, u64) -> u64) -> T {
        let (mut result, mut index) = (value.map_or(MaybeUninit::zeroed(), MaybeUninit::new), 0);
        while index < Elements::<T>::COUNT {
            // SAFETY: both are rows of so many elements.
            unsafe {
                let (cell, own) =
                    (Elements::at(self.0.get(), index), Elements::at(result.as_mut_ptr(), index));
                Elements::<T>::write(own, step(cell, Elements::<T>::read(own)));
            }
            index += 1;
        }
        // SAFETY: each element is one that a `T` has had, and the elements of a `Pack` type are valid in any mixture.
        unsafe { result.assume_init() }
    }

    /// The value, with a relaxed load.
    #[inline]
    pub fn get(&self) -> T {
        self.load(Ordering::Relaxed)
    }

    /// A relaxed store.
    #[inline]
    pub fn set(&self, value: T) {
        self.store(value, Ordering::Relaxed);
    }

    /// The member as an ordinary one, while no other thread can reach it.
    #[inline]
    pub const fn get_mut(&mut self) -> &mut T {
        self.0.get_mut()
    }

    /// The value.
    #[inline]
    pub fn load(&self, order: Ordering) -> T {
        // SAFETY: `each` gives the address of an element.
        self.each(None, |cell, _| unsafe { Elements::<T>::load(cell, order) })
    }

    /// Stores a value.
    #[inline]
    pub fn store(&self, value: T, order: Ordering) {
        self.each(Some(value), |cell, given| {
            // SAFETY: `each` gives the address of an element, and the bits of a valid one.
            unsafe { Elements::<T>::store(cell, given, order) };
            given
        });
    }

    updates! {
        /// Stores a value, and returns the old one.
        swap: Replace if require_atomic;
        /// Adds to a number, and returns the old value. Integers wrap around.
        fetch_add: Add if require_number;
        /// Subtracts from a number, and returns the old value.
        fetch_sub: Subtract if require_number;
        /// Keeps the greater number, and returns the old value.
        fetch_max: Greater if require_number;
        /// Keeps the lesser number, and returns the old value.
        fetch_min: Lesser if require_number;
        /// Sets bits of an integer or a `bool`, and returns the old value.
        fetch_or: Or if require_bits;
        /// Clears bits of an integer or a `bool`, and returns the old value.
        fetch_and: And if require_bits;
        /// Flips bits of an integer or a `bool`, and returns the old value.
        fetch_xor: Xor if require_bits;
    }

    /// Stores `new` if the value has the bits of `current`. Either way it returns the old value. It is for single elements.
    #[inline]
    pub fn compare_exchange(&self, current: T, new: T, success: Ordering, failure: Ordering) -> Result<T, T> {
        const { Elements::<T>::require_single() }
        let mut has_swapped = false;
        let old = self.each(Some(current), |cell, current| {
            // SAFETY: `each` gives the address of the one element.
            let outcome = unsafe {
                let new = Elements::<T>::read((&raw const new).cast());
                Elements::<T>::compare_exchange(cell, current, new, success, failure)
            };
            has_swapped = outcome.is_ok();
            outcome.unwrap_or_else(|old| old)
        });
        if has_swapped { Ok(old) } else { Err(old) }
    }

    /// Stores what `change` makes of the value, unless that is `None`. It calls `change` again if another thread has come between.
    /// Either way it returns the old value. It is for single elements.
    #[inline]
    pub fn fetch_update(
        &self,
        success: Ordering,
        failure: Ordering,
        mut change: impl FnMut(T) -> Option<T>,
    ) -> Result<T, T> {
        let mut old = self.load(failure);
        while let Some(new) = change(old) {
            match self.compare_exchange(old, new, success, failure) {
                Ok(old) => return Ok(old),
                Err(found) => old = found,
            }
        }
        Err(old)
    }
}

impl<T: Pack, const N: usize> Atomic<[T; N]> {
    /// The elements.
    #[inline(always)]
    pub const fn as_array(&self) -> &[Atomic<T>; N] {
        // SAFETY: the two types have one layout, and allow the same accesses.
        unsafe { core::mem::transmute(self) }
    }
}

impl<T: Pack, const N: usize> Index<usize> for Atomic<[T; N]> {
    type Output = Atomic<T>;

    #[inline(always)]
    #[track_caller]
    fn index(&self, index: usize) -> &Atomic<T> {
        &self.as_array()[index]
    }
}

impl<T: Pack, const N: usize> IndexMut<usize> for Atomic<[T; N]> {
    #[inline(always)]
    #[track_caller]
    fn index_mut(&mut self, index: usize) -> &mut Atomic<T> {
        // SAFETY: the two types have one layout.
        unsafe { &mut core::mem::transmute::<&mut Self, &mut [Atomic<T>; N]>(self)[index] }
    }
}
