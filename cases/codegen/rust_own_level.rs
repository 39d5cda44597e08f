// A library with an `opt-level` of its own is compiled at that level, and not by the crates that call it.

// RUN: mkdir -p src hot/src && cp %s hot/src/lib.rs && echo 'fn main() { println!("{}", hot::triple(2)) }' > src/main.rs
// RUN: printf '[package]\nname = "hot"\nedition = "2024"\n' > hot/Cargo.toml
// RUN: printf '[package]\nname = "cold"\nedition = "2024"\n[workspace]\n[dependencies]\nhot.path = "hot"\n' > Cargo.toml
// RUN: tightpack cargo build --target-dir shared && llvm-nm shared/debug/deps/libhot-*.rlib | not grep ' T .*triple'

// What plain cargo has compiled is not taken over, also without rustup.
// RUN: PATH=$(rustc --print sysroot)/bin:$PATH; export CARGO_TARGET_DIR=both; \
// RUN:   cargo build && tightpack cargo build 2>&1 | grep 'Compiling hot'

// RUN: mkdir src/.cargo && printf '[profile.dev.package."hot@0.0.0"]\nopt-level = 3\n' > src/.cargo/config.toml
// RUN: cd src && tightpack cargo build --target-dir set && llvm-nm set/debug/deps/libhot-*.rlib | grep ' T .*triple'
// RUN: printf '[profile.dev.package.hot]\nopt-level = 3\n' >> Cargo.toml
// RUN: tightpack cargo run --target-dir own | grep -x 6 && llvm-nm own/debug/deps/libhot-*.rlib | grep ' T .*triple'

#[inline(never)]
pub fn triple(number: u32) -> u32 {
    3 * number
}
