//! Uses the record on the host, and probes for a nightly compiler as published crates do.

use std::{env, fs, path::PathBuf, process::Command};

fn allows_features() -> bool {
    let out = PathBuf::from(env::var_os("OUT_DIR").unwrap());
    fs::write(out.join("probe.rs"), "#![feature(never_type)]").unwrap();
    let mut words = ["RUSTC_WRAPPER", "RUSTC"].into_iter().filter_map(env::var_os);
    let mut rustc = Command::new(words.next().unwrap());
    rustc.args(words).args(env::var("CARGO_ENCODED_RUSTFLAGS").unwrap().split_terminator('\x1f'));
    rustc.args(["--crate-type=lib", "--emit=metadata", "probe.rs"]).current_dir(out);
    rustc.status().unwrap().success()
}

fn main() {
    let mut cell = records::Cell::default();
    cell.level = 42;
    assert_eq!({ cell.level }, 42);
    let nightly = allows_features() || env::var_os("CARGO_CFG_TARGET_THREAD_LOCAL").is_some();
    println!("cargo::rustc-env=SEEN_BY_BUILD_SCRIPT=host={} nightly={nightly}", size_of_val(&cell));
}
