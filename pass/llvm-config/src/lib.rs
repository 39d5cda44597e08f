//! The versions of LLVM that tightpack serves, and where a build script finds them.

mod abi;
#[cfg(feature = "cc")]
mod compile;
mod installation;

pub use abi::{Abi, mismatch};
#[cfg(feature = "cc")]
pub use compile::compile;
pub use installation::{ARCHIVES, Installation, LIST};
