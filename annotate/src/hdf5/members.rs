//! Lists the numbers in a record by name, each with functions that gather and scatter them.

use core::marker::PhantomData;
use std::{boxed::Box, format, string::String, vec::Vec};

use tightpack_layout::{Element, Kind, Member, hdf5::Column};

use super::paths::{Elements, Path};
use crate::{Pack, constants::Row, pack::Form};

/// A type whose values a file can hold: a number, a type that derives [`Pack`], a struct under
/// [`#[tightpack::packed]`](crate::packed), or an array of these.
#[diagnostic::on_unimplemented(
    message = "a file cannot hold a `{Self}`",
    note = "put `#[tightpack::packed]` on the struct; it needs no packed member"
)]
pub trait Stored: Sized + 'static {
    /// Adds the numbers in the values that `path` leads to.
    #[doc(hidden)]
    fn list<R: 'static, P: Path<R, Item = Self>>(path: P, at: At<'_, R>);
}

type Gather<R> = dyn Fn(&[R], &mut [u64]) -> bool;
type Scatter<R> = dyn Fn(&mut [R], &[u64]);

/// The numbers that one dataset holds. Each travels as its native bits.
pub struct Numbers<R> {
    pub name: String,
    pub shape: Vec<usize>,
    pub column: Column<'static>,
    pub is_char: bool,
    /// Says whether the file can hold them all.
    pub gather: Box<Gather<R>>,
    /// It may be given only values that the column admits, and no surrogate for a `char`.
    pub scatter: Box<Scatter<R>>,
}

impl<R> Numbers<R> {
    /// How many one record has.
    pub fn elements(&self) -> usize {
        self.shape.iter().product()
    }
}

/// A member's name, and its numbers or why a file cannot hold it.
pub type Listed<R> = (String, Result<Numbers<R>, &'static str>);

/// How far the listing has come.
pub struct At<'a, R> {
    all: &'a mut Vec<Listed<R>>,
    name: String,
    shape: Vec<usize>,
    /// The packed member that the values lie in.
    packed: Option<Member<'static>>,
}

impl<'a, R> At<'a, R> {
    pub(super) fn root(all: &'a mut Vec<Listed<R>>) -> Self {
        At { all, name: String::new(), shape: Vec::new(), packed: None }
    }

    /// Goes on to a field, which is packed if it has a row.
    pub fn field(&mut self, name: &str, row: Option<&Row>) -> At<'_, R> {
        let name = if self.name.is_empty() { name.into() } else { format!("{}.{name}", self.name) };
        At {
            all: self.all,
            name,
            shape: self.shape.clone(),
            packed: row.map(|row| row.member).or(self.packed),
        }
    }

    fn refuse(self, why: &'static str) {
        self.all.push((self.name, Err(why)));
    }

    /// The column of an element of a `T`.
    fn column<T: Pack>(&self) -> Option<Column<'static>> {
        let plain = Column::plain(T::SHAPE.declared.element, T::SHAPE.declared.size)?;
        match T::SHAPE.form {
            Form::Native => Some(self.packed.map_or(plain, |member| plain.packed(&member))),
            Form::Char => {
                let plain = Column { range: (0, char::MAX as i128), ..plain };
                Some(self.packed.map_or(plain, |member| plain.packed(&member)))
            }
            Form::OptionalChar(_) | Form::OptionalInteger | Form::Refused(_) => None,
        }
    }

    fn add<T: Pack>(self, column: Column<'static>, gather: Box<Gather<R>>, scatter: Box<Scatter<R>>) {
        let is_char = matches!(T::SHAPE.form, Form::Char);
        let numbers =
            Numbers { name: self.name.clone(), shape: self.shape, column, is_char, gather, scatter };
        self.all.push((self.name, Ok(numbers)));
    }
}

/// The bits of element `index` of a row of native elements.
#[inline(always)]
fn element<T: Pack>(row: &T, index: usize) -> u64 {
    let (size, mut bytes) = (const { T::SHAPE.declared.size.0 as usize }, [0; 8]);
    assert!(size <= 8 && (index + 1) * size <= size_of::<T>());
    // SAFETY: the element lies in the row, and has no padding.
    unsafe {
        (&raw const *row).cast::<u8>().add(index * size).copy_to_nonoverlapping(bytes.as_mut_ptr(), size)
    };
    u64::from_le_bytes(bytes)
}

/// # Safety
///
/// `codes` must be as many as the elements of a `T`, and valid values of those.
#[inline(always)]
unsafe fn from_elements<T: Pack>(codes: &[u64]) -> T {
    let (size, mut row) =
        (const { T::SHAPE.declared.size.0 as usize }, core::mem::MaybeUninit::<T>::uninit());
    // SAFETY: as the caller says, and a `Pack` type is its elements in a row.
    unsafe {
        for (index, code) in codes.iter().enumerate() {
            row.as_mut_ptr()
                .cast::<u8>()
                .add(index * size)
                .copy_from_nonoverlapping(code.to_le_bytes().as_ptr(), size);
        }
        row.assume_init()
    }
}

