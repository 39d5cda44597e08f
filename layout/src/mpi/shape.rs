//! A type as a front end sees it: the input from which views are cut.

use crate::Bytes;

/// A predefined MPI type. Its number is its place in the table of handles that the generated code is given.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum Basic {
    Int8,
    Uint8,
    Int16,
    Uint16,
    Int32,
    Uint32,
    Int64,
    Uint64,
    Float,
    Double,
    // Only C and C++ have the rest.
    LongDouble,
    Char,
    SignedChar,
    UnsignedChar,
    Wchar,
    Short,
    UnsignedShort,
    Int,
    Unsigned,
    Long,
    UnsignedLong,
    LongLong,
    UnsignedLongLong,
}

impl Basic {
    /// All of them, in the order of their numbers.
    pub const ALL: [Basic; 23] = {
        use Basic::*;
        [
            Int8,
            Uint8,
            Int16,
            Uint16,
            Int32,
            Uint32,
            Int64,
            Uint64,
            Float,
            Double,
            LongDouble,
            Char,
            SignedChar,
            UnsignedChar,
            Wchar,
            Short,
            UnsignedShort,
            Int,
            Unsigned,
            Long,
            UnsignedLong,
            LongLong,
            UnsignedLongLong,
        ]
    };
}

/// A type.
#[derive(Clone, Copy, Debug)]
pub enum Shape<'a> {
    /// A number of this size.
    Basic(Basic, Bytes),
    /// Bytes for which MPI has no better type.
    Raw(Bytes),
    /// This many elements in a row.
    Array(&'a Shape<'a>, u64),
    /// A struct of this size. Its fields are sent in the order given.
    Struct(&'a [Field<'a>], Bytes),
    /// A type that cannot be sent. The text follows the member's name in an error: "is a pointer".
    Refused(&'a str),
}

/// A part of a struct.
#[derive(Clone, Copy, Debug)]
pub struct Field<'a> {
    /// The name in the source; empty for an anonymous struct.
    pub name: &'a str,
    /// How the field is named and selected.
    pub role: Role<'a>,
    /// Where it starts in the struct.
    pub offset: Bytes,
    /// Its type.
    pub shape: &'a Shape<'a>,
}

/// How a field is named and selected.
#[derive(Clone, Copy, Debug)]
pub enum Role<'a> {
    /// An ordinary member.
    Plain,
    /// A base class or an anonymous struct, whose members can be named as if they were the struct's own.
    Base,
    /// A member of this group, which travels as a whole. Where the group is packed, each of its members has
    /// the offset and the bytes of the whole group.
    Grouped(&'a str),
}

impl Shape<'_> {
    /// The fixed-width integer of that size, or bytes if there is none.
    pub const fn integer(size: Bytes, signed: bool) -> Self {
        let first = match size.0 {
            1 => Basic::Int8,
            2 => Basic::Int16,
            4 => Basic::Int32,
            8 => Basic::Int64,
            _ => return Shape::Raw(size),
        };
        Shape::Basic(Basic::ALL[first as usize + !signed as usize], size)
    }

    /// The size of the type. A refused one has none.
    pub const fn size(&self) -> Bytes {
        match *self {
            Shape::Basic(_, size) | Shape::Raw(size) | Shape::Struct(_, size) => size,
            Shape::Array(element, count) => Bytes(element.size().0.saturating_mul(count)),
            Shape::Refused(_) => Bytes(0),
        }
    }

    /// The innermost element of an array and their number; for any other type, itself and 1.
    pub(super) const fn flattened(&self) -> (&Self, u64) {
        let (mut shape, mut total) = (self, 1u64);
        while let Shape::Array(element, count) = *shape {
            (shape, total) = (element, total.saturating_mul(count));
        }
        (shape, total)
    }

    /// The fields of a struct, or of the structs in an array.
    pub(super) const fn fields(&self) -> &[Field<'_>] {
        if let Shape::Struct(fields, _) = *self.flattened().0 { fields } else { &[] }
    }
}
