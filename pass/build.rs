//! Compiles the few lines of C++ that reach what LLVM's C API lacks.

use std::{fs, io};

fn main() -> io::Result<()> {
    let folder = "src/llvm/shim";
    println!("cargo::rerun-if-changed={folder}");
    let mut sources = fs::read_dir(folder)?.map(|entry| Ok(entry?.path())).collect::<io::Result<Vec<_>>>()?;
    sources.retain(|path| path.extension() == Some("cpp".as_ref()));
    tightpack_llvm_config::compile("pass", &sources, &[], |_| true)
}
