//! Reads descriptors, trusting nothing in them.

use alloc::vec::Vec;
use core::fmt;

use super::{LOGICAL, MAGIC, element, tag};
use crate::{
    Argument, Attribute, Bits, Bytes, Declared, Element, Error, FORMAT_VERSION, Float, FloatFormat, Kind,
    Logical, Member, Parameter, Record, RecordBuilder, Rounding,
};

/// Why some bytes are no descriptor.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Malformed {
    /// They do not follow the grammar, in the way that the text says.
    Syntax(&'static str),
    /// They are of a format version that this release does not know.
    Version(u8),
    /// They describe a record that has no layout.
    Layout(Error),
}

impl fmt::Display for Malformed {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Syntax(what) => f.write_str(what),
            Self::Version(version) => {
                write!(
                    f,
                    "it has format version {version}, and this tightpack reads version {FORMAT_VERSION}"
                )
            }
            Self::Layout(error) => write!(f, "a member cannot be packed: {error}"),
        }
    }
}

impl core::error::Error for Malformed {}

const HUGE_NUMBER: Malformed = Malformed::Syntax("a number in it is too large");

struct Reader<'a>(&'a [u8]);

impl<'a> Reader<'a> {
    fn bytes(&mut self, count: usize) -> Result<&'a [u8], Malformed> {
        let bytes;
        (bytes, self.0) = self.0.split_at_checked(count).ok_or(Malformed::Syntax("it ends too early"))?;
        Ok(bytes)
    }

    fn unsigned<T: TryFrom<u128>>(&mut self) -> Result<T, Malformed> {
        let mut value = 0;
        // Eighteen bytes hold 126 bits, far more than any valid number has.
        for shift in (0..126).step_by(7) {
            let byte = self.bytes(1)?[0];
            value |= u128::from(byte & 0x7f) << shift;
            if byte < 0x80 {
                return T::try_from(value).map_err(|_| HUGE_NUMBER);
            }
        }
        Err(HUGE_NUMBER)
    }

    fn signed(&mut self) -> Result<i128, Malformed> {
        let zigzag: i128 = self.unsigned()?;
        Ok((zigzag >> 1) ^ -(zigzag & 1))
    }

    fn text(&mut self) -> Result<&'a str, Malformed> {
        let length = self.unsigned()?;
        core::str::from_utf8(self.bytes(length)?).map_err(|_| Malformed::Syntax("a name in it is not UTF-8"))
    }

    fn member(&mut self, record: &mut RecordBuilder) -> Result<(), Malformed> {
        let (name, group) = (self.text()?, self.text()?);
        let (size, count) = (Bytes(self.unsigned()?), self.unsigned()?);
        let values: Vec<i128>;
        let first = self.unsigned()?;
        let is_atomic = first == tag::ATOMIC;
        let tag = if is_atomic { self.unsigned()? } else { first };
        let kind = match tag {
            tag::BOOL => Kind::Bool,
            tag::RANGE => Kind::Range(self.signed()?, self.signed()?, None),
            tag::ENUM => {
                values = (0..self.unsigned::<usize>()?).map(|_| self.signed()).collect::<Result<_, _>>()?;
                Kind::Enum(&values)
            }
            tag::FLOAT | tag::ROUNDED_FLOAT => {
                let native = float_format(self.unsigned()?)?;
                Kind::Float(Float::new(native, self.unsigned()?).map_err(Malformed::Layout)?)
            }
            tag::SPELLED => {
                let member = self.spelled(name, size, count)?;
                return record.push(&Member { group, is_atomic, ..member }).map_err(Malformed::Layout);
            }
            tag::BITSET => Kind::Bitset(Bits(self.unsigned()?)),
            _ => return Err(Malformed::Syntax("it names an unknown kind of member")),
        };
        let mut stated_rounding = None;
        if tag == tag::ROUNDED_FLOAT {
            let mode = Rounding::ALL.get(self.unsigned::<usize>()?);
            stated_rounding = Some(*mode.ok_or(Malformed::Syntax("it names an unknown rounding mode"))?);
        }
        record
            .push(&Member { name, group, kind, size, count, stated_rounding, is_atomic })
            .map_err(Malformed::Layout)
    }

    fn argument(&mut self, parameter: Parameter) -> Result<Argument<'a>, Malformed> {
        Ok(match parameter {
            Parameter::Integer => Argument::Integer(self.signed()?),
            Parameter::Real => Argument::Real(f64::from_bits(self.unsigned()?)),
            Parameter::Word => Argument::Word(self.text()?),
        })
    }

    fn spelled(&mut self, name: &'a str, size: Bytes, count: u64) -> Result<Member<'a>, Malformed> {
        let element = match self.unsigned()? {
            element::SIGNED => Element::Signed,
            element::UNSIGNED => Element::Unsigned,
            float => Element::Float(float_format(float - element::FIRST_FLOAT)?),
        };
        let mut attributes = Vec::new();
        while let Some(word) = Some(self.text()?).filter(|word| !word.is_empty()) {
            let attribute = Attribute::from_name(word).filter(|_| attributes.len() < Attribute::ALL.len());
            let attribute = attribute.ok_or(Malformed::Syntax("it names an unknown attribute"))?;
            let arguments = attribute.definition().parameters.iter().map(|&it| self.argument(it));
            let arguments: Vec<_> = arguments.collect::<Result<_, _>>()?;
            attributes.push(attribute.with(&arguments).map_err(Malformed::Layout)?);
        }
        Member::new(name, Declared { element, size, count }, &attributes)
            .map_err(|it| Malformed::Layout(it.error))
    }
}

fn float_format(number: usize) -> Result<FloatFormat, Malformed> {
    FloatFormat::ALL.get(number).copied().ok_or(Malformed::Syntax("it names an unknown float format"))
}

/// Reads the descriptor at the start of `bytes`. Only zero bytes, such as a C string's end, may follow it.
pub fn read(bytes: &[u8]) -> Result<Record, Malformed> {
    let mut reader =
        Reader(bytes.strip_prefix(MAGIC).ok_or(Malformed::Syntax("it does not start with TPK"))?);
    let version = reader.bytes(1)?[0];
    if version != FORMAT_VERSION {
        return Err(Malformed::Version(version));
    }
    let name = reader.text()?;
    let mut record = RecordBuilder::default();
    for _ in 0..reader.unsigned::<usize>()? {
        reader.member(&mut record)?;
    }
    let mut record = record.finish(name).map_err(Malformed::Layout)?;
    if let Some(rest) = reader.0.strip_prefix(&[LOGICAL]) {
        reader.0 = rest;
        let mut next = || {
            let numbers = [reader.unsigned()?, reader.unsigned()?];
            Logical::from_numbers(numbers).ok_or(Malformed::Syntax("it names an unknown form of a member"))
        };
        let logical = record.members().map(|_| next()).collect::<Result<_, _>>()?;
        record = record.with_logical(logical).map_err(Malformed::Layout)?;
    }
    if reader.0.iter().any(|&byte| byte != 0) {
        return Err(Malformed::Syntax("it goes on after its last member"));
    }
    Ok(record)
}
