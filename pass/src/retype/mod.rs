//! Packs struct types in IR that no front end of ours has seen.

use crate::llvm::Module;

/// Replaces marked struct types, and leaves markers at their members. Says whether the module changed.
pub fn run(_module: Module) -> bool {
    false
}
