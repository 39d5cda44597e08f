//! Whose code a function is. That matters only in Rust: see `follow/foreign.rs`.

use std::{env, sync::LazyLock};

use tightpack_layout::crates;
pub use tightpack_library::authors::Author;

use crate::llvm::Value;

/// Without the driver's list of crates, all code is the user's.
pub fn of(function: Value) -> Author {
    static OWN: LazyLock<Option<String>> = LazyLock::new(|| env::var(crates::OWN).ok());
    let Some(own) = &*OWN else { return Author::User };
    tightpack_library::authors::of(
        &function.name(),
        |name| own.split(',').any(|it| it == name),
        &crates::VECTORS,
    )
}

/// Whether the user's code may take the place of a call, and still be known as the user's.
pub fn stays_known(call: Value) -> bool {
    of(call.function()) != Author::Foreign
}
