//! The types that a packed member can have, and how each presents itself to the layout crate.

use core::mem::ManuallyDrop;

use tightpack_layout::{Bytes, Declared, Element, FloatFormat};

/// A type that a packed member can have:
///
/// - `bool`, `char`, an integer of 8 to 64 bits, `f32` or `f64`
/// - a field-less enum, or a struct of one number type, with [`#[derive(Pack)]`](macro@crate::Pack)
/// - an `Option` of an integer, a `bool`, a `char` or such an enum
/// - a vector or a matrix of `glam`, `nalgebra`, `ultraviolet` or `num-complex`, with the feature of that name
/// - an array of these
///
/// # Safety
///
/// Implement it only through the derive. The type must be a row of elements without padding, exactly as
/// `SHAPE` says, and every value that `SHAPE` allows must be valid.
#[diagnostic::on_unimplemented(
    message = "cannot pack a member of type `{Self}`",
    label = "not a bool, a char, a number of 8 to 64 bits, a `Pack` type, or an array or an `Option` of these",
    note = "put `#[derive(Clone, Copy, tightpack::Pack)]` on a field-less enum, or on a struct of one number type",
    note = "for glam, nalgebra, ultraviolet or num-complex, turn on tightpack's feature of that name; if it is on, \
            `tightpack fix` gives tightpack your version of that crate"
)]
pub unsafe trait Pack: Copy + 'static {
    #[doc(hidden)]
    const SHAPE: Shape;

    /// That of `Option<Self>`.
    #[doc(hidden)]
    const IN_OPTION: Shape = Shape::refused(
        "only an Option of an integer, a bool, a char or an enum has a code to spare for None; remove the attribute",
    );
}

/// A type as a row of equal elements.
#[derive(Clone, Copy)]
pub struct Shape {
    /// The row. For an `Option` of an integer or a `char`, it is that of the values inside.
    pub declared: Declared<'static>,
    /// What else there is to know about an element.
    pub form: Form,
}

/// What Rust adds to the elements that all languages have.
#[derive(Clone, Copy)]
pub enum Form {
    /// Nothing.
    Native,
    /// It is a `char`.
    Char,
    /// It is an `Option<char>`, whose `None` has these bits.
    OptionalChar(u32),
    /// It is an `Option` of an integer: a tag, and then the integer.
    OptionalInteger,
    /// It cannot be packed, for this reason.
    Refused(&'static str),
}

impl Shape {
    const fn one<T>(element: Element<'static>, form: Form) -> Shape {
        Shape { declared: Declared { element, size: Bytes(size_of::<T>() as u64), count: 1 }, form }
    }

    const fn refused(why: &'static str) -> Shape {
        Shape::one::<()>(Element::Other, Form::Refused(why))
    }

    /// That of the enum `T`, with these values in ascending order.
    pub const fn enumeration<T>(values: &'static [i128]) -> Shape {
        Shape::one::<T>(Element::Enum(values), Form::Native)
    }

    /// That of an `Option` of the enum `T`, where `values` are from [`with_none`].
    pub const fn optional_enumeration<T>(values: &'static [i128]) -> Shape {
        match size_of::<T>() {
            // The one variant takes no bytes, so the tag is all that there is.
            0 => Shape::enumeration::<Option<T>>(&[0, 1]),
            size if size == size_of::<Option<T>>() => Shape::enumeration::<T>(values),
            _ => Shape::refused("its enum leaves no value for None; give the enum a wider repr"),
        }
    }

    /// Why its elements cannot be atomic.
    pub(crate) const fn hinders_atomics(&self) -> Option<&'static str> {
        match self.form {
            Form::Native | Form::Char | Form::OptionalChar(_) => None,
            Form::OptionalInteger => Some(
                "an Option of an integer has two parts, so it cannot be atomic; use an integer with also(VALUE)",
            ),
            Form::Refused(why) => Some(why),
        }
    }

    /// A saturated count is refused as too large.
    pub(crate) const fn times(self, count: usize) -> Shape {
        Shape {
            declared: Declared { count: self.declared.count.saturating_mul(count as u64), ..self.declared },
            ..self
        }
    }

    /// A number that only numbers of one type share, if the elements are numbers.
    const fn number_type(&self) -> Option<u64> {
        let kind = match (self.declared.element, self.form) {
            (Element::Bool, Form::Native) => 0,
            (Element::Signed, Form::Native) => 1,
            (Element::Unsigned, Form::Native) => 2,
            (Element::Float(_), Form::Native) => 3,
            _ => return None,
        };
        Some(4 * self.declared.size.0 + kind)
    }

