//! Tells tools and debuggers about the module's records.

mod debug_types;
mod gdb;
mod report;

use crate::{llvm::Module, metadata, precision};

/// Runs before the markers are lifted, and says whether the module changed.
pub fn before(module: Module) -> bool {
    report::append(module);
    let has_members = gdb::is_served(module) && debug_types::show_members(module);
    if has_members {
        gdb::add_printer(module);
    }
    precision::prepare(module) | has_members
}

/// Runs after the lowering.
pub fn after(module: Module) {
    if gdb::is_served(module) {
        let records = module.named_nodes(metadata::KIND).into_iter().flat_map(metadata::read_record);
        records.for_each(|record| gdb::add_layout(module, &record));
    }
}
