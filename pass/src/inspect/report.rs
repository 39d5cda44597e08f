//! Hands the Rust front end's notes on records to `tightpack layout` and `tightpack tune`.
//!
//! Sizes are known only to constant evaluation, which cannot write files. So each note is a static with a line of
//! JSON in it. The Clang front end writes such lines itself.

use std::{env, fs::OpenOptions, io::Write};

use crate::llvm::Module;

/// Part of the symbol of each note.
const NOTE: &str = "__TIGHTPACK_REPORT";

pub fn append(module: Module) {
    let Some(path) = env::var_os("TIGHTPACK_REPORT").filter(|path| !path.is_empty()) else { return };
    let notes = module.globals().filter(|global| global.name().contains(NOTE));
    let lines: Vec<u8> = notes.filter_map(|note| note.constant_contents()?.bytes(module)).flatten().collect();
    if lines.is_empty() {
        return;
    }
    // One write, because other compilers append at the same time.
    let file = OpenOptions::new().append(true).create(true).open(&path);
    if let Err(error) = file.and_then(|mut file| file.write_all(&lines)) {
        module.error(&format!("tightpack: cannot write the report '{}': {error}", path.display()));
    }
}
