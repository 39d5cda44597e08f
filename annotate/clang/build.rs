//! Compiles the C++ that reaches Clang's syntax tree, which has no C API that can change it.

use std::{env, error::Error};

fn main() -> Result<(), Box<dyn Error>> {
    for input in ["cpp", "src", "cbindgen.toml"] {
        println!("cargo::rerun-if-changed={input}");
    }
    let out = env::var("OUT_DIR")?;
    let header = cbindgen::Builder::new().with_config(cbindgen::Config::from_file("cbindgen.toml")?);
    header.with_src("src/lib.rs").generate()?.write_to_file(format!("{out}/rust.h"));
    // A few steps need members that Clang keeps private. Each release gets its own build anyway.
    Ok(tightpack_llvm_config::compile(
        "clang",
        &["cpp/all.cpp"],
        &["-fno-access-control", "-isystem", &out],
        |it| it.has_clang(),
    )?)
}
