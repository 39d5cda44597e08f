//! LLVM behind safe functions. All `unsafe` of the pass is here, and nothing here knows the rest of the pass.
//!
//! Handles are untyped and `Copy`, because the pass walks arbitrary instructions. Every `unsafe` block rests on
//! two invariants: a handle is not used after its object was erased, and a method for one kind of value is only
//! called on that kind.
#![allow(clippy::undocumented_unsafe_blocks)]

mod analyses;
mod atomics;
mod bitcode;
mod builder;
mod call;
mod debug_tree;
mod distances;
pub mod emit;
mod entry;
mod errors;
mod floats;
mod function;
pub mod inspecting;
mod loops;
mod metadata;
mod module;
mod pipeline;
pub mod retyping;
mod specialising;
mod types;
mod value;
mod vectors;
mod versions;

pub use analyses::{Analyses, Optimiser, Scev};
pub use atomics::Order;
pub use builder::Builder;
pub use debug_tree::Form;
pub(crate) use entry::export;
pub use entry::{Plugin, describe};
pub use function::Block;
pub use inkwell::{FloatPredicate, IntPredicate};
pub use llvm_sys::{LLVMLinkage as Linkage, LLVMOpcode as Opcode};
pub use loops::{Loop, Shape};
pub use metadata::Node;
pub use module::Module;
pub use pipeline::{Passes, Point, Position};
pub use types::Type;
pub use value::{Use, Value};

use std::ffi::{CString, c_char};

/// Copies text that LLVM owns.
fn text(start: *const c_char, length: usize) -> String {
    if start.is_null() {
        return String::new();
    }
    String::from_utf8_lossy(unsafe { std::slice::from_raw_parts(start.cast(), length) }).into_owned()
}

fn c_text(text: &str) -> CString {
    CString::new(text.replace('\0', " ")).unwrap_or_default()
}
