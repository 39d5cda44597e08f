//! Compiles the few lines of C++ that reach what LLVM's C API lacks.

use std::{fs, io};

fn main() -> io::Result<()> {
    let folder = "src/llvm/shim";
    println!("cargo::rerun-if-changed={folder}");
    let sources = fs::read_dir(folder)?.map(|entry| Ok(entry?.path())).collect::<io::Result<Vec<_>>>()?;
    tightpack_llvm_config::compile(
        sources.iter().filter(|path| path.extension() == Some("cpp".as_ref())),
        &[],
    );
    Ok(())
}
