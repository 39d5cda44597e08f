//! Converts the initialisers of globals.

use std::collections::BTreeMap;

use tightpack_layout::Bytes;

use crate::{
    llvm::{Module, Node, Type, Value},
    retype::{
        address::size,
        records::{Field, Home, Id, Records},
    },
};

/// The parts of a struct or an array, each with its offset.
fn parts(module: Module, ty: Type) -> Vec<(Type, i64)> {
    match ty.array_length() {
        Some(length) => {
            (0..length as i64).map(|index| (ty.element(0), index * size(module, ty.element(0)))).collect()
        }
        None => (0..)
            .zip(ty.field_types())
            .map(|(index, it)| (it, module.field_offset(ty, index).0 as i64))
            .collect(),
    }
}

/// `contents`, which lies at `offset`, with other pointers at some offsets.
pub fn with_pointers(module: Module, contents: Value, offset: i64, pointers: &BTreeMap<i64, Value>) -> Value {
    let ty = contents.ty();
    match pointers.range(offset..offset + size(module, ty)).next() {
        None => contents,
        Some((_, &pointer)) if ty.is_pointer() => pointer,
        Some(_) => {
            let parts = contents.operands().zip(parts(module, ty));
            let changed = |(part, (_, start))| with_pointers(module, part, offset + start, pointers);
            ty.aggregate(&parts.map(changed).collect::<Vec<_>>())
        }
    }
}

/// The bits of the element of a packed field that lies at `offset` in a constant.
pub fn native_bits(module: Module, constant: Value, field: &Field, offset: i64) -> Option<u128> {
    let (ty, width) = (field.ty.innermost(), field.ty.innermost().scalar_width()?);
    let as_bits = |whole, offset| module.read_constant(whole, module.int(width), Bytes(offset as u64));
    // LLVM reads an i1 or an x87 float only in its own type.
    let exact = module.read_constant(constant, ty, Bytes(offset as u64));
    let bits = exact.and_then(|it| as_bits(it, 0)).or_else(|| as_bits(constant, offset))?;
    if bits.is_undefined() { Some(0) } else { Some(Node::from(bits).integer()? as u128 & width.mask()) }
}

/// Reads a native initialiser, whatever type it was written in.
pub struct Reader<'a> {
    pub module: Module,
    pub records: &'a Records,
    pub contents: Value,
}

impl Reader<'_> {
    fn load(&self, ty: Type, offset: i64) -> Option<Value> {
        self.module.read_constant(self.contents, ty, Bytes(offset as u64))
    }

    fn record(&self, id: Id, offset: i64) -> Option<Value> {
        let record = &self.records[id];
        let (mut values, mut storage) =
            (Vec::new(), vec![0; record.layout.as_ref().map_or(0, |it| it.storage().0 as usize)]);
        for field in &record.fields {
            match (field.home, &record.layout) {
                (Home::Plain { .. }, _) => values.push(self.read(field.ty, offset + field.start)?),
                (Home::Packed { member: index, .. }, Some(layout)) => {
                    let (member, placement) = (layout.member(index), layout.placement(index));
                    for number in 0..member.count {
                        let native = native_bits(
                            self.module,
                            self.contents,
                            field,
                            offset + field.start + number as i64 * field.element,
                        )?;
                        placement.store(&member, number, native, &mut storage);
                    }
                }
                _ => {}
            }
        }
        if let Some(size) = record.layout.as_ref().map(|it| it.alignment()) {
            let word = self.module.int(size.bits());
            let number = |bytes: &[u8]| bytes.iter().rfold(0, |high, &byte| high << 8 | u128::from(byte));
            let words = Vec::from_iter(storage.chunks(size.0 as usize).map(|it| word.constant(number(it))));
            values.push(word.array(words.len() as u64).aggregate(&words));
        }
        Some(record.packed.aggregate(&values))
    }

    /// The packed form of the value of the native type `ty` at `offset`.
    pub fn read(&self, ty: Type, offset: i64) -> Option<Value> {
        let (record, packed) = (self.records.of(ty), self.records.converted(ty));
        match self.load(ty, offset) {
            _ if size(self.module, ty) == 0 => Some(packed.zero()),
            Some(value) if value.is_zero() => Some(packed.zero()),
            Some(value) if record.is_none() => Some(value),
            _ if ty.is_struct() && record.is_some() => self.record(record?, offset),
            _ if ty.is_aggregate() => {
                let parts =
                    parts(self.module, ty).into_iter().map(|(part, start)| self.read(part, offset + start));
                Some(packed.aggregate(&parts.collect::<Option<Vec<_>>>()?))
            }
            _ => None,
        }
    }
}
