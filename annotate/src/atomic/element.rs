//! Atomic operations on one element of a `Pack` type, whose bits travel in a `u64`.

use core::{
    marker::PhantomData,
    sync::atomic::{AtomicU8, AtomicU16, AtomicU32, AtomicU64, Ordering},
};

use tightpack_layout::Element;

use crate::pack::{Form, Pack};

#[derive(Clone, Copy)]
pub enum Operation {
    Replace,
    Add,
    Subtract,
    Greater,
    Lesser,
    Or,
    And,
    Xor,
}

pub struct Elements<T>(PhantomData<T>);

/// Evaluates the body with the atomic type and the integer of an element's size. The match is on a constant, so the pass
/// sees no access of another size. An enum with one variant has no bytes.
macro_rules! sized {
    ($atomic:ident, $integer:ident => $body:expr, else $empty:expr) => {
        match const { Self::SIZE } {
            1 => sized!(@with $atomic = AtomicU8, $integer = u8 => $body),
            2 => sized!(@with $atomic = AtomicU16, $integer = u16 => $body),
            4 => sized!(@with $atomic = AtomicU32, $integer = u32 => $body),
            8 => sized!(@with $atomic = AtomicU64, $integer = u64 => $body),
            _ => $empty,
        }
    };
    (@with $atomic:ident = $cell:ty, $integer:ident = $bits:ty => $body:expr) => {{
        #[allow(dead_code)]
        type $atomic = $cell;
        #[allow(dead_code)]
        type $integer = $bits;
        $body
    }};
}

/// An operation on floats of one type.
macro_rules! on_floats {
    ($float:ty, $operation:expr, $old:expr, $given:expr) => {{
        let (old, given) = (<$float>::from_bits($old as _), <$float>::from_bits($given as _));
        let new = match $operation {
            Operation::Add => old + given,
            Operation::Subtract => old - given,
            Operation::Greater => old.max(given),
            Operation::Lesser => old.min(given),
            Operation::Replace | Operation::Or | Operation::And | Operation::Xor => given,
        };
        new.to_bits().into()
    }};
}

#[expect(clippy::useless_conversion, reason = "one of the sizes is that of a u64")]
impl<T: Pack> Elements<T> {
    pub const COUNT: usize = T::SHAPE.declared.count as usize;
    const SIZE: usize = T::SHAPE.declared.size.0 as usize;
    const KIND: Element<'static> = T::SHAPE.declared.element;

    pub const fn require_atomic() {
        assert!(T::SHAPE.hinders_atomics().is_none(), "an Atomic cannot hold this type");
        assert!(align_of::<T>() >= Self::SIZE, "this target does not align the type for atomic access");
    }

    pub const fn require_number() {
        let is_number = matches!(Self::KIND, Element::Signed | Element::Unsigned | Element::Float(_));
        assert!(
            is_number && matches!(T::SHAPE.form, Form::Native),
            "this operation is for integers and floats"
        );
    }

    pub const fn require_bits() {
        let has_bits = matches!(Self::KIND, Element::Signed | Element::Unsigned | Element::Bool);
        assert!(
            has_bits && matches!(T::SHAPE.form, Form::Native),
            "this operation is for integers and bools"
        );
    }

    pub const fn require_single() {
        assert!(Self::COUNT == 1, "an array or a vector cannot be compared and swapped as a whole; index it");
    }

    /// The bits that an operation stores, for an element of a kind that allows it.
    #[inline(always)]
    pub fn apply(operation: Operation, old: u64, given: u64) -> u64 {
        match const { (Self::KIND, Self::SIZE) } {
            (Element::Float(_), 4) => return on_floats!(f32, operation, old, given),
            (Element::Float(_), _) => return on_floats!(f64, operation, old, given),
            _ => {}
        }
        // With its sign flipped, a signed number is ordered like an unsigned one.
        let sign =
            const { if matches!(Self::KIND, Element::Signed) { 1 << (8 * Self::SIZE - 1) } else { 0 } };
        match operation {
            Operation::Replace => given,
            Operation::Add => old.wrapping_add(given),
            Operation::Subtract => old.wrapping_sub(given),
            Operation::Greater => (old ^ sign).max(given ^ sign) ^ sign,
            Operation::Lesser => (old ^ sign).min(given ^ sign) ^ sign,
            Operation::Or => old | given,
            Operation::And => old & given,
            Operation::Xor => old ^ given,
        }
    }

    /// The address of an element. Like every function below, it must be given that of an initialised one, and a store valid bits.
    #[inline(always)]
    pub unsafe fn at(row: *mut T, index: usize) -> *mut u8 {
        sized!(Cell, Bits => row.cast::<Bits>().wrapping_add(index).cast(), else row.cast())
    }

    #[inline(always)]
    pub unsafe fn read(element: *const u8) -> u64 {
        // SAFETY: as the caller says.
        unsafe { sized!(Cell, Bits => (*element.cast::<Bits>()).into(), else 0) }
    }

    #[inline(always)]
    pub unsafe fn write(element: *mut u8, bits: u64) {
        // SAFETY: as the caller says.
        unsafe { sized!(Cell, Bits => *element.cast::<Bits>() = bits as Bits, else ()) }
    }

    #[inline(always)]
    pub unsafe fn load(cell: *mut u8, order: Ordering) -> u64 {
        // SAFETY: as the caller says.
        unsafe { sized!(Cell, Bits => Cell::from_ptr(cell.cast()).load(order).into(), else 0) }
    }

    #[inline(always)]
    pub unsafe fn store(cell: *mut u8, bits: u64, order: Ordering) {
        // SAFETY: as the caller says.
        unsafe { sized!(Cell, Bits => Cell::from_ptr(cell.cast()).store(bits as Bits, order), else ()) }
    }

    #[inline(always)]
    pub unsafe fn compare_exchange(
        cell: *mut u8,
        current: u64,
        new: u64,
        success: Ordering,
        failure: Ordering,
    ) -> Result<u64, u64> {
        // SAFETY: as the caller says.
        unsafe {
            sized!(Cell, Bits => match Cell::from_ptr(cell.cast()).compare_exchange(current as Bits, new as Bits, success, failure) {
                Ok(old) => Ok(old.into()),
                Err(old) => Err(old.into()),
            }, else Ok(0))
        }
    }

    /// Stores `change` of the element, and returns the old bits.
    #[inline(always)]
    pub unsafe fn update(cell: *mut u8, order: Ordering, change: impl Fn(u64) -> u64) -> u64 {
        // SAFETY: as the caller says.
        unsafe {
            let mut old = Self::load(cell, Ordering::Relaxed);
            while let Err(found) = Self::compare_exchange(cell, old, change(old), order, Ordering::Relaxed) {
                old = found;
            }
            old
        }
    }
}
