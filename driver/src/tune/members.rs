//! The float members under search, and the table of results.

use anyhow::Result;
use tightpack_layout::{Bits, Element, Kind, Member, RecordBuilder, tuning::Key};

use crate::{
    patch,
    report::{Report, Reported},
    search::format::{Format, Scalar, Style, spell},
    table,
};

/// A float member. Records with equal descriptors share one.
pub struct Tunable {
    pub key: Key,
    pub name: String,
    pub declared: Format,
    pub scalar: Scalar,
    pub count: u64,
}

/// What a search has made of a member.
#[derive(Clone, Copy)]
pub struct Tuned {
    pub key: Key,
    /// The bits with which the test passes. The format has the margin too.
    pub needed: u64,
    pub format: Format,
}

pub fn floats(reported: &Reported) -> impl Iterator<Item = (usize, Tunable)> {
    reported.record.members().enumerate().filter_map(|(index, member)| {
        let is_wide_grid = matches!(member.kind, Kind::Grid(grid) if grid.native.width() > Bits(64));
        let declared = Format::of(&member).filter(|_| !is_wide_grid)?;
        let (key, name) = (Key::new(&reported.record, index), format!("{}::{}", reported.name, member.name));
        Some((
            index,
            Tunable {
                key,
                name,
                declared,
                scalar: Scalar::Float { size: member.size.0 },
                count: member.count,
            },
        ))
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

pub fn find(all: &[Tuned], reported: &Reported, index: usize) -> Option<Tuned> {
    all.iter().copied().find(|it| it.key == Key::new(&reported.record, index))
}

/// A member of a record, in the format that it is to have.
pub fn changed<'a>(all: &[Tuned], reported: &'a Reported, index: usize) -> Member<'a> {
    let member = reported.record.member(index);
    let new = || find(all, reported, index)?.format.on(Element::Float(member.kind.native()?), member.size);
    new().map_or(member, |new| Member { kind: new.kind, ..member })
}

/// The sizes of a record before and after the choice.
fn total(reported: &Reported, all: &[Tuned]) -> Result<String> {
    let mut builder = RecordBuilder::default();
    (0..reported.packed.len()).try_for_each(|index| builder.push(&changed(all, reported, index)))?;
    let (name, storage) = (&reported.name, builder.finish("")?.storage().0);
    Ok(match &reported.sizes {
        Some(sizes) => {
            let (tuned, declared, natural) = (sizes.with_storage(storage), sizes.size, sizes.natural_size);
            format!("{name}: {tuned} bytes, from {declared} as declared and {natural} unpacked\n")
        }
        None => format!("{name}: {storage} bytes of packed members, from {}\n", reported.record.storage().0),
    })
}

/// One line for each member and for each record that the test uses. `all` has nothing for an unused member.
pub fn results(report: &Report, all: &[Tuned]) -> Result<String> {
    let (mut rows, mut totals, mut unused) = (Vec::new(), String::new(), Vec::new());
    for reported in &report.records {
        if floats(reported).all(|(index, _)| find(all, reported, index).is_none()) {
            unused.extend(floats(reported).next().map(|_| reported.name.as_str()));
            continue;
        }
        for (index, Tunable { name, declared, .. }) in floats(reported) {
            let (source, tuned) = (&reported.packed[index], find(all, reported, index));
            let style = if patch::is_rust(source.file.as_ref()) { Style::Rust } else { Style::Brackets };
            let attribute =
                tuned.map_or("(the test does not use it)".into(), |it| spell(&it.format.attributes(), style));
            let [old, new] = [reported.record.member(index), changed(all, reported, index)]
                .map(|it| it.total_width().0 as f64 / 8.0);
            let (needed, place) =
                (tuned.map_or(declared.bits(), |it| it.needed), format!("{}:{}", source.file, source.line));
            rows.push([
                name,
                declared.bits().to_string(),
                needed.to_string(),
                (old - new).to_string(),
                attribute,
                place,
            ]);
        }
        totals += &total(reported, all)?;
    }
    if !unused.is_empty() {
        totals += &format!("The test uses no float of: {}\n", unused.join(", "));
    }
    let table = table::render("", ["member", "declared", "needed", "bytes saved", "write", "at"], &rows);
    Ok(format!("{table}\n{totals}"))
}
