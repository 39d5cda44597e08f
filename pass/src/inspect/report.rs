//! Hands MPI views, and the Rust front end's notes on records, to `tightpack layout` and `tightpack tune`.
//!
//! ```text
//! @__TIGHTPACK_REPORT = c"{...}\n"   ->   the line {...} at the end of the file $TIGHTPACK_REPORT
//! ```
//!
//! Sizes are known only to constant evaluation, which cannot write files. So each note is a static with a line of
//! JSON in it. The Clang front end writes such lines itself. The module stays as it is.

use std::{env, fs::OpenOptions, io::Write};

use serde_json::json;
use tightpack_layout::mpi::View;

use crate::{llvm::Module, mpi};

const REPORT: &str = "TIGHTPACK_REPORT";
/// Part of the symbol of each note.
const NOTE: &str = "__TIGHTPACK_REPORT";

fn view_line(view: &View) -> String {
    let View { record, name, datatype, unnamed } = view;
    let line = json!({"record": record, "extent": datatype.extent.0, "name": name, "size": datatype.size().0, "unnamed": unnamed});
    format!("{line}\n")
}

/// Appends to the file that a variable names, in one write, because other compilers append at the same time.
pub fn append(module: Module, variable: &str, lines: &[u8]) {
    let Some(path) = env::var_os(variable).filter(|path| !path.is_empty() && !lines.is_empty()) else {
        return;
    };
    let file = OpenOptions::new().append(true).create(true).open(&path);
    if let Err(error) = file.and_then(|mut file| file.write_all(lines)) {
        module.error(&format!("tightpack: cannot write the report '{}': {error}", path.display()));
    }
}

pub fn run(module: Module) -> bool {
    if env::var_os(REPORT).is_some() {
        let notes = module.globals().filter(|global| global.name().contains(NOTE));
        let mut lines: Vec<u8> =
            notes.filter_map(|note| note.constant_contents()?.bytes(module)).flatten().collect();
        lines.extend(mpi::views(module).iter().flat_map(|view| view_line(view).into_bytes()));
        append(module, REPORT, &lines);
    }
    false
}