/// Adds a number, an enum, or a vector of another crate, which counts as an array.
pub fn row<R: 'static, T: Pack, P: Path<R, Item = T>>(path: P, mut at: At<'_, R>) {
    if size_of::<T>() == 0 {
        return;
    }
    let Some(column) = at.column::<T>() else { return at.refuse("has elements that are not numbers") };
    at.shape.extend(Some(T::SHAPE.declared.count as usize).filter(|count| *count > 1));
    let gather = move |records: &[R], codes: &mut [u64]| {
        let mut rows = codes.chunks_exact_mut(const { T::SHAPE.declared.count as usize });
        for record in records {
            path.read(record, |row| {
                let codes = rows.next().expect("there is room for all");
                codes.iter_mut().enumerate().for_each(|(index, code)| *code = element(row, index));
            });
        }
        true
    };
    let scatter = move |records: &mut [R], codes: &[u64]| {
        let mut rows = codes.chunks_exact(const { T::SHAPE.declared.count as usize });
        for record in records {
            path.write(record, |row| {
                // SAFETY: the column admits only valid values.
                *row = unsafe { from_elements(rows.next().expect("there is one for each")) }
            });
        }
    };
    at.add::<T>(column, Box::new(gather), Box::new(scatter));
}

macro_rules! scalars {
    ($($scalar:ty),+) => {$(
        #[diagnostic::do_not_recommend]
        impl Stored for $scalar {
            fn list<R: 'static, P: Path<R, Item = Self>>(path: P, at: At<'_, R>) {
                row(path, at);
            }
        }
    )+};
}

scalars!(bool, char, i8, i16, i32, i64, isize, u8, u16, u32, u64, usize, f32, f64);

#[diagnostic::do_not_recommend]
impl<T: Stored, const N: usize> Stored for [T; N] {
    fn list<R: 'static, P: Path<R, Item = Self>>(path: P, mut at: At<'_, R>) {
        at.shape.push(N);
        if N > 0 {
            T::list(Elements(path), at);
        }
    }
}

#[diagnostic::do_not_recommend]
impl<T: ?Sized + 'static> Stored for PhantomData<T> {
    fn list<R: 'static, P: Path<R, Item = Self>>(_: P, _: At<'_, R>) {}
}

#[diagnostic::do_not_recommend]
impl<T: Pack> Stored for Option<T> {
    fn list<R: 'static, P: Path<R, Item = Self>>(path: P, mut at: At<'_, R>) {
        const NONE: u64 = u64::MAX;
        let declared = T::SHAPE.declared;
        // The member has a value for `None` too, which must not pass for a `T`.
        at.packed = at.packed.map(|member| match (declared.element, member.kind) {
            (Element::Bool, _) => Member { kind: Kind::Bool, ..member },
            (Element::Enum(values), _) => Member { kind: Kind::Enum(values), ..member },
            _ => member,
        });
        let is_one = declared.count == 1 && size_of::<T>() > 0;
        let Some(column) = at.column::<T>().filter(|column| is_one && !column.is_signed) else {
            return at.refuse("is an Option of a type that has negative values, or that is not one number");
        };
        let gather = move |records: &[R], codes: &mut [u64]| {
            let (mut codes, mut fits) = (codes.iter_mut(), true);
            for record in records {
                path.read(record, |value| {
                    let code = value.as_ref().map(|value| element(value, 0));
                    fits &= code.is_none_or(|code| code <= i64::MAX as u64);
                    *codes.next().expect("there is room for all") = code.unwrap_or(NONE);
                });
            }
            fits
        };
        let scatter = move |records: &mut [R], codes: &[u64]| {
            let mut codes = codes.iter();
            for record in records {
                path.write(record, |value| {
                    let code = *codes.next().expect("there is one for each");
                    // SAFETY: the column admits only -1 and valid values.
                    *value = (code != NONE).then(|| unsafe { from_elements(&[code]) });
                });
            }
        };
        at.add::<T>(column.optional(), Box::new(gather), Box::new(scatter));
    }
}

/// Gives any type a `list`, since a record may have members that no file takes: the inherent function where it
/// applies, and else that of [`Unknown`].
pub struct Probe<T>(PhantomData<T>);

impl<T: Stored> Probe<T> {
    /// The type's own.
    pub fn list<R: 'static, P: Path<R, Item = T>>(path: P, at: At<'_, R>) {
        T::list(path, at);
    }
}

/// See [`Probe`].
pub trait Unknown {
    /// Adds a member that is an error if it is taken.
    fn list<R, P: Path<R>>(_: P, at: At<'_, R>) {
        at.refuse("is not a number, a type that derives `Pack`, a struct under `#[tightpack::packed]` or an array of these");
    }
}

impl<T> Unknown for Probe<T> {}
