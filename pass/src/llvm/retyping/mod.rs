//! What packing a struct type in plain IR needs of LLVM.

mod attributes;
mod bounds;
mod debug;
mod objects;
mod shapes;

pub use attributes::Position;
pub use bounds::Bounds;
pub use debug::{DebugKind, DebugMember};
