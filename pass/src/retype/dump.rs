//! `-fpostprocessing-output-dump`: prints the physical structs and the rewritten IR.

use std::{env, fmt::Write as _, io::Write as _};

use tightpack_layout::Record;

use crate::{llvm::Module, metadata};

/// The environment variable by which the driver passes the flag on.
const SWITCH: &str = "TIGHTPACK_DUMP";

fn describe(record: &Record) -> String {
    let mut text = format!("; struct {}: {} bytes of storage\n", record.name(), record.storage().0);
    for (index, member) in record.members().enumerate() {
        let place = record.placement(index);
        let (name, count, width) = (member.name, member.count, member.width().0);
        let start = place.group_start.bits().0 + place.offset.0;
        _ = writeln!(text, ";   {name}: {count} x {width} bits, from bit {start}");
    }
    text
}

/// Prints to standard error, as comments and IR that LLVM can read again.
pub fn run(module: Module) {
    if env::var_os(SWITCH).is_none_or(|value| value.is_empty() || value == "0") {
        return;
    }
    let records =
        module.named_nodes(metadata::KIND).into_iter().filter_map(|it| metadata::read_record(it).ok());
    let text: String = records.map(|record| describe(&record)).chain([module.listing()]).collect();
    // A reader that has gone away is no reason to fail the build.
    _ = std::io::stderr().write_all(text.as_bytes());
}
