//! Lets `new!` evaluate a value apart from its literal, as the literal would: with the type of its field, which
//! guides inference and coercion. The functions that name a type here are never called.

use core::marker::PhantomData;

use crate::Record;

/// What is meant for a field of the record `R`: nothing yet, then the field's type, then its value.
pub struct Meant<R, T>(PhantomData<fn() -> R>, T);

/// A value as the user wrote it. As an argument, its braces and parentheses would draw warnings.
pub struct Given<T> {
    /// The value.
    pub value: T,
}

impl<R: Record> Meant<R, ()> {
    /// Takes the record from a pattern, which needs no generic arguments.
    #[inline(always)]
    pub fn record(_pattern: fn(&R)) -> Self {
        Meant(PhantomData, ())
    }

    /// Takes the field from the twin.
    #[inline(always)]
    pub fn field<T>(self, _select: fn(&R::Plain) -> *const T) -> Meant<R, PhantomData<T>> {
        Meant(PhantomData, PhantomData)
    }
}

impl<R, T> Meant<R, PhantomData<T>> {
    /// Holds the value.
    #[inline(always)]
    pub fn value(self, given: Given<T>) -> Meant<R, T> {
        Meant(PhantomData, given.value)
    }
}

impl<R, T> Meant<R, T> {
    /// Gives the value up. The record settles the generic arguments. Only an atomic member has another type there.
    #[inline(always)]
    pub fn for_record<Member: From<T>>(self, _record: &R) -> Member {
        Member::from(self.1)
    }
}
