// The set-up script asks for a missing program, also where a folder has its name, as `cmake` has in the
// checkout. With no `apt-get` on the path, it lists the packages and installs nothing.

// RUN: mkdir bin cmake make && ln -s "$(command -v uname)" bin/
// RUN: not env -u LLVM_CONFIG -u TIGHTPACK_LLVM PATH=%t/bin CARGO_HOME=%t "$BASH" %S/../../scripts/setup.sh --tests 2>&1 | FileCheck %s

// CHECK: Debian packages: {{.*}} make cmake
// CHECK: set TIGHTPACK_LLVM
