//! The pass's part in following pointers into other files. `docs/development.md` has the whole course.

pub mod merge;
pub mod stash;

use std::env;

use tightpack_layout::lto::PHASE;
pub use tightpack_layout::lto::Phase;

use crate::llvm::Module;

/// The named metadata that holds a module's stash.
const STASH: &str = "tightpack.stash";
/// The named metadata that holds what a module wants from other files.
pub const WANTS: &str = "tightpack.wants";

/// The phase that the driver has named, if the module goes to an ELF linker. Code for a GPU does not.
pub fn phase(module: Module) -> Option<Phase> {
    Phase::from_name(&env::var(PHASE).ok()?).filter(|_| crate::layout_check::has_elf_linker(module))
}

/// Whether more files may yet come into sight.
pub fn may_defer(module: Module) -> bool {
    matches!(phase(module), Some(Phase::Compile | Phase::Search))
}

pub fn add_note(module: Module, list: &str, note: &[u8]) {
    module.add_named_node(list, module.tuple(&[module.bytes_node(note)]));
}
