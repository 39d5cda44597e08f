//! Selects the parts of a record that a view carries, and writes them down for the pass.

use super::{Basic, Field, MAGIC, Role, Route, Shape, tag, text::equal};
use crate::{Bytes, FORMAT_VERSION};

/// What [`describe`] found.
#[derive(Clone, Copy, Debug)]
pub struct Described {
    /// The length of the whole description.
    pub length: usize,
    /// The bytes that the view sends of each record.
    pub size: Bytes,
}

struct Writer<'a> {
    record: &'a Shape<'a>,
    named: &'a [Route],
    out: &'a mut [u8],
    length: usize,
}

const fn same_group(a: &Field<'_>, b: &Field<'_>) -> bool {
    matches!((a.role, b.role), (Role::Grouped(a), Role::Grouped(b)) if equal(a, b))
}

/// Whether the bytes of a packed group already belong to an earlier member.
const fn repeats_group(fields: &[Field<'_>], index: usize) -> bool {
    let (field, mut earlier) = (&fields[index], index);
    while earlier > 0 && matches!(field.role, Role::Grouped(_)) {
        earlier -= 1;
        let other = &fields[earlier];
        if other.offset.0 == field.offset.0 && other.shape.size().0 != 0 && same_group(other, field) {
            return true;
        }
    }
    false
}

const fn step(route: Route, index: usize) -> Route {
    route.then(index).expect("a checked route leads to nothing that is nested too deeply")
}

impl Writer<'_> {
    const fn bytes(&mut self, mut bytes: &[u8]) {
        while let [byte, rest @ ..] = bytes {
            if self.length < self.out.len() {
                self.out[self.length] = *byte;
            }
            (self.length, bytes) = (self.length + 1, rest);
        }
    }

    /// LEB128.
    const fn numbers(&mut self, mut numbers: &[u64]) {
        while let [number, rest @ ..] = numbers {
            let mut value = *number;
            while value >= 0x80 {
                self.bytes(&[value as u8 | 0x80]);
                value >>= 7;
            }
            self.bytes(&[value as u8]);
            numbers = rest;
        }
    }

    const fn text(&mut self, text: &str) {
        self.numbers(&[text.len() as u64]);
        self.bytes(text.as_bytes());
    }

    /// Whether the view names the part at `route`, something around it, or something in it.
    const fn names(&self, route: Route) -> bool {
        let mut left = self.named;
        while let [named, rest @ ..] = left {
            if route.starts_with(named) || named.starts_with(&route) {
                return true;
            }
            left = rest;
        }
        false
    }

    const fn names_group(&self, fields: &[Field<'_>], index: usize, parent: Route) -> bool {
        let mut other = 0;
        while other < fields.len() && matches!(fields[index].role, Role::Grouped(_)) {
            if same_group(&fields[other], &fields[index]) && self.names(step(parent, other)) {
                return true;
            }
            other += 1;
        }
        false
    }

    /// Writes what the view carries of the part at `route`, and returns its size.
    const fn part(&mut self, shape: &Shape<'_>, offset: Bytes, route: Route) -> u64 {
        let (element, count) = shape.flattened();
        match *element {
            Shape::Basic(basic, size) => self.numbers(&[tag::BLOCK, offset.0, count, basic as u64, size.0]),
            Shape::Raw(_) => self.numbers(&[tag::BLOCK, offset.0, shape.size().0, Basic::Uint8 as u64, 1]),
            Shape::Struct(fields, stride) => {
                self.numbers(&[tag::REPEAT, offset.0, count, stride.0]);
                return self.fields(fields, route).saturating_mul(count);
            }
            Shape::Array(..) | Shape::Refused(_) => unreachable!(),
        }
        shape.size().0
    }

    const fn fields(&mut self, fields: &[Field<'_>], parent: Route) -> u64 {
        let (mut size, mut index) = (0u64, 0);
        while index < fields.len() {
            let (field, route) = (&fields[index], step(parent, index));
            let is_named = self.names(route);
            let is_carried = is_named || self.names_group(fields, index, parent);
            if is_carried && !is_named {
                self.numbers(&[tag::UNNAMED]);
                self.text(route.spelled(self.record).as_str());
            }
            if is_carried && !repeats_group(fields, index) {
                size = size.saturating_add(self.part(field.shape, field.offset, route));
            }
            index += 1;
        }
        self.numbers(&[tag::END]);
        size
    }
}

/// Writes as much as `out` holds of the description of a view of the struct `record`. `names` are those of the
/// record and of the view, and `named` holds routes into `record`.
pub const fn describe(names: [&str; 2], record: &Shape<'_>, named: &[Route], out: &mut [u8]) -> Described {
    let mut writer = Writer { record, named, out, length: 0 };
    writer.bytes(MAGIC);
    writer.bytes(&[FORMAT_VERSION]);
    writer.text(names[0]);
    writer.text(names[1]);
    writer.numbers(&[record.size().0]);
    let size = Bytes(writer.fields(record.fields(), Route::ROOT));
    Described { length: writer.length, size }
}
