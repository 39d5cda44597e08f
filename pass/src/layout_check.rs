//! Lets the linker find object files that disagree on a record's layout.
//!
//! ```text
//! @__tightpack_layout.HASH.Cell   ->   @"tightpack: these files disagree on the layout of struct Cell",
//!                                          comdat($__tightpack_layout.HASH.Cell)
//! ```
//!
//! Each file defines one strong symbol per record, named after the error. It sits in a COMDAT group whose key
//! holds the layout's hash. The linker keeps one group per key: files that agree leave one definition, and
//! files that do not leave two, which it reports with the names of both. That takes an ELF linker; for any other
//! the symbol is private.

use crate::llvm::{Linkage, Module, Value};

/// The start of the name of a front end's note, which goes on with `HASH.RECORD`.
const NOTE: &str = "__tightpack_layout.";

pub fn has_elf_linker(module: Module) -> bool {
    let triple = module.triple();
    triple.contains("-linux") || triple.contains("bsd")
}

fn convert(module: Module, note: Value) {
    // Some characters mean something to an assembler or a linker, even in a quoted name.
    let is_safe = |c: char| c.is_ascii_alphanumeric() || "_:<>*&() .-".contains(c);
    let escape = |c: char| if is_safe(c) { c.to_string() } else { format!("${:x}", c as u32) };
    let key: String = note.name().replace(", ", " ").chars().map(escape).collect();
    let record = key[NOTE.len()..].split_once('.').map_or("", |(_, record)| record);
    note.set_name(&format!("tightpack: these files disagree on the layout of struct {record}"));
    if has_elf_linker(module) {
        module.define_once_per_key(note, &key);
    } else {
        note.set_linkage(Linkage::LLVMPrivateLinkage);
    }
}

/// Converts the module's notes, and says whether it had any.
pub fn run(module: Module) -> bool {
    let notes: Vec<_> = module.globals().filter(|global| global.name().starts_with(NOTE)).collect();
    notes.iter().for_each(|&note| convert(module, note));
    !notes.is_empty()
}
