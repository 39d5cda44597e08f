//! Emits the new value of a pointer. One into a packed member is a marker, which the common lowering removes.

use std::{cell::RefCell, collections::HashMap};

use tightpack_layout::Bits;

use crate::{
    llvm::{Builder, IntPredicate, Module, Type, Value},
    markers,
    retype::{
        address::Term,
        numbers::gcd,
        plan::{Hop, Path, Spot},
        records::{Home, Id, Records},
    },
};

pub struct Emitter<'a> {
    pub module: Module,
    pub records: &'a Records,
    descriptors: RefCell<HashMap<Id, Value>>,
}

fn sum(b: &Builder, constant: i64, parts: impl Iterator<Item = Value>) -> Value {
    let constant = (constant != 0).then(|| b.index(constant as u64));
    parts.chain(constant).reduce(|left, right| b.add(left, right)).unwrap_or(b.index(0))
}

/// A term in units of `unit` bytes, of which it is a multiple.
fn in_units(b: &Builder, (index, stride): Term, unit: i64) -> Value {
    let (index, common) = (b.resize_signed(index, Bits(64)), gcd(stride, unit));
    let whole = if unit == common { index } else { b.divide_exactly(index, (unit / common) as u128) };
    if stride == common { whole } else { b.mul(whole, (stride / common) as u128) }
}

fn step(b: &Builder, ty: Type, pointer: Value, count: Value, in_bounds: bool) -> Value {
    if count.is_zero() { pointer } else { b.typed_step(ty, pointer, &[count], in_bounds) }
}

impl<'a> Emitter<'a> {
    pub fn new(module: Module, records: &'a Records) -> Self {
        Emitter { module, records, descriptors: RefCell::default() }
    }

    fn bytes(&self, count: i64) -> Type {
        self.module.int(Bits(8)).array(count as u64)
    }

    fn field(&self, b: &Builder, start: Value, id: Id, field: usize, in_bounds: bool) -> Value {
        let (record, int, pointer) = (&self.records[id], self.module.int(Bits(32)), self.module.pointer());
        let select =
            |index| b.typed_step(record.packed, start, &[int.zero(), int.constant(index as u128)], in_bounds);
        let (member, layout) = match (record.fields[field].home, &record.layout) {
            (Home::Plain { index, .. }, _) => return select(index),
            (Home::Packed { member, .. }, Some(layout)) => (member, layout),
            _ => unreachable!("no path leads into padding"),
        };
        let mut descriptors = self.descriptors.borrow_mut();
        let descriptor = descriptors
            .entry(id)
            .or_insert_with(|| self.module.add_constant("tightpack.descriptor", &layout.descriptor()));
        let storage = b.pointer_cast(select(record.packed.field_types().len() - 1), pointer);
        let view = self.module.declare(markers::VIEW, pointer.function(&[pointer, pointer, int, pointer]));
        b.pointer_cast(
            b.call(view, &[storage, *descriptor, int.constant(member as u128), pointer.zero()]),
            start.ty(),
        )
    }

    fn look_up(&self, b: &Builder, start: Value, id: Id, offset: Value, fields: &[usize]) -> Value {
        let record = &self.records[id];
        // Division that rounds down, also below zero.
        let sign = b.ashr(offset, 63);
        let index = b.xor(b.divide(b.xor(offset, sign), record.size as u128), sign);
        let (start, offset) =
            (step(b, record.packed, start, index, false), b.sub(offset, b.mul(index, record.size as u128)));
        let candidate = |&index: &usize| {
            let field = &record.fields[index];
            let unit = if field.is_packed() { field.element } else { 1 };
            let count = b.divide(b.sub(offset, field.start as u128), unit as u128);
            (field.start, step(b, self.bytes(unit), self.field(b, start, id, index, false), count, false))
        };
        let later = |(_, earlier), (start, pointer)| {
            (start, b.select(b.compare(IntPredicate::UGE, offset, start as u128), pointer, earlier))
        };
        fields.iter().map(candidate).reduce(later).map_or(start, |(_, pointer)| pointer)
    }

    pub fn pointer(&self, b: &Builder, path: &Path) -> Value {
        path.hops.iter().fold(path.root, |pointer, hop| match *hop {
            Hop::Records { record, count, ref terms } => {
                let record = &self.records[record];
                let index = sum(b, count, terms.iter().map(|&term| in_units(b, term, record.size)));
                step(b, record.packed, pointer, index, path.in_bounds)
            }
            Hop::Field { record, field } => self.field(b, pointer, record, field, path.in_bounds),
            Hop::Bytes { count, ref terms } => {
                // The steps between may leave the field.
                let in_bounds = path.in_bounds && terms.len() + usize::from(count != 0) == 1;
                let moved = terms
                    .iter()
                    .fold(pointer, |it, &(index, stride)| step(b, self.bytes(stride), it, index, in_bounds));
                step(b, self.module.int(Bits(8)), moved, b.index(count as u64), in_bounds)
            }
            Hop::Lookup { record, count, ref terms, ref fields } => {
                let offset = sum(b, count, terms.iter().map(|&term| in_units(b, term, 1)));
                self.look_up(b, pointer, record, offset, fields)
            }
        })
    }

    /// The same for a path from a global, without terms and into no packed member.
    pub fn constant(&self, path: &Path) -> Value {
        let distance = |hop: &Hop| match *hop {
            Hop::Records { record, count, .. } => count.wrapping_mul(self.records[record].new_size),
            Hop::Field { record, field } => self.records[record].fields[field].new_start,
            Hop::Bytes { count, .. } | Hop::Lookup { count, .. } => count,
        };
        let distance = path.hops.iter().map(distance).fold(0, i64::wrapping_add);
        path.root
            .constant_step(self.module.int(Bits(8)), &[self.module.int(Bits(64)).constant(distance as u128)])
    }

    /// A number such that those of two spots in one array are as far apart as they are natively.
    pub fn number(&self, b: &Builder, spot: &Spot) -> Value {
        let record = &self.records[spot.record];
        let address = b.pointer_cast(self.pointer(b, &spot.path), self.module.int(Bits(64)));
        let start = b.mul(b.divide(address, record.new_size as u128), record.size as u128);
        sum(b, spot.offset, [start].into_iter())
    }
}
