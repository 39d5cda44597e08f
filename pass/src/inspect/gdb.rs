//! Puts a pretty-printer for packed members, and the layouts that it needs, into the section that gdb runs.
//!
//! ```text
//! !tightpack = !{!"Cell", ...}   ->   @__tightpack_gdb_HASH = c"PYTHON", section ".debug_gdb_scripts"
//! ```
//!
//! Only a module with debug information that goes into an ELF file gets them. No instruction changes.

use tightpack_layout::{Coding, FloatFormat, Kind, Member, Record, Seen};

use crate::{llvm::Module, metadata};

const SECTION: &str = ".debug_gdb_scripts";
/// Opens an entry that holds Python text.
const PYTHON_TEXT: char = '\x04';

/// Whether the module is meant for a debugger, and goes into an ELF file.
pub fn is_served(module: Module) -> bool {
    let triple = module.triple();
    module.has_debug_information() && (triple.contains("-linux") || triple.contains("bsd"))
}

fn add_script(module: Module, name: &str, script: &str) {
    let symbol = format!("__tightpack_gdb_{name}");
    if module.global(&symbol).is_none() {
        module.add_to_section(
            SECTION,
            &symbol,
            format!("{PYTHON_TEXT}tightpack-{name}\n{script}\0").as_bytes(),
        );
    }
}

pub fn add_printer(module: Module) {
    add_script(module, "printer", include_str!("printer.py"));
}

/// A Python string in which nothing is code.
fn quoted(text: &str) -> String {
    let escape = |c: char| if c.is_ascii_alphanumeric() { c.into() } else { format!("\\U{:08x}", c as u32) };
    format!("'{}'", text.chars().map(escape).collect::<String>())
}

/// The last three arguments of `narrow` in `printer.py`.
fn native_fields(native: FloatFormat) -> String {
    format!("{}, {}, {}", native.head().0 - 1, native.mantissa().0, u8::from(native.has_integer_bit()))
}

/// The name of the function in `printer.py` that reads a code, and its arguments.
fn reading(member: &Member<'_>, seen: Seen) -> String {
    if let (Seen::Optional(half), Coding::Integer(extension), Kind::Range(_, _, Some(none))) =
        (seen, member.coding(), member.kind)
    {
        return format!("'optional', ({}, {none}, {})", extension.least(member.width()), half.bits().0);
    }
    match member.coding() {
        Coding::Integer(extension) => format!("'window', ({},)", extension.least(member.width())),
        Coding::Sentinel { min, max, also, origin } => {
            format!("'sentinel', ({min}, {max}, {also}, {origin})")
        }
        Coding::Table { .. } => {
            let natives = (0..=member.width().mask()).map(|code| format!("{},", member.decode(code)));
            format!("'table', ({})", natives.collect::<String>())
        }
        Coding::Float(float) => {
            let (mantissa, exponent, least) =
                (float.mantissa.0, float.exponent_width().0, float.exponent_range().0);
            format!("'narrow', ({mantissa}, {exponent}, {least}, {})", native_fields(float.native))
        }
        Coding::Grid(grid) => {
            let [step, origin, least] = [grid.step, grid.origin, grid.least()].map(f64::to_bits);
            let first = grid.extension().least(grid.width);
            format!("'grid', ({first}, {step}, {origin}, {least}, {})", native_fields(grid.native))
        }
    }
}

/// Adds one row a member, with the fields of `Layout` in `printer.py`.
pub fn add_layout(module: Module, record: &Record) {
    let row = |(index, member): (usize, Member<'_>)| {
        let (placement, seen) = (record.placement(index), record.seen(index));
        let offset = placement.group_start.bits().0 + placement.offset.0;
        let numbers = [
            record.storage().0,
            offset,
            placement.extent(&member).0,
            member.width().0,
            member.count,
            if let Seen::Optional(half) = seen { 2 * half.0 } else { member.size.0 },
        ];
        let numbers = numbers.map(|number| number.to_string()).join(", ");
        let words =
            placement.per_word(&member).map(|count| format!(", {count}, {}", placement.word.bits().0));
        format!(
            "({}, {}, {numbers}, {}{}),\n",
            quoted(record.name()),
            quoted(member.name),
            reading(&member, seen),
            words.unwrap_or_default()
        )
    };
    let rows: String = record.members().enumerate().map(row).collect();
    // gdb runs entries in any order, so the rows wait in the one place that all can reach.
    let script =
        format!("import gdb\nvars(gdb.current_objfile()).setdefault('tightpack', []).extend([\n{rows}])\n");
    add_script(module, &format!("{:016x}", record.fingerprint()), &script);
}

/// Adds the layouts of the records that were lowered.
pub fn run(module: Module) -> bool {
    if !is_served(module) {
        return false;
    }
    let records = module.named_nodes(metadata::KIND).into_iter().flat_map(metadata::read_record);
    records.for_each(|record| add_layout(module, &record));
    true
}
