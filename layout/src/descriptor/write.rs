//! Writes descriptors, also during constant evaluation.

use super::{LOGICAL, MAGIC, element, tag};
use crate::{Argument, Element, FORMAT_VERSION, Float, Kind, Logical, Member, Written};

struct Writer<'a> {
    out: &'a mut [u8],
    length: usize,
}

impl Writer<'_> {
    const fn bytes(&mut self, bytes: &[u8]) {
        let mut i = 0;
        while i < bytes.len() && self.length + i < self.out.len() {
            self.out[self.length + i] = bytes[i];
            i += 1;
        }
        self.length += bytes.len();
    }

    /// LEB128.
    const fn unsigned(&mut self, mut value: u128) {
        while value >= 0x80 {
            self.bytes(&[value as u8 | 0x80]);
            value >>= 7;
        }
        self.bytes(&[value as u8]);
    }

    /// Zigzag, then LEB128.
    const fn signed(&mut self, value: i128) {
        self.unsigned(((value << 1) ^ (value >> 127)) as u128);
    }

    const fn text(&mut self, text: &str) {
        self.unsigned(text.len() as u128);
        self.bytes(text.as_bytes());
    }

    const fn member(&mut self, member: &Member<'_>) {
        self.text(member.name);
        self.text(member.group);
        self.unsigned(member.size.0 as u128);
        self.unsigned(member.count as u128);
        if member.is_atomic {
            self.unsigned(tag::ATOMIC);
        }
        match member.kind {
            Kind::Bool => self.unsigned(tag::BOOL),
            Kind::Range(min, max, None) => {
                self.unsigned(tag::RANGE);
                self.signed(min);
                self.signed(max);
            }
            Kind::Enum(mut values) => {
                self.unsigned(tag::ENUM);
                self.unsigned(values.len() as u128);
                while let [value, rest @ ..] = values {
                    self.signed(*value);
                    values = rest;
                }
            }
            Kind::Float(Float { native, mantissa, exponents: None, is_signed: true }) => {
                self.unsigned(if member.stated_rounding.is_some() { tag::ROUNDED_FLOAT } else { tag::FLOAT });
                self.unsigned(native as u128);
                self.unsigned(mantissa.0 as u128);
                if let Some(mode) = member.stated_rounding {
                    self.unsigned(mode as u128);
                }
            }
            Kind::Bitset(bits) => {
                self.unsigned(tag::BITSET);
                self.unsigned(bits.0 as u128);
            }
            _ => self.spelled(member),
        }
    }

    const fn attribute(&mut self, written: &Written<'_>) {
        self.text(written.attribute().definition().name);
        let mut arguments = written.arguments();
        while let [argument, rest @ ..] = arguments {
            match *argument {
                Argument::Integer(value) => self.signed(value),
                Argument::Real(value) => self.unsigned(value.to_bits() as u128),
                Argument::Word(word) => self.text(word),
                Argument::Other => unreachable!(),
            }
            arguments = rest;
        }
    }

    const fn spelled(&mut self, member: &Member<'_>) {
        let (declared, attributes) = member.spelling();
        self.unsigned(tag::SPELLED);
        self.unsigned(match declared {
            Element::Signed => element::SIGNED,
            Element::Unsigned => element::UNSIGNED,
            Element::Float(native) => element::FIRST_FLOAT + native as usize,
            _ => unreachable!(),
        } as u128);
        let mut attributes = attributes.as_slice();
        while let [next, rest @ ..] = attributes {
            if let Some(written) = next {
                self.attribute(written);
            }
            attributes = rest;
        }
        self.text("");
    }
}

/// Writes as much of a record's descriptor as `out` holds, and returns the whole length.
pub const fn write(name: &str, mut members: &[Member<'_>], out: &mut [u8]) -> usize {
    let mut writer = Writer { out, length: 0 };
    writer.bytes(MAGIC);
    writer.bytes(&[FORMAT_VERSION]);
    writer.text(name);
    writer.unsigned(members.len() as u128);
    while let [member, rest @ ..] = members {
        writer.member(member);
        members = rest;
    }
    writer.length
}

/// The same for a front end that states its logical struct.
pub const fn write_with_logical(
    name: &str,
    members: &[Member<'_>],
    mut logical: &[Logical],
    out: &mut [u8],
) -> usize {
    let mut writer = Writer { length: write(name, members, out), out };
    writer.bytes(&[LOGICAL]);
    while let [next, rest @ ..] = logical {
        let [offset, seen] = next.numbers();
        writer.unsigned(offset as u128);
        writer.unsigned(seen as u128);
        logical = rest;
    }
    writer.length
}
