// The vectors of other crates as members, and references into the crates of a workspace, in both profiles.
// needs: llvm 20, as the newest nalgebra asks for Rust 1.90

// RUN: cp -r %S/rust_inputs/vectors/. %S/../../Cargo.lock .
// RUN: tightpack="tightpack = { path = '$(realpath %S/../../annotate)'"; echo "$tightpack }" >> shapes/Cargo.toml; \
// RUN:   echo "$tightpack, features = ['glam', 'nalgebra', 'num-complex', 'ultraviolet'] }" >> Cargo.toml

// RUN: cargo run > unpacked
// RUN: tightpack cargo run 2> errors | diff unpacked - && tail -n 1 errors | grep -Fx '[114, 73, 40]'
// RUN: tightpack cargo run --release | diff unpacked -

// With an older version than the newest, and no lock file.
// RUN: mkdir -p older/src && cd older && export CARGO_TARGET_DIR=../target && \
// RUN:   printf '[package]\nname = "older"\nedition = "2024"\n[workspace]\n[dependencies]\nglam = "0.25"\n' > Cargo.toml && \
// RUN:   echo "tightpack = { path = '$(realpath %S/../../annotate)', features = ['glam'] }" >> Cargo.toml && \
// RUN:   echo '#[tightpack::packed] pub struct Mote(#[binary16] pub glam::Vec3);' > src/lib.rs && \
// RUN:   tightpack fix --allow-no-vcs --allow-dirty --lib && grep -c 'name = "glam"' Cargo.lock | grep -x 1

// rustdoc shows the members as fields.
// RUN: tightpack cargo doc -p shapes --no-deps && cd target/doc/shapes && not grep __tightpack_ struct.Mote.html && \
// RUN:   grep 'structfield.heading.*Where it is heading' struct.Mote.html && grep 'structfield.0.*How warm' struct.Tint.html
