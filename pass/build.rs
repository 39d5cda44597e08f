//! Compiles the few lines of C++ that reach what LLVM's C API lacks.

fn main() {
    let shim = "src/llvm/shim.cpp";
    println!("cargo::rerun-if-changed={shim}");
    tightpack_llvm_config::compile(shim, &[]);
}
