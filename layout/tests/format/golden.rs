//! One record's storage and descriptor, as files that C, C++ and Rust programs read too.
//!
//! The programs are `cases/codegen/driver_golden.*`. `TIGHTPACK_BLESS=1` rewrites the files.

use std::{env, fs, path::Path};

use crate::{
    model::{DOUBLE, FLOAT, Field, Integer, Scalar},
    record, storage,
};

fn sample() -> (Vec<Field>, Vec<Vec<u128>>) {
    let integer = |bits, signed| Integer { bits, signed };
    let (i8, i16, i32, u64) = (integer(8, true), integer(16, true), integer(32, true), integer(64, false));
    let member = |scalar, extents: &[usize], group, values: &[u128]| {
        (Field { scalar, extents: extents.into(), group }, Vec::from(values))
    };
    [
        member(Scalar::Bool, &[3], "", &[1, 0, 1]),
        member(Scalar::Range(i32, 0, 63), &[], "", &[42]),
        member(Scalar::Float(DOUBLE, 23), &[2], "hot", &[-1.5, 0.1].map(|x: f64| x.to_bits().into())),
        member(Scalar::Range(i16, -8, 7), &[2, 2], "", &[-8, -1, 0, 7].map(|x| i16.native(x))),
        member(Scalar::Range(u64, 1000, 1010), &[], "", &[1009]),
        member(Scalar::Enum(i8, vec![-5, 0, 7, 100]), &[2], "", &[i8.native(-5), 100]),
        member(Scalar::Float(FLOAT, 7), &[], "hot", &[f32::NEG_INFINITY.to_bits().into()]),
    ]
    .into_iter()
    .unzip()
}

fn check(name: &str, bytes: &[u8]) {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/golden").join(name);
    let line = |bytes: &[u8]| Vec::from_iter(bytes.iter().map(|byte| format!("{byte:02x}"))).join(" ") + "\n";
    let text: String = bytes.chunks(16).map(line).collect();
    if env::var_os("TIGHTPACK_BLESS").is_some() {
        fs::write(&path, &text).unwrap();
    }
    assert_eq!(text, fs::read_to_string(path).unwrap(), "the format has changed");
}

#[test]
fn storage_has_not_changed() {
    let (fields, values) = sample();
    check("storage.hex", &storage(&record(&fields), &values));
}

#[test]
fn descriptor_has_not_changed() {
    check("descriptor.hex", &record(&sample().0).descriptor());
}
