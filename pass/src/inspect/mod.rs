//! Tells tools and debuggers about the module's records.

mod debug_types;
mod gdb;
mod report;

use tightpack_layout::descriptor;

use crate::{llvm::Module, metadata, precision};

/// Part of the name of a constant in which a front end leaves a descriptor for debuggers.
const DESCRIPTOR_NOTE: &str = "__tightpack_debug_descriptor";

/// Runs before the markers are lifted, and says whether the module changed.
pub fn before(module: Module) -> bool {
    report::append(module);
    let has_members = gdb::is_served(module) && debug_types::show_members(module);
    if has_members {
        gdb::add_printer(module);
        // A record that only constants fill has no marker.
        let notes = module.globals().filter(|global| global.name().contains(DESCRIPTOR_NOTE));
        let descriptors: Vec<_> = notes.filter_map(|note| note.constant_contents()?.bytes(module)).collect();
        let records = descriptors.iter().flat_map(|bytes| descriptor::read(bytes));
        records.for_each(|record| gdb::add_layout(module, &record));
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
