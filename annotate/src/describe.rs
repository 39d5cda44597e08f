//! Asks the layout crate about a record during constant evaluation, and turns its refusals into errors.

use core::fmt::{self, Display};

use tightpack_layout::{Argument, Attribute, Bytes, Error, Kind, Member, Mistake, Placement, Written, place};

use crate::Pack;

/// A type that the argument of an attribute can have: an integer that `i128` holds without loss.
#[diagnostic::on_unimplemented(message = "the argument of this attribute must be an integer, not `{Self}`")]
pub trait Integer {}

macro_rules! integers {
    ($($integer:ty),+) => {$(
        #[diagnostic::do_not_recommend]
        impl Integer for $integer {}
    )+};
}

integers!(i8, i16, i32, i64, i128, isize, u8, u16, u32, u64, usize);

/// Checks the type of an attribute's argument, as the cast that follows would also take a float or a bool.
pub const fn integer<T: Integer>(value: T) -> T {
    value
}

/// A type that a bound of `fixed` or `periodic` can have.
#[diagnostic::on_unimplemented(message = "the argument of this attribute must be a number, not `{Self}`")]
pub trait Real {}

#[diagnostic::do_not_recommend]
impl<T: Integer> Real for T {}
#[diagnostic::do_not_recommend]
impl Real for f32 {}
#[diagnostic::do_not_recommend]
impl Real for f64 {}

/// The same as [`integer`], for a bound.
pub const fn real<T: Real>(value: T) -> T {
    value
}

/// Stops constant evaluation. A panic there takes one string only, so the message is joined by hand.
#[track_caller]
const fn refuse(what: &str, name: &str, error: Error) -> ! {
    const LONGEST_NAME: usize = 256;
    let name = name.split_at(name.floor_char_boundary(LONGEST_NAME)).0;
    let parts = ["cannot pack ", what, " '", name, "': ", error.message()];
    let mut text = [0; 4 * LONGEST_NAME];
    let (mut length, mut i) = (0, 0);
    while i < parts.len() {
        text.split_at_mut(length).1.split_at_mut(parts[i].len()).0.copy_from_slice(parts[i].as_bytes());
        length += parts[i].len();
        i += 1;
    }
    match str::from_utf8(text.split_at(length).0) {
        Ok(text) => panic!("{}", text),
        Err(_) => unreachable!(),
    }
}

/// An attribute, whose arguments the macro has counted and typed.
pub const fn written(attribute: Attribute, arguments: &[Argument<'static>]) -> Written<'static> {
    match attribute.with(arguments) {
        Ok(written) => written,
        Err(_) => unreachable!(),
    }
}

/// A member, or what is wrong with it.
pub struct Outcome(&'static str, Result<Member<'static>, Mistake>);

impl Outcome {
    /// Applies attributes to a member of type `T`.
    pub const fn of<T: Pack>(name: &'static str, attributes: &[Written<'static>]) -> Self {
        Outcome(name, Member::new(name, T::DECLARED, attributes))
    }

    /// Reports a mistake that belongs to the attribute at `index`.
    #[track_caller]
    pub const fn blame(self, index: usize) -> Self {
        match self.1 {
            Err(mistake) if mistake.index == index => refuse("member", self.0, mistake.error),
            _ => self,
        }
    }

    /// The member.
    #[track_caller]
    pub const fn member(self) -> Member<'static> {
        match self.1 {
            Ok(member) => member,
            Err(mistake) => refuse("member", self.0, mistake.error),
        }
    }
}

/// The `COUNT` packed members of a record, and where they lie.
pub struct Layout<const COUNT: usize> {
    pub(crate) name: &'static str,
    pub(crate) members: [Member<'static>; COUNT],
    pub(crate) placements: [Placement; COUNT],
    /// The size of the storage in bytes.
    pub storage: usize,
}

impl<const COUNT: usize> Layout<COUNT> {
    /// Places the members of the record `name`.
    #[track_caller]
    pub const fn new(name: &'static str, members: [Member<'static>; COUNT]) -> Self {
        let unplaced = Placement {
            group_start: Bytes(0),
            group_size: Bytes(0),
            offset: tightpack_layout::Bits(0),
            logical: Bytes(0),
        };
        let mut placements = [unplaced; COUNT];
        match place(&members, &mut placements) {
            Ok(storage) => Layout { name, members, placements, storage: storage.0 as usize },
            Err(error) => refuse("record", name, error),
        }
    }

    /// Checks a value from outside the program, which is meant for the member at `index`.
    pub fn admit<T: Pack>(&self, index: usize, value: &T) -> Result<(), impl Display + use<T, COUNT>> {
        let (record, Member { name, kind, .. }) = (self.name, self.members[index]);
        let Kind::Range(min, max, also) = kind else { return Ok(()) };
        if value.__all(&|integer| (min..=max).contains(&integer) || also == Some(integer)) {
            return Ok(());
        }
        Err(fmt::from_fn(move |f| {
            write!(f, "member '{name}' of '{record}' is outside its range, {min} to {max}")?;
            also.map_or(Ok(()), |also| write!(f, ", and is not {also}"))
        }))
    }

    /// The length of the record's descriptor.
    pub const fn descriptor_length(&self) -> usize {
        tightpack_layout::descriptor::write(self.name, &self.members, &mut [])
    }
}

/// The descriptor of a record, where `LENGTH` is [`Layout::descriptor_length`].
pub const fn descriptor<const COUNT: usize, const LENGTH: usize>(layout: &Layout<COUNT>) -> [u8; LENGTH] {
    let mut bytes = [0; LENGTH];
    tightpack_layout::descriptor::write(layout.name, &layout.members, &mut bytes);
    bytes
}
