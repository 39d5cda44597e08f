//! Puts a pretty-printer for packed members, and the layouts that it needs, into the section that gdb runs.
//!
//! ```text
//! !tightpack = !{!"Cell", ...}   ->   @__tightpack_gdb_HASH = c"PYTHON", section ".debug_gdb_scripts"
//! ```
//!
//! Only a module with debug information that goes into an ELF file gets them. No instruction changes.

use tightpack_layout::{Member, Record, Seen};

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

/// The name of the function in `printer.py` that reads a code, and its arguments.
fn reading(member: &Member<'_>, seen: Seen) -> String {
    let (name, arguments) = tightpack_layout::reading(member, seen);
    format!("'{name}', ({})", arguments.iter().map(|argument| format!("{argument},")).collect::<String>())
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
