//! The types that a packed member can have, and how each presents itself to the layout crate.

use tightpack_layout::{Bytes, Declared, Element, FloatFormat};

/// A type that a packed member can have: `bool`, an integer of 8 to 64 bits, `f32`, `f64`, an enum with
/// [`#[derive(Pack)]`](macro@crate::Pack), or an array of these.
///
/// # Safety
///
/// Implement it only through the derive. The type must be a row of elements without padding, exactly as
/// `DECLARED` says, and every value that `DECLARED` allows must be valid.
#[diagnostic::on_unimplemented(
    message = "cannot pack a member of type `{Self}`",
    label = "not a bool, an integer of 8 to 64 bits, a float, a `Pack` enum or an array of these",
    note = "put `#[derive(Clone, Copy, tightpack::Pack)]` on a field-less enum; on any other type, remove \
            the attribute"
)]
pub unsafe trait Pack: Copy + 'static {
    #[doc(hidden)]
    const DECLARED: Declared<'static>;

    /// Whether all elements that are integers pass a test.
    #[doc(hidden)]
    fn __all(&self, _test: &impl Fn(i128) -> bool) -> bool {
        true
    }
}

macro_rules! scalars {
    ($element:expr => $($scalar:ty),+) => {$(
        // SAFETY: one element of the type's own size and kind.
        #[diagnostic::do_not_recommend]
        unsafe impl Pack for $scalar {
            const DECLARED: Declared<'static> =
                Declared { element: $element, size: Bytes(size_of::<Self>() as u64), count: 1 };

            fn __all(&self, test: &impl Fn(i128) -> bool) -> bool {
                !matches!($element, Element::Signed | Element::Unsigned) || test(*self as i128)
            }
        }
    )+};
}

scalars!(Element::Bool => bool);
scalars!(Element::Signed => i8, i16, i32, i64, isize);
scalars!(Element::Unsigned => u8, u16, u32, u64, usize);
scalars!(Element::Float(FloatFormat::Binary32) => f32);
scalars!(Element::Float(FloatFormat::Binary64) => f64);

// SAFETY: an array is its elements in a row. A saturated count is refused as too large.
#[diagnostic::do_not_recommend]
unsafe impl<T: Pack, const N: usize> Pack for [T; N] {
    const DECLARED: Declared<'static> =
        Declared { count: T::DECLARED.count.saturating_mul(N as u64), ..T::DECLARED };

    fn __all(&self, test: &impl Fn(i128) -> bool) -> bool {
        self.iter().all(|element| element.__all(test))
    }
}

/// Sorts the values of an enum. It is a heap sort, because core has no sort for constant evaluation.
pub const fn sorted<const N: usize>(mut values: [i128; N]) -> [i128; N] {
    let (mut unheaped, mut end) = (N / 2, N);
    while end > 1 {
        if unheaped > 0 {
            unheaped -= 1;
        } else {
            end -= 1;
            values.swap(0, end);
        }
        let mut parent = unheaped;
        while 2 * parent + 1 < end {
            let left = 2 * parent + 1;
            let child = if left + 1 < end && values[left] < values[left + 1] { left + 1 } else { left };
            if values[parent] >= values[child] {
                break;
            }
            (values[parent], values[child]) = (values[child], values[parent]);
            parent = child;
        }
    }
    values
}
