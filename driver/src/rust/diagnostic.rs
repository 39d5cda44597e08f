//! The parts of rustc's JSON diagnostics that we read.

use std::{iter, ops::Range};

use serde::Deserialize;

#[derive(Clone, Deserialize)]
pub struct Diagnostic {
    pub message: String,
    level: String,
    code: Option<Code>,
    pub spans: Vec<Span>,
}

#[derive(Clone, Deserialize)]
struct Code {
    code: String,
}

#[derive(Clone, Deserialize)]
pub struct Span {
    pub file_name: String,
    byte_start: usize,
    byte_end: usize,
    pub is_primary: bool,
    pub label: Option<String>,
    expansion: Option<Box<Expansion>>,
}

#[derive(Clone, Deserialize)]
struct Expansion {
    span: Span,
}

impl Diagnostic {
    /// The error in a line of rustc's output, if it is one and has a place.
    pub fn error(line: &[u8]) -> Option<Diagnostic> {
        serde_json::from_slice(line)
            .ok()
            .filter(|it: &Diagnostic| it.level == "error" && !it.spans.is_empty())
    }

    /// Such as `E0502`, or empty.
    pub fn code(&self) -> &str {
        self.code.as_ref().map_or("", |code| &code.code)
    }

    pub fn primary(&self) -> &Span {
        self.spans.iter().find(|span| span.is_primary).unwrap_or(&self.spans[0])
    }
}

impl Span {
    pub fn range(&self) -> Range<usize> {
        self.byte_start..self.byte_end
    }

    pub fn says(&self, words: &str) -> bool {
        self.label.as_ref().is_some_and(|label| label.contains(words))
    }

    /// This span, and the macro calls that it comes from.
    pub fn with_callers(&self) -> impl Iterator<Item = &Span> {
        iter::successors(Some(self), |span| span.expansion.as_ref().map(|expansion| &expansion.span))
    }
}