    /// That of the struct `T`, from those of its fields and their offsets.
    pub const fn vector<T>(mut fields: &[(Shape, usize)]) -> Shape {
        let (first, mut count) = (fields[0].0, 0);
        while let [(field, offset), rest @ ..] = fields {
            if !matches!((field.number_type(), first.number_type()), (Some(this), Some(that)) if this == that)
            {
                return Shape::refused(
                    "its struct has fields that are not numbers of one type; make that struct a record with attributes of its \
                     own, and remove this one",
                );
            } else if *offset as u64 != count * first.declared.size.0 {
                return Shape::refused(
                    "rustc has reordered the fields of its struct; put #[repr(C)] on that",
                );
            }
            count += field.declared.count;
            fields = rest;
        }
        match size_of::<T>() as u64 == count * first.declared.size.0 {
            true => Shape { declared: Declared { count, ..first.declared }, ..first },
            false => Shape::refused(
                "its struct has padding; remove the repr(align) of that, or fill it with a field",
            ),
        }
    }
}

/// The first `size` bytes at `start` as a number.
///
/// # Safety
///
/// They must be initialised.
pub(crate) const unsafe fn bits(start: *const u8, size: usize) -> u128 {
    let (mut bits, mut at) = (0, 0);
    while at < size {
        let significance = if cfg!(target_endian = "little") { at } else { size - 1 - at };
        // SAFETY: as the caller says.
        bits |= (unsafe { *start.add(at) } as u128) << (8 * significance);
        at += 1;
    }
    bits
}

/// The bits of `None` in the place of a `T`, or its tag.
const fn none<T>() -> u128 {
    // SAFETY: where the `Option` is larger than `T`, rustc widens the tag to the alignment of `T`, which is its size.
    unsafe { bits((&ManuallyDrop::new(None::<T>) as *const ManuallyDrop<Option<T>>).cast(), size_of::<T>()) }
}

/// The `Option` of the integer `zero`'s type, if rustc lays it out as the pass takes it.
const fn optional_integer<T: Pack>(zero: T) -> Shape {
    // SAFETY: the tag is as wide as `T` if the sizes are so. Constant evaluation stops if it is not.
    let is_expected = size_of::<Option<T>>() == 2 * size_of::<T>()
        && none::<T>() == 0
        && unsafe { bits((&Some(zero) as *const Option<T>).cast(), 2 * size_of::<T>()) } == 1;
    match is_expected {
        true => Shape { form: Form::OptionalInteger, ..T::SHAPE },
        false => {
            Shape::refused("this target lays out its Option in another way; use an integer with also(VALUE)")
        }
    }
}

macro_rules! scalars {
    ($($($scalar:ty),+ => $element:expr, $form:expr $(, $in_option:expr)?;)+) => {
        $(scalars!(@each [$($scalar),+] {
            const SHAPE: Shape = Shape::one::<Self>($element, $form);
            $(const IN_OPTION: Shape = $in_option;)?
        });)+
    };
    (@each [$($scalar:ty),+] $items:tt) => {$(
        // SAFETY: one element of the type's own size and kind.
        #[diagnostic::do_not_recommend]
        unsafe impl Pack for $scalar $items
    )+};
}

scalars! {
    bool => Element::Bool, Form::Native, Shape::enumeration::<Self>(&const { with_none::<Self, 3>([0, 1, 0]) });
    char => Element::Unsigned, Form::Char, Shape { form: Form::OptionalChar(none::<Self>() as u32), ..Self::SHAPE };
    i8, i16, i32, i64, isize => Element::Signed, Form::Native, optional_integer::<Self>(0);
    u8, u16, u32, u64, usize => Element::Unsigned, Form::Native, optional_integer::<Self>(0);
    f32 => Element::Float(FloatFormat::Binary32), Form::Native;
    f64 => Element::Float(FloatFormat::Binary64), Form::Native;
}

// SAFETY: an array is its elements in a row.
#[diagnostic::do_not_recommend]
unsafe impl<T: Pack, const N: usize> Pack for [T; N] {
    const SHAPE: Shape = T::SHAPE.times(N);
}

// SAFETY: `IN_OPTION` is this very shape.
#[diagnostic::do_not_recommend]
unsafe impl<T: Pack> Pack for Option<T> {
    const SHAPE: Shape = T::IN_OPTION;
}

/// Sorts the values of the enum `T`, with that of its `None` in place of the last.
pub const fn with_none<T, const N: usize>(mut values: [i128; N]) -> [i128; N] {
    if size_of::<T>() == size_of::<Option<T>>() {
        let unused = 128 - 8 * size_of::<T>();
        let is_signed = sorted(values)[0] < 0;
        values[N - 1] =
            if is_signed { (none::<T>() << unused) as i128 >> unused } else { none::<T>() as i128 };
    }
    sorted(values)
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
