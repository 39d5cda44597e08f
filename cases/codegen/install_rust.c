// The scripts take a Rust from rustup if no plugin will fit the user's, and change no default.

// RUN: mkdir bin other && printf '#!/bin/sh\necho "release: 1.99.0"; echo "LLVM version: 23.1.0"\n' > bin/rustc
// RUN: printf '#!/bin/sh\necho "$*" >> calls; case $1 in run) exit 1;; which) echo "$PWD/other/rustc";; esac\n' > bin/rustup
// RUN: printf '#!/bin/sh\necho "release: 1.95.0"; echo "LLVM version: 22.1.2"\n' > other/rustc && chmod +x bin/* other/*
// RUN: (PATH=$PWD/bin:$PATH TIGHTPACK_LLVM=22; source %S/../../scripts/rust.sh; echo "$RUSTUP_TOOLCHAIN"; rustc -vV) 2>&1 \
// RUN:   | FileCheck %s
// CHECK: Your Rust is 1.99, on LLVM 23. Using Rust 1.95 from rustup instead
// CHECK-NEXT: 1.95
// CHECK-NEXT: release: 1.95.0
// RUN: grep '^toolchain install 1.95' calls && not grep -e default -e override calls && rm calls

// One that fits is kept.
// RUN: (PATH=$PWD/other:$PWD/bin:$PATH TIGHTPACK_LLVM=22; source %S/../../scripts/rust.sh) 2>&1 | count 0 && test ! -e calls
