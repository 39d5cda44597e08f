//! Tests of the layout crate: against a naive model, on malformed descriptors, and against golden files.

mod descriptors;
mod golden;
#[path = "../model/mod.rs"]
mod model;
mod records;

use model::{DOUBLE, FLOAT, Field, Format, QUAD, Scalar, X87};
use proptest::{collection::vec, prelude::*};
use tightpack_layout::{
    Argument::Integer, Attribute, Bytes, Declared, Element, FloatFormat, Member, Record, RecordBuilder,
    Written,
};

/// In the order of [`FloatFormat::ALL`].
const FORMATS: &[Format] = &[FLOAT, DOUBLE, X87, QUAD];

fn fields() -> impl Strategy<Value = Vec<Field>> {
    vec(model::strategies::field(FORMATS), 1..10)
}

fn pack() -> Written<'static> {
    Attribute::Pack.with(&[]).unwrap()
}

fn range(min: i128, max: i128) -> Written<'static> {
    Attribute::Range.with(&[Integer(min), Integer(max)]).unwrap()
}

fn mantissa(bits: i128) -> Written<'static> {
    Attribute::Mantissa.with(&[Integer(bits)]).unwrap()
}

/// The layout crate's member for a model's, made as a front end makes it.
fn member<'a>(name: &'a str, field: &'a Field) -> Member<'a> {
    let (element, attribute) = match &field.scalar {
        Scalar::Bool => (Element::Bool, pack()),
        Scalar::Range(integer, min, max) => {
            (if integer.signed { Element::Signed } else { Element::Unsigned }, range(*min, *max))
        }
        Scalar::Enum(_, values) => (Element::Enum(values), pack()),
        Scalar::Float(format, kept) => {
            let index = FORMATS.iter().position(|known| known == format).unwrap();
            (Element::Float(FloatFormat::ALL[index]), mantissa((*kept).into()))
        }
    };
    let declared = Declared { element, size: Bytes(field.scalar.size() as u64), count: field.count() as u64 };
    Member { group: field.group, ..Member::new(name, declared, &[attribute]).unwrap() }
}

fn record(fields: &[Field]) -> Record {
    let mut builder = RecordBuilder::default();
    for (index, field) in fields.iter().enumerate() {
        builder.push(&member(&format!("m{index}"), field)).unwrap();
    }
    builder.finish("Sample").unwrap()
}

/// The storage of a record whose members have these native elements.
fn storage(record: &Record, values: &[Vec<u128>]) -> Vec<u8> {
    let mut bytes = vec![0; record.storage().0 as usize];
    for (index, member) in record.members().enumerate() {
        for (element, &native) in values[index].iter().enumerate() {
            record.placement(index).store(&member, element as u64, native, &mut bytes);
        }
    }
    bytes
}
