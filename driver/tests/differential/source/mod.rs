//! Writes a program as source text.

mod attributes;
mod c;
mod c_addresses;
mod c_bindings;
mod c_records;
mod c_statements;
mod rust;
mod rust_kernels;
mod rust_pointers;

use crate::{program::Program, support::Language};

/// The name of the source file, and its text.
pub fn write(program: &Program, language: Language) -> (&'static str, String) {
    match language {
        Language::C => ("program.c", c::program(program, false)),
        Language::Cxx => ("program.cpp", c::program(program, true)),
        Language::Rust => ("program.rs", rust::program(program)),
    }
}

fn styled<const N: usize>(style: usize, spellings: [String; N]) -> String {
    spellings[style % N].clone()
}

/// Lines, one level further in.
fn indent(lines: impl IntoIterator<Item = String>) -> String {
    let text = lines.into_iter().collect::<Vec<_>>().join("\n");
    text.lines().map(|line| format!("    {line}\n")).collect()
}

fn list(items: impl IntoIterator<Item = String>) -> String {
    items.into_iter().collect::<Vec<_>>().join(", ")
}
