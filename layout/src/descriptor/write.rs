//! Writes descriptors, also during constant evaluation.

use super::{MAGIC, tag};
use crate::{FORMAT_VERSION, Kind, Member, Rounding};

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
        match member.kind {
            Kind::Bool => self.unsigned(tag::BOOL),
            Kind::Range(min, max) => {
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
            Kind::Float(format, kept) => {
                let is_rounded = !matches!(member.rounding, Rounding::Truncate);
                self.unsigned(if is_rounded { tag::ROUNDED_FLOAT } else { tag::FLOAT });
                self.unsigned(format as u128);
                self.unsigned(kept.0 as u128);
                if is_rounded {
                    self.unsigned(member.rounding as u128);
                }
            }
            Kind::Bitset(bits) => {
                self.unsigned(tag::BITSET);
                self.unsigned(bits.0 as u128);
            }
        }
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
