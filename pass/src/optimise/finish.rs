//! Expands the conversions that `expand` has not seen, as at `-O0`, and deletes their declarations.
//!
//! ```text
//! declare decode
//! x = decode(code)   ->   x = bitcast(zext(code) << 29)
//! ```
//!
//! Nothing defines these functions, so this runs at the end of every pipeline, also before link-time optimisation.

use crate::{codec, llvm::Module};

pub fn run(module: Module) -> bool {
    codec::expand_all(module)
}
