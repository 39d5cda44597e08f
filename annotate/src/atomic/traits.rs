//! The traits by which an atomic member is used like its value: each reads it with a relaxed load, or has it alone.

use core::{cmp::Ordering, fmt, ops};

use super::Atomic;
use crate::Pack;

impl<T: Pack> From<T> for Atomic<T> {
    #[inline]
    fn from(value: T) -> Self {
        Atomic::new(value)
    }
}

impl<T: Pack> Clone for Atomic<T> {
    #[inline]
    fn clone(&self) -> Self {
        Atomic::new(self.get())
    }
}

impl<T: Pack + PartialEq> PartialEq<T> for Atomic<T> {
    #[inline]
    fn eq(&self, other: &T) -> bool {
        self.get() == *other
    }
}

impl<T: Pack + PartialOrd> PartialOrd<T> for Atomic<T> {
    #[inline]
    fn partial_cmp(&self, other: &T) -> Option<Ordering> {
        self.get().partial_cmp(other)
    }
}

macro_rules! formats {
    ($($format:ident),*) => {$(
        impl<T: Pack + fmt::$format> fmt::$format for Atomic<T> {
            #[inline]
            fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
                self.get().fmt(formatter)
            }
        }
    )*};
}

formats!(Debug, Display, LowerExp, UpperExp, LowerHex, UpperHex, Binary);

macro_rules! assignments {
    ($($operator:ident::$method:ident),*) => {$(
        impl<T: Pack + ops::$operator<Other>, Other> ops::$operator<Other> for Atomic<T> {
            #[inline]
            #[track_caller]
            fn $method(&mut self, other: Other) {
                let mut value = self.get();
                value.$method(other);
                self.set(value);
            }
        }
    )*};
}

assignments!(
    AddAssign::add_assign,
    SubAssign::sub_assign,
    MulAssign::mul_assign,
    DivAssign::div_assign,
    BitOrAssign::bitor_assign,
    BitAndAssign::bitand_assign,
    BitXorAssign::bitxor_assign
);
