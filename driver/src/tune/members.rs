//! The float members under search, and the table of results.

use anyhow::Result;
use tightpack_layout::{Bits, Float, Kind, Member, RecordBuilder, tuning::Key};

use crate::{
    report::{Report, Reported},
    table,
};

/// A float member. Records with equal descriptors share one.
pub struct Tunable {
    pub key: Key,
    pub name: String,
    pub declared: u64,
    pub count: u64,
}

fn floats(reported: &Reported) -> impl Iterator<Item = (usize, Tunable)> {
    reported.record.members().enumerate().filter_map(|(index, member)| {
        let Kind::Float(float) = member.kind else { return None };
        let (key, name) = (Key::new(&reported.record, index), format!("{}::{}", reported.name, member.name));
        Some((index, Tunable { key, name, declared: float.mantissa.0, count: member.count }))
    })
}

pub fn all(report: &Report) -> Vec<Tunable> {
    let mut members: Vec<Tunable> = Vec::new();
    for (_, member) in report.records.iter().flat_map(floats) {
        if members.iter().all(|known| known.key != member.key) {
            members.push(member);
        }
    }
    members
}

/// The sizes of a record before and after the choice.
fn total(reported: &Reported, chosen: &impl Fn(Key) -> Option<u64>) -> Result<String> {
    let mut builder = RecordBuilder::default();
    for (index, member) in reported.record.members().enumerate() {
        let kind = match (member.kind, chosen(Key::new(&reported.record, index))) {
            (Kind::Float(float), Some(bits)) => Kind::Float(Float { mantissa: Bits(bits), ..float }),
            (kind, _) => kind,
        };
        builder.push(&Member { kind, ..member })?;
    }
    let (name, storage) = (&reported.name, builder.finish("")?.storage().0);
    Ok(match &reported.sizes {
        Some(sizes) => {
            let (tuned, declared, natural) = (sizes.with_storage(storage), sizes.size, sizes.natural_size);
            format!("{name}: {tuned} bytes, from {declared} as declared and {natural} unpacked\n")
        }
        None => format!("{name}: {storage} bytes of packed members, from {}\n", reported.record.storage().0),
    })
}

/// What to write for a member. The exponents are spelled out, since a name such as `binary16` implies a mantissa.
fn attribute(member: Member<'_>, bits: u64, is_rust: bool) -> String {
    match (member.kind, is_rust) {
        (Kind::Float(Float { exponents: Some((min, max)), .. }), true) => {
            format!("#[mantissa({bits})] #[exponent({min}, {max})]")
        }
        (Kind::Float(Float { exponents: Some((min, max)), .. }), false) => {
            format!("[[clang::mantissa({bits}), tightpack::exponent({min}, {max})]]")
        }
        (_, true) => format!("#[mantissa({bits})]"),
        (_, false) => format!("[[clang::mantissa({bits})]]"),
    }
}

/// One line for each member and for each record that the test uses. `chosen` has nothing for an unused member.
pub fn results(report: &Report, chosen: impl Fn(Key) -> Option<u64>) -> Result<String> {
    let (mut rows, mut totals, mut unused) = (Vec::new(), String::new(), Vec::new());
    for reported in &report.records {
        if floats(reported).all(|(_, member)| chosen(member.key).is_none()) {
            unused.extend(floats(reported).next().map(|_| reported.name.as_str()));
            continue;
        }
        for (index, Tunable { key, name, declared, count }) in floats(reported) {
            let (source, bits) = (&reported.packed[index], chosen(key));
            let attribute = match bits {
                None => "(the test does not use it)".into(),
                Some(bits) => attribute(reported.record.member(index), bits, source.file.ends_with(".rs")),
            };
            let bits = bits.unwrap_or(declared);
            let saved = ((declared - bits) * count) as f64 / 8.0;
            let place = format!("{}:{}", source.file, source.line);
            rows.push([name, declared.to_string(), bits.to_string(), saved.to_string(), attribute, place]);
        }
        totals += &total(reported, &chosen)?;
    }
    if !unused.is_empty() {
        totals += &format!("The test uses no float of: {}\n", unused.join(", "));
    }
    let table = table::render("", ["member", "declared", "needed", "bytes saved", "write", "at"], &rows);
    Ok(format!("{table}\n{totals}"))
}
