//! The storage and the descriptor of two records, as files. `TIGHTPACK_BLESS=1` rewrites them.
//!
//! The C, C++ and Rust programs `cases/codegen/driver_golden.*` read those of the first record too.

use std::{env, f64::consts::PI, fs, path::Path};

use tightpack_layout::{
    Attribute::{Bfloat16, Binary16, Binary32, Fixed, Nonnegative, Periodic},
    Element, Member, Record, Rounding,
    lto::{Stash, Wants},
};

use crate::{
    also, bare, exponent, float, mantissa,
    model::{DOUBLE, FLOAT, Field, Integer, Scalar, X87},
    range, record, record_of, rounding, scalar, steps, storage,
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

/// A record with each number format, and its values.
fn formats() -> (Record, Vec<Vec<u128>>) {
    let array = |member: Member<'static>, values: Vec<u128>| {
        (Member { count: values.len() as u64, ..member }, values)
    };
    let doubles = |attributes: &[_], values: &[f64]| {
        array(float(DOUBLE, attributes).unwrap(), values.iter().map(|value| value.to_bits().into()).collect())
    };
    let floats = |attributes: &[_], values: &[f32]| {
        array(float(FLOAT, attributes).unwrap(), values.iter().map(|value| value.to_bits().into()).collect())
    };
    let integers = |attributes: &[_], values: &[i32]| {
        let natives = values.iter().map(|value| value.cast_unsigned().into()).collect();
        array(scalar(Element::Signed, 4, attributes).unwrap(), natives)
    };
    let (members, values): (Vec<_>, _) = [
        doubles(&[bare(Binary32)], &[0.1]),
        floats(&[bare(Binary16)], &[-1.5, 6e-8, 1e5]),
        floats(&[bare(Bfloat16), rounding(Rounding::Truncate)], &[0.1]),
        array(float(X87, &[bare(Binary16)]).unwrap(), vec![X87.join(false, 16384, 1 << 62)]),
        doubles(&[steps(Periodic, 0.0, 1.0, 32)], &[0.25, -0.125]),
        doubles(&[steps(Periodic, -PI, PI, 16), rounding(Rounding::Dithered)], &[-PI / 2.0]),
        floats(&[steps(Periodic, 0.1, 0.7, 8)], &[0.25]),
        doubles(&[steps(Fixed, -4.0, 4.0, 20)], &[-1.0, 9.0]),
        floats(&[steps(Fixed, 1.0, 3.0, 8)], &[1.0, 2.5]),
        doubles(&[mantissa(10), exponent(-20, 9), bare(Nonnegative)], &[1.0, -1.0]),
        floats(&[mantissa(3), bare(Nonnegative)], &[0.1]),
        integers(&[range(0, 1022), also(-1)], &[-1, 1022]),
        integers(&[range(3, 9), also(-100)], &[-100, 9]),
        integers(&[range(3, 9), also(0)], &[0, 3]),
    ]
    .into_iter()
    .unzip();
    (record_of(&members), values)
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

#[test]
fn storage_of_the_number_formats_has_not_changed() {
    let (record, values) = formats();
    check("formats_storage.hex", &storage(&record, &values));
}

#[test]
fn descriptor_of_the_number_formats_has_not_changed() {
    check("formats_descriptor.hex", &formats().0.descriptor());
}

#[test]
fn notes_in_objects_for_lto_have_not_changed() {
    let stash =
        Stash { flags: vec!["-O2".into(), "-flto".into()], is_checked: true, bitcode: b"BC\xc0\xde".into() };
    let wants = Wants {
        is_deferred: true,
        callees: vec!["shift".into(), "scale".into()],
        getters: vec!["mass".into()],
    };
    let both = [stash.write(), wants.write()].concat();
    check("lto_notes.hex", &both);
    assert_eq!(Wants::read(&both[stash.write().len()..]), Some(wants));
    assert_eq!(Stash::read(&both), Some(stash));
}
