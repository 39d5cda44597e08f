// The ways to run cargo with the plugin. They share one target folder, so each must also make cargo rebuild
// what the one before has left there.

// The dependencies are those of our own lock file, which are downloaded already.
// RUN: cp -r %S/driver_inputs/workspace/. %S/../../Cargo.lock . && mkdir .cargo
// RUN: printf '[net]\noffline = true\n[build]\nrustflags = ["--cfg=configured"]\n' > .cargo/config.toml
// RUN: echo "tightpack = { path = '$(realpath %S/../../annotate)' }" >> records/Cargo.toml

// RUN: cargo run | grep -x 'size=8 level=42 host=8 nightly=false'

// A wrapper that was there before still runs, and flags from cargo's configuration still apply.
// RUN: printf '#!/bin/sh\necho "$@" >> "$0.log"\nexec "$@"\n' > wrapper && chmod +x wrapper
// RUN: RUSTC_WRAPPER=%t/wrapper tightpack cargo run | grep -x 'size=1 level=42 host=1 nightly=false'
// RUN: grep -e '-Zllvm-plugins=.*--crate-name records.*--cfg=configured' wrapper.log
// RUN: tightpack cargo build 2>&1 | not grep Compiling

// RUN: tightpack cargo test -p records | grep -c -e 'is_packed ... ok' -e 'Cell (line.* ok' | grep -x 3
// RUN: tightpack cargo clippy -p records -- -D warnings
// RUN: tightpack cargo doc -p records --no-deps && grep level target/doc/records/struct.Cell.html

// RUN: cargo run | grep -x 'size=8 level=42 host=8 nightly=false'

// With `--target`, cargo keeps RUSTFLAGS from build scripts, which are then wholly unpacked.
// RUN: export RUSTC_WRAPPER=tightpack RUSTFLAGS="-Cllvm-args=-load-pass-plugin=$(tightpack plugin-path)"; \
// RUN:   cargo run | grep -x 'size=1 level=42 host=1 nightly=false'; \
// RUN:   RUSTFLAGS+=' -Cpasses=tightpack' cargo run --target "$(rustc --print host-tuple)" \
// RUN:   | grep -x 'size=1 level=42 host=8 nightly=false'
