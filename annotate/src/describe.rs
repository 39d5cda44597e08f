//! Asks the layout crate about a record during constant evaluation, and turns its refusals into errors.

use core::fmt::{self, Display};

use tightpack_layout::{
    Argument, Attribute, Bits, Bytes, Declared, Element, Kind, Logical, Member, Placement, Seen, Written,
    alignment, descriptor::write_with_logical, place,
};

use crate::{
    constants::Row,
    pack::{Form, Pack, Shape},
};

/// A type that the argument of an attribute can have: an integer that `i128` holds without loss.
#[diagnostic::on_unimplemented(message = "the argument of this attribute must be an integer, not `{Self}`")]
pub trait Integer {}

macro_rules! integers {
    ($($integer:ty),+) => {$(
        #[diagnostic::do_not_recommend]
        impl Integer for $integer {}
    )+};
}

integers!(i8, i16, i32, i64, i128, isize, u8, u16, u32, u64, usize, char);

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

/// Stops constant evaluation, where a panic takes one string only.
#[track_caller]
pub(crate) const fn refuse(what: &str, name: &str, why: &str) -> ! {
    panic!("{}", tightpack_layout::mpi::Message::of(&["cannot pack ", what, " '", name, "': ", why]).as_str())
}

/// An attribute, whose arguments the macro has counted and typed.
pub const fn written(attribute: Attribute, arguments: &[Argument<'static>]) -> Written<'static> {
    match attribute.with(arguments) {
        Ok(written) => written,
        Err(_) => unreachable!(),
    }
}

/// A member, and what the program takes its elements for.
pub type Described = (Member<'static>, Seen);

/// What is wrong, and the position of the attribute that it belongs to.
type Mistake = (usize, &'static str);

/// Spells out the range of a `char` under `pack`, and finds the attributes that do not go with a type's form.
const fn adapt(
    shape @ Shape { form, .. }: Shape,
    attributes: &mut [Written<'static>],
) -> Result<(), Mistake> {
    const LAST: i128 = char::MAX as i128;
    let is_char = matches!(form, Form::Char | Form::OptionalChar(_));
    let mut index = 0;
    while index < attributes.len() {
        match (attributes[index].attribute(), attributes[index].arguments(), form) {
            (attribute, _, Form::Refused(why)) if attribute.definition().packs => return Err((index, why)),
            (Attribute::Also, _, Form::OptionalChar(_) | Form::OptionalInteger) => {
                return Err((
                    index,
                    "None is the further value of an Option; remove 'also', and widen the range",
                ));
            }
            (Attribute::Range, &[_, Argument::Integer(max)], _) if is_char && max > LAST => {
                return Err((index, "its range goes beyond char::MAX; narrow it, or write pack"));
            }
            (Attribute::Atomic, _, Form::OptionalInteger) => {
                return Err((index, shape.hinders_atomics().unwrap()));
            }
            (Attribute::Pack, ..) if is_char => {
                attributes[index] =
                    written(Attribute::Range, &[Argument::Integer(0), Argument::Integer(LAST)]);
            }
            _ => {}
        }
        index += 1;
    }
    Ok(())
}

/// Gives `None` the range's further value. An integer's is next to the range, and so may need a wider type.
const fn in_form(
    member: Member<'static>,
    Shape { declared: Declared { element, .. }, form }: Shape,
) -> Result<Described, Mistake> {
    let Kind::Range(min, max, _) = member.kind else { return Ok((member, Seen::Native)) };
    Ok(match form {
        Form::Native | Form::Refused(_) => (member, Seen::Native),
        Form::Char => (member, Seen::Checked),
        Form::OptionalChar(none) => {
            (Member { kind: Kind::Range(min, max, Some(none as i128)), ..member }, Seen::Checked)
        }
        Form::OptionalInteger => {
            let last = if matches!(element, Element::Signed) { i64::MAX as i128 } else { u64::MAX as i128 };
            let kind = Kind::Range(min, max, Some(if max < last { max + 1 } else { min - 1 }));
            let wide = Member { kind, size: Bytes(8), ..member };
            if wide.check().is_err() {
                return Err((
                    0,
                    "its range takes all 64 bits, and None needs one more code; narrow the range",
                ));
            }
            (wide, Seen::Optional(member.size))
        }
    })
}

/// A member, or what is wrong with it.
pub struct Outcome(&'static str, Result<Described, Mistake>);

impl Outcome {
    /// Applies attributes to a member of type `T`.
    pub const fn of<T: Pack>(name: &'static str, attributes: &mut [Written<'static>]) -> Self {
        if let Err(mistake) = adapt(T::SHAPE, attributes) {
            return Outcome(name, Err(mistake));
        }
        match Member::new(name, T::SHAPE.declared, attributes) {
            Ok(member) => Outcome(name, in_form(member, T::SHAPE)),
            Err(mistake) => Outcome(name, Err((mistake.index, mistake.error.message()))),
        }
    }

    /// Reports a mistake that belongs to the attribute at `index`.
    #[track_caller]
    pub const fn blame(self, index: usize) -> Self {
        match self.1 {
            Err((blamed, why)) if blamed == index => refuse("member", self.0, why),
            _ => self,
        }
    }

    /// The member.
    #[track_caller]
    pub const fn member(self) -> Described {
        match self.1 {
            Ok(member) => member,
            Err((_, why)) => refuse("member", self.0, why),
        }
    }
}

/// The `COUNT` packed members of a record, and where they lie.
pub struct Layout<const COUNT: usize> {
    name: &'static str,
    /// The members.
    pub rows: [Row; COUNT],
    /// The size of the storage in bytes.
    pub storage: usize,
    /// Its alignment.
    pub alignment: usize,
}

/// Fills an array until its elements are known.
const NO_ROW: Row = Row {
    member: Member {
        name: "",
        group: "",
        kind: Kind::Bool,
        size: Bytes(1),
        count: 1,
        stated_rounding: None,
        is_atomic: false,
    },
    placement: Placement { group_start: Bytes(0), group_size: Bytes(0), offset: Bits(0), word: Bytes(0) },
    logical: Logical { offset: Bytes(0), seen: Seen::Native },
};

impl<const COUNT: usize> Layout<COUNT> {
    /// Places the members of the record `name`. Each comes with its offset in the view.
    #[track_caller]
    pub const fn new(name: &'static str, described: [(Described, usize); COUNT]) -> Self {
        let (mut layout, mut i) = (Layout { name, rows: [NO_ROW; COUNT], storage: 0, alignment: 1 }, 0);
        while i < COUNT {
            let ((member, seen), offset) = described[i];
            layout.rows[i] =
                Row { member, logical: Logical { offset: Bytes(offset as u64), seen }, ..NO_ROW };
            i += 1;
        }
        let mut placements = [NO_ROW.placement; COUNT];
        match place(&layout.columns().0, &mut placements) {
            Ok(storage) => layout.storage = storage.0 as usize,
            Err(error) => refuse("record", name, error.message()),
        }
        layout.alignment = alignment(&placements).0 as usize;
        while i > 0 {
            i -= 1;
            layout.rows[i].placement = placements[i];
        }
        layout
    }

    const fn columns(&self) -> ([Member<'static>; COUNT], [Logical; COUNT]) {
        let (mut members, mut logical, mut i) = ([NO_ROW.member; COUNT], [NO_ROW.logical; COUNT], 0);
        while i < COUNT {
            (members[i], logical[i]) = (self.rows[i].member, self.rows[i].logical);
            i += 1;
        }
        (members, logical)
    }

    /// Checks a value from outside the program, which is meant for the member at `index`.
    ///
    /// # Safety
    ///
    /// `T` must be the type of that member.
    pub unsafe fn admit<T>(&self, index: usize, value: &T) -> Result<(), impl Display + use<T, COUNT>> {
        let (record, row @ Row { member: Member { name, kind, count, .. }, .. }) =
            (self.name, self.rows[index]);
        let Kind::Range(min, max, also) = kind else { return Ok(()) };
        // SAFETY: as the caller says.
        if (0..count as usize).all(|element| unsafe { row.element((&raw const *value).cast(), element) }.1) {
            return Ok(());
        }
        Err(Outside { record, name, min, max, also: also.filter(|_| row.logical.seen == Seen::Native) })
    }

    /// Writes as much of the record's descriptor as `out` holds, and returns its whole length.
    pub const fn describe(&self, out: &mut [u8]) -> usize {
        let (members, logical) = self.columns();
        write_with_logical(self.name, &members, &logical, out)
    }
}

/// The complaint about a value that a member cannot hold.
struct Outside<N> {
    record: &'static str,
    name: &'static str,
    min: N,
    max: N,
    also: Option<N>,
}

impl<N: Display> Display for Outside<N> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Outside { record, name, min, max, also } = self;
        write!(f, "member '{name}' of '{record}' is outside its range, {min} to {max}")?;
        also.as_ref().map_or(Ok(()), |also| write!(f, ", and is not {also}"))
    }
}

/// The descriptor of a record, where `LENGTH` is what [`Layout::describe`] returns.
pub const fn descriptor<const COUNT: usize, const LENGTH: usize>(layout: &Layout<COUNT>) -> [u8; LENGTH] {
    let mut bytes = [0; LENGTH];
    layout.describe(&mut bytes);
    bytes
}
