// `tightpack rustc`, and the driver as a wrapper of one rustc command.

// RUN: cp %S/driver_inputs/cell.rs .
// RUN: %rustc cell.rs && ./cell | grep -x 'on size=1 level=42'
// RUN: echo -Cllvm-args=-load-pass-plugin=%plugin > flags
// RUN: tightpack "$(command -v rustc)" %rustflags @flags -Cpasses=tightpack -O cell.rs
// RUN: ./cell | grep -x 'on size=1 level=42'

// Without the plugin the wrapper does not pack, whatever it inherits.
// RUN: TIGHTPACK_PACKING=1 tightpack "$(command -v rustc)" %rustflags cell.rs
// RUN: ./cell | grep -x 'off size=8 level=42'

// RUN: not %rustc cell.rs -Cllvm-args=-load-pass-plugin=gone.so 2>&1 | grep "no plugin at 'gone.so'"

// The language stays the stable one, unless the user asks for more.
// RUN: not %rustc --emit=metadata %s 2>&1 | grep 'E0725.*never_type'
// RUN: not %rustc --crate-name driver_rustc --emit=metadata %s 2>&1 | grep 'E0725.*never_type'
// RUN: echo 'fn main() { print!(env!("RUSTC_BOOTSTRAP")) }' | %rustc --crate-name shown - && ./shown | grep -x shown
// RUN: RUSTC_BOOTSTRAP=driver_rustc %rustc --crate-name driver_rustc --emit=metadata %s
// RUN: diff <(rustc --print=cfg) <(tightpack rustc --print=cfg @flags)
// RUN: diff <(rustc -vV) <(tightpack rustc -vV)

#![feature(never_type)]

fn main() {}
