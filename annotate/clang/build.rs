//! Compiles the C++ that reaches Clang's syntax tree, which has no C API that can change it.

fn main() {
    println!("cargo::rerun-if-changed=cpp");
    // A few steps need members that Clang keeps private. The plugin is tied to one release anyway.
    tightpack_llvm_config::compile(["cpp/all.cpp"], &["-fno-access-control"]);
}
