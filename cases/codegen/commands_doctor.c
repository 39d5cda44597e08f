// `tightpack doctor`, help and completions.
// RUN: tightpack doctor | FileCheck %s --check-prefix=WELL -DLLVM=%llvm
// WELL: ok plugin
// WELL-NEXT: ok clang {{.*}}version [[LLVM]].
// WELL-NEXT: ok rustc {{.*}}on LLVM {{[0-9]+}}
// WELL-NEXT: ok opt {{.*}}version [[LLVM]].
// WELL-NEXT: ok MPI
// WELL-NEXT: ok gdb

// RUN: { tightpack doctor 2> complaints || true; } | true; not grep panicked complaints

// RUN: mkdir bin && printf '#!/bin/sh\necho "clang version 18.1.0; LLVM version: 18.1.0"\n' > old && chmod +x old
// RUN: driver=$(command -v tightpack); ! TIGHTPACK_CLANG=$PWD/old RUSTC=$PWD/old PATH=$PWD/bin "$driver" doctor > found 2>&1
// RUN: FileCheck %s --check-prefix=ILL < found
// ILL: broken clang {{.*}}old is on LLVM 18.1.0
// ILL-NEXT: mend: install clang-22
// ILL-NEXT: broken rustc {{.*}}old is on LLVM 18.1.0
// ILL-NEXT: mend: run `rustup override set
// ILL: absent MPI needed only for MPI views
// ILL-NEXT: mend: install libopenmpi-dev
// ILL: tightpack: error: broken: clang, rustc

// RUN: for command in '' layout tune completions; do tightpack $command --help | grep '^Examples:'; done
// RUN: source <(tightpack completions bash); COMP_WORDS=(tightpack tune --ti); COMP_CWORD=2; \
// RUN:   _tightpack tightpack --ti tune; test "${COMPREPLY[*]}" = --timeout
// RUN: tightpack completions zsh | grep '#compdef tightpack' && tightpack completions fish | grep doctor
