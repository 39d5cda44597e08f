//! What differs between releases of Rust: before 1.88, a macro cannot ask where a token is.

use std::path::PathBuf;

use proc_macro::Span;

pub struct Place {
    /// As `file!()` has it.
    pub file: String,
    /// Where it can be read.
    pub local_file: Option<PathBuf>,
    pub line: usize,
    pub column: usize,
}

#[rustversion::since(1.88)]
#[allow(clippy::incompatible_msrv)]
pub fn place(span: Span) -> Option<Place> {
    Some(Place { file: span.file(), local_file: span.local_file(), line: span.line(), column: span.column() })
}

#[rustversion::before(1.88)]
pub fn place(_: Span) -> Option<Place> {
    None
}
