//! Tells the layout crate the shapes of Rust's types, and asks it about views during constant evaluation.

use core::marker::PhantomData;

use tightpack_layout::{
    Bytes, Declared, Element,
    mpi::{Basic, Described, Route, Shape, describe},
};

use crate::{Pack, describe::Layout};

/// A type that a view can carry, or lead through.
///
/// # Safety
///
/// `SHAPE` must have the type's size, and cover every byte that its values depend on.
#[diagnostic::on_unimplemented(
    message = "cannot send a member of type `{Self}`",
    label = "not a number, a bool, a `Pack` type, a record or an array of these"
)]
pub unsafe trait Describe {
    /// The type as MPI sees it.
    const SHAPE: Shape<'static>;
}

/// A size or an offset.
pub const fn bytes(count: usize) -> Bytes {
    Bytes(count as u64)
}

macro_rules! scalars {
    ($shape:path, $($kind:expr => $($scalar:ty),+);+) => {$($(
        // SAFETY: one number of the type's own size.
        #[diagnostic::do_not_recommend]
        unsafe impl Describe for $scalar {
            const SHAPE: Shape<'static> = $shape($kind, size_of::<Self>());
        }
    )+)+};
}

const fn integer(signed: bool, size: usize) -> Shape<'static> {
    Shape::integer(bytes(size), signed)
}

const fn float(basic: Basic, size: usize) -> Shape<'static> {
    Shape::Basic(basic, bytes(size))
}

scalars!(integer, true => i8, i16, i32, i64, i128, isize; false => bool, char, (), u8, u16, u32, u64, u128, usize);
scalars!(float, Basic::Float => f32; Basic::Double => f64);

// SAFETY: an array is its elements in a row.
#[diagnostic::do_not_recommend]
unsafe impl<T: Describe, const N: usize> Describe for [T; N] {
    const SHAPE: Shape<'static> = Shape::Array(&T::SHAPE, N as u64);
}

// SAFETY: it has no bytes.
#[diagnostic::do_not_recommend]
unsafe impl<T: ?Sized> Describe for PhantomData<T> {
    const SHAPE: Shape<'static> = Shape::Raw(Bytes(0));
}

// SAFETY: it is a `Pack` type.
#[diagnostic::do_not_recommend]
unsafe impl<T: Pack> Describe for Option<T> {
    const SHAPE: Shape<'static> = packable::<Self>();
}

/// The shape of a type that is `Pack`.
pub const fn packable<T: Pack>() -> Shape<'static> {
    const fn element<T: Pack>() -> Shape<'static> {
        let size = T::SHAPE.declared.size.0 as usize;
        match T::SHAPE.declared.element {
            Element::Float(_) => float(if size == 4 { Basic::Float } else { Basic::Double }, size),
            element => integer(matches!(element, Element::Signed | Element::Enum([..0, ..])), size),
        }
    }
    match T::SHAPE.declared {
        declared if declared.size.0 * declared.count != size_of::<T>() as u64 => {
            Shape::Raw(bytes(size_of::<T>()))
        }
        Declared { count: 1, .. } => element::<T>(),
        Declared { count, .. } => Shape::Array(&const { element::<T>() }, count),
    }
}

/// Where the group of packed member `index` starts in the storage.
pub const fn group_start<const COUNT: usize>(layout: &Layout<COUNT>, index: usize) -> usize {
    layout.rows[index].placement.group_start.0 as usize
}

/// The bytes of the group of packed member `index`.
pub const fn group<const COUNT: usize>(layout: &Layout<COUNT>, index: usize) -> Shape<'static> {
    Shape::Raw(layout.rows[index].placement.group_size)
}

/// Gives any type a `SHAPE`, since a record may have members that no view names: the inherent constant where
/// it applies, and else that of [`Unknown`].
pub struct Probe<T: ?Sized>(PhantomData<T>);

impl<T: Describe> Probe<T> {
    /// The type's own shape.
    pub const SHAPE: Shape<'static> = T::SHAPE;
}

/// See [`Probe`].
pub trait Unknown {
    /// A shape that is an error in a view.
    const SHAPE: Shape<'static> = Shape::Refused(
        "is not a number, a bool, a type that derives `Pack`, a struct under `#[tightpack::packed]` or an \
         array of these",
    );
}

impl<T: ?Sized> Unknown for Probe<T> {}

/// The member at `path` of the record `R`, whose name is `record`.
#[track_caller]
pub const fn member<R: Describe>(record: &str, path: &str) -> Route {
    match Route::find(record, &R::SHAPE, path) {
        Ok(route) => route,
        Err(message) => panic!("{}", message.as_str()),
    }
}

/// All members of the record `R`, whose name is `record`.
#[track_caller]
pub const fn whole<R: Describe>(record: &str) -> Route {
    match Route::whole(record, &R::SHAPE) {
        Ok(route) => route,
        Err(message) => panic!("{}", message.as_str()),
    }
}

/// The room for the description of a generic record's view: enough for about 500 members.
pub const GENERIC_LENGTH: usize = 4096;

/// A record, and the members that a view names.
pub struct Selection {
    names: [&'static str; 2],
    record: Shape<'static>,
    named: &'static [Route],
}

impl Selection {
    /// `names` are those of the record `R` and of the view.
    pub const fn new<R: Describe>(names: [&'static str; 2], named: &'static [Route]) -> Self {
        Selection { names, record: R::SHAPE, named }
    }

    const fn write(&self, out: &mut [u8]) -> Described {
        describe(self.names, &self.record, self.named, out)
    }

    /// The bytes that the view sends of each record.
    pub const fn size(&self) -> usize {
        self.write(&mut []).size.0 as usize
    }

    /// The length of the view's description.
    pub const fn length(&self) -> usize {
        self.write(&mut []).length
    }

    /// The view's description, filled up with zeros.
    pub const fn description<const LENGTH: usize>(&self) -> [u8; LENGTH] {
        let mut bytes = [0; LENGTH];
        assert!(
            self.write(&mut bytes).length <= LENGTH,
            "this view has too many members for a generic record; split it, or remove the parameters"
        );
        bytes
    }
}
