//! Hands MPI views, and the Rust front end's notes on records, to `tightpack layout` and `tightpack tune`.
//!
//! ```text
//! @__TIGHTPACK_REPORT = c"{...}\n"   ->   the line {...} at the end of the file $TIGHTPACK_REPORT
//! ```
//!
//! Sizes are known only to constant evaluation, which cannot write files. So each note is a static with a line of
//! JSON in it. The Clang front end writes such lines itself. The module stays as it is.

use std::{env, fs::OpenOptions, io::Write};

use tightpack_layout::mpi::View;

use crate::{llvm::Module, mpi};

/// Part of the symbol of each note.
const NOTE: &str = "__TIGHTPACK_REPORT";

fn quoted(text: &str) -> String {
    let escape =
        |c: char| if c < ' ' || c == '"' || c == '\\' { format!("\\u{:04x}", c as u32) } else { c.into() };
    format!("\"{}\"", text.chars().map(escape).collect::<String>())
}

fn view_line(view: &View) -> String {
    let unnamed: Vec<_> = view.unnamed.iter().map(|name| quoted(name)).collect();
    format!(
        "{{\"record\":{},\"extent\":{},\"name\":{},\"size\":{},\"unnamed\":[{}]}}\n",
        quoted(&view.record),
        view.datatype.extent.0,
        quoted(&view.name),
        view.datatype.size().0,
        unnamed.join(",")
    )
}

fn append(module: Module) {
    let Some(path) = env::var_os("TIGHTPACK_REPORT").filter(|path| !path.is_empty()) else { return };
    let notes = module.globals().filter(|global| global.name().contains(NOTE));
    let mut lines: Vec<u8> =
        notes.filter_map(|note| note.constant_contents()?.bytes(module)).flatten().collect();
    lines.extend(mpi::views(module).iter().flat_map(|view| view_line(view).into_bytes()));
    if lines.is_empty() {
        return;
    }
    // One write, because other compilers append at the same time.
    let file = OpenOptions::new().append(true).create(true).open(&path);
    if let Err(error) = file.and_then(|mut file| file.write_all(&lines)) {
        module.error(&format!("tightpack: cannot write the report '{}': {error}", path.display()));
    }
}

pub fn run(module: Module) -> bool {
    append(module);
    false
}
