//! A record's layout for the eye: a table of members, a map of bits, and totals.

use super::model::{Holds, Member, Packed, Record, Span, Steps};
use crate::table;

const BITS_PER_ROW: u64 = 64;
const PADDING: char = '.';

/// What stands for a member in the map.
fn letter(index: usize) -> char {
    ('a'..='z').chain('A'..='Z').cycle().nth(index % 52).unwrap_or('?')
}

fn counted(count: u64, unit: &str) -> String {
    format!("{count} {unit}{}", if count == 1 { "" } else { "s" })
}

fn steps(kind: &str, Steps { min, max, step, rounding }: &Steps) -> String {
    format!("{kind} [{min:?}, {max:?}), step {step:.2e}, {rounding}")
}

fn holds(packed: &Packed) -> String {
    let each = match &packed.holds {
        Holds::Bool => "false or true".into(),
        Holds::Range { min, max, also: None } => format!("{min} to {max}"),
        Holds::Range { min, max, also: Some(also) } => format!("{min} to {max}, also {also}"),
        Holds::Enum { values } => counted(values.len() as u64, "value"),
        Holds::Float { mantissa, exponent, nonnegative, rounding } => {
            let exponent =
                exponent.map(|(min, max)| format!(", exponent {min} to {max}")).unwrap_or_default();
            format!(
                "mantissa {mantissa}{exponent}{}, {rounding}",
                if *nonnegative { ", nonnegative" } else { "" }
            )
        }
        Holds::Fixed(it) => steps("fixed", it),
        Holds::Periodic(it) => steps("periodic", it),
        Holds::Bitset => {
            return format!("bit set{}", if packed.atomic_word_bits.is_some() { "; atomic" } else { "" });
        }
    };
    let elements =
        (packed.count > 1).then(|| format!("{} x {}", packed.count, counted(packed.element_bits, "bit")));
    let words = packed.atomic_word_bits.map(|bits| format!("atomic, in words of {bits} bits"));
    Vec::from_iter([each].into_iter().chain(elements).chain(words)).join("; ")
}

fn members(record: &Record) -> String {
    let row = |key: char, span: Span, name: &str, packed: Option<&Packed>| {
        let offset = format!("{}:{}", span.bit_offset / 8, span.bit_offset % 8);
        let [ty, group, holds] =
            packed.map(|it| [it.ty.clone(), it.group.clone(), holds(it)]).unwrap_or_default();
        (span.bit_offset, [key.into(), offset, span.bits.to_string(), name.into(), ty, group, holds])
    };
    let members = record.members.iter().enumerate();
    let members = members.map(|(index, it)| row(letter(index), it.span, &it.name, it.packed.as_ref()));
    let mut rows: Vec<_> =
        members.chain(record.padding.iter().map(|&gap| row(PADDING, gap, "(padding)", None))).collect();
    rows.sort_by_key(|(offset, _)| *offset);
    let rows: Vec<_> = rows.into_iter().map(|(_, row)| row).collect();
    table::render("  ", ["", "byte:bit", "bits", "member", "type", "group", "holds"], &rows)
}

/// One character a bit, the lowest first. Of many equal rows, only the first and the last are shown.
fn map(members: &[Member], size: u64) -> String {
    let owner = |bit| members.iter().position(|it| (it.span.bit_offset..it.span.end()).contains(&bit));
    let edges = || members.iter().flat_map(|it| [it.span.bit_offset, it.span.end()]).chain([8 * size]);
    let (mut text, mut start) = (String::new(), 0);
    while start < 8 * size {
        text += &format!("  {:>6} ", start / 8);
        for bit in start..(start + BITS_PER_ROW).min(8 * size) {
            text.extend(
                (bit % 8 == 0).then_some(' ').into_iter().chain([owner(bit).map_or(PADDING, letter)]),
            );
        }
        text.push('\n');
        let equal_rows =
            edges().filter(|&edge| edge > start).min().map_or(0, |edge| edge - start) / BITS_PER_ROW;
        if equal_rows > 3 {
            text += "       *\n";
            start += (equal_rows - 2) * BITS_PER_ROW;
        }
        start += BITS_PER_ROW;
    }
    text
}

fn title(record: &Record) -> String {
    let place = record.file.iter().zip(record.line).map(|(file, line)| format!(" ({file}:{line})"));
    let sizes = match (record.size, record.natural_size.zip(record.align)) {
        (Some(size), Some((natural, align))) => {
            format!("{}, {natural} unpacked, aligned to {align}", counted(size, "byte"))
        }
        (Some(size), None) => counted(size, "byte"),
        (None, _) => format!("generic; its packed members take {}", counted(record.storage_size, "byte")),
    };
    format!("{}{}: {sizes}\n", record.name, place.collect::<String>())
}

pub fn record(record: &Record) -> String {
    let mut text = title(record);
    if !record.members.is_empty() {
        let size = record.size.unwrap_or(record.storage_size);
        text += &format!("\n{}\n{}\n", members(record), map(&record.members, size));
        text += &format!("  padding: {}\n", counted(record.padding_bits, "bit"));
    }
    for group in &record.groups {
        let name = if group.name.is_empty() { "(unnamed)" } else { &group.name };
        text += &format!("  group {name}: {} at byte {}\n", counted(group.size, "byte"), group.offset);
    }
    for view in &record.views {
        text += &format!("  MPI view {}: {}", view.name, counted(view.size, "byte"));
        if !view.unnamed.is_empty() {
            text += &format!(", with {} from the same groups", view.unnamed.join(", "));
        }
        text.push('\n');
    }
    text
}
