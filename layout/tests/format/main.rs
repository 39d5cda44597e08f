//! Tests of the layout crate: against a naive model and exact arithmetic, on malformed descriptors, and against golden files.

// Only the library has to build on old releases of Rust.
#![allow(clippy::incompatible_msrv)]

mod atomics;
mod attributes;
mod descriptors;
mod exact;
mod floats;
mod golden;
mod grids;
mod hdf5;
#[path = "../model/mod.rs"]
mod model;
mod records;
mod sentinels;

use model::{DOUBLE, FLOAT, Field, Format, QUAD, Scalar, X87};
use proptest::{collection::vec, option, prelude::*, sample::select};
use tightpack_layout::{
    Argument::{Integer, Real, Word},
    Attribute, Bytes, Declared, Element, FloatFormat, Member, Mistake, Record, RecordBuilder, Rounding,
    Written,
};

/// In the order of [`FloatFormat::ALL`].
const FORMATS: &[Format] = &[FLOAT, DOUBLE, X87, QUAD];

fn fields() -> impl Strategy<Value = Vec<Field>> {
    vec(model::strategies::field(FORMATS), 1..10)
}

fn modes() -> impl Strategy<Value = Option<Rounding>> {
    let mode = prop_oneof![1 => Just(Rounding::Truncate), 2 => select(&Rounding::ALL)];
    option::weighted(0.7, mode)
}

fn bare(attribute: Attribute) -> Written<'static> {
    attribute.with(&[]).unwrap()
}

fn pack() -> Written<'static> {
    bare(Attribute::Pack)
}

fn range(min: i128, max: i128) -> Written<'static> {
    Attribute::Range.with(&[Integer(min), Integer(max)]).unwrap()
}

fn mantissa(bits: i128) -> Written<'static> {
    Attribute::Mantissa.with(&[Integer(bits)]).unwrap()
}

fn exponent(min: i128, max: i128) -> Written<'static> {
    Attribute::Exponent.with(&[Integer(min), Integer(max)]).unwrap()
}

/// `fixed` or `periodic`.
fn steps(attribute: Attribute, min: f64, max: f64, bits: i128) -> Written<'static> {
    attribute.with(&[Real(min), Real(max), Integer(bits)]).unwrap()
}

fn also(value: i128) -> Written<'static> {
    Attribute::Also.with(&[Integer(value)]).unwrap()
}

fn rounding(mode: Rounding) -> Written<'static> {
    Attribute::Rounding.with(&[Word(mode.name())]).unwrap()
}

fn float_element(format: Format) -> Element<'static> {
    Element::Float(FloatFormat::ALL[FORMATS.iter().position(|&known| known == format).unwrap()])
}

fn scalar<'a>(element: Element<'a>, size: u64, attributes: &[Written<'a>]) -> Result<Member<'a>, Mistake> {
    Member::new("m", Declared { element, size: Bytes(size), count: 1 }, attributes)
}

fn float(format: Format, attributes: &[Written<'static>]) -> Result<Member<'static>, Mistake> {
    scalar(float_element(format), Scalar::Float(format, 1).size() as u64, attributes)
}

/// The layout crate's member for a model's, made as a front end makes it.
fn member<'a>(name: &'a str, field: &'a Field) -> Member<'a> {
    let (element, attribute) = match &field.scalar {
        Scalar::Bool => (Element::Bool, pack()),
        Scalar::Range(integer, min, max) => {
            (if integer.signed { Element::Signed } else { Element::Unsigned }, range(*min, *max))
        }
        Scalar::Enum(_, values) => (Element::Enum(values), pack()),
        Scalar::Float(format, kept) => (float_element(*format), mantissa((*kept).into())),
    };
    let declared = Declared { element, size: Bytes(field.scalar.size() as u64), count: field.count() as u64 };
    Member { group: field.group, ..Member::new(name, declared, &[attribute]).unwrap() }
}

fn record_of(members: &[Member<'_>]) -> Record {
    let mut builder = RecordBuilder::default();
    for (index, member) in members.iter().enumerate() {
        builder.push(&Member { name: &format!("m{index}"), ..*member }).unwrap();
    }
    builder.finish("Sample").unwrap()
}

fn record(fields: &[Field]) -> Record {
    record_of(&Vec::from_iter(fields.iter().map(|field| member("m", field))))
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
