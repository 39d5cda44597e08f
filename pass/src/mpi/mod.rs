//! Generates the functions that build MPI datatypes.

use crate::llvm::Module;

/// Says whether the module changed.
pub fn run(_module: Module) -> bool {
    false
}
