//! Tells tools and debuggers about the module's records.

use crate::llvm::Module;

/// Runs before the markers are lifted, and says whether the module changed.
pub fn before(module: Module) -> bool {
    crate::precision::prepare(module)
}

/// Runs after the lowering.
pub fn after(_module: Module) {}
