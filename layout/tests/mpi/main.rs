//! Tests of MPI views: against a model that lists every number, on malformed input, and against a golden file.

use std::{env, fs, path::Path};

use proptest::{
    collection::vec,
    prelude::*,
    sample::Index,
    test_runner::{Config, RngSeed},
};
use tightpack_layout::{
    Bytes,
    mpi::{Basic, Datatype, Element, Field, Role, Route, Shape, describe, read},
};

#[derive(Clone, Debug)]
enum Model {
    Number(Basic, u64),
    Array(Box<Model>, u64),
    /// Each member has some padding in front.
    Struct(Vec<(u64, Model)>),
}

/// The offset and type of each number, in the order of sending.
type Numbers = Vec<(u64, Basic)>;

fn members(model: impl Strategy<Value = Model>) -> impl Strategy<Value = Model> {
    vec((prop_oneof![3 => Just(0), 1 => 1..4u64], model), 0..4).prop_map(Model::Struct)
}

fn records() -> impl Strategy<Value = Model> {
    let number =
        prop_oneof![3 => Just(Model::Number(Basic::Double, 8)), 1 => Just(Model::Number(Basic::Uint8, 1))];
    members(number.prop_recursive(4, 12, 3, |inner| {
        let count = prop_oneof![0..4u64, Just(17)];
        let array = (inner.clone(), count).prop_map(|(element, count)| Model::Array(element.into(), count));
        prop_oneof![array, members(inner)]
    }))
}

impl Model {
    /// Member `i` is called `mi`.
    fn shape(&self) -> &'static Shape<'static> {
        Box::leak(Box::new(match self {
            Model::Number(basic, size) => Shape::Basic(*basic, Bytes(*size)),
            Model::Array(element, count) => Shape::Array(element.shape(), *count),
            Model::Struct(members) => {
                let (mut fields, mut end) = (Vec::new(), 0);
                for (index, (padding, member)) in members.iter().enumerate() {
                    let (name, offset, shape) = (format!("m{index}").leak(), end + padding, member.shape());
                    fields.push(Field { name, role: Role::Plain, offset: Bytes(offset), shape });
                    end = offset + shape.size().0;
                }
                Shape::Struct(fields.leak(), Bytes(end))
            }
        }))
    }

    /// The paths of all members, each with a dot at its end.
    fn paths(&self, path: &str) -> Vec<String> {
        match self {
            Model::Number(..) => Vec::new(),
            Model::Array(element, _) => element.paths(path),
            Model::Struct(members) => (members.iter().enumerate())
                .map(|(index, (_, member))| (format!("{path}m{index}."), member))
                .flat_map(|(path, member)| [member.paths(&path), vec![path]].concat())
                .collect(),
        }
    }

    /// Lists the numbers under the named paths, and moves `offset` past this type.
    fn list(&self, path: &str, named: &[&String], offset: &mut u64, out: &mut Numbers) {
        match self {
            Model::Number(basic, size) => {
                out.extend(named.iter().any(|named| path.starts_with(*named)).then_some((*offset, *basic)));
                *offset += size;
            }
            Model::Array(element, count) => (0..*count).for_each(|_| element.list(path, named, offset, out)),
            Model::Struct(members) => {
                for (index, (padding, member)) in members.iter().enumerate() {
                    *offset += padding;
                    member.list(&format!("{path}m{index}."), named, offset, out);
                }
            }
        }
    }
}

/// Lists the numbers of a datatype, and checks that no two of its blocks could be one.
fn list(datatype: &Datatype, start: u64, out: &mut Numbers) {
    let mut previous = None;
    for block in &datatype.blocks {
        assert!(block.count > 0 && previous != Some((block.offset.0, &block.element)), "{datatype:?}");
        let mut offset = block.offset.0;
        for _ in 0..block.count {
            offset += match &block.element {
                Element::Basic(basic, size) => {
                    out.push((start + offset, *basic));
                    size.0
                }
                Element::Nested(inner) => {
                    list(inner, start + offset, out);
                    inner.extent.0
                }
            };
        }
        previous = Some((offset, &block.element));
    }
}

fn description<'a>(record: &Shape<'_>, paths: impl IntoIterator<Item = &'a str>) -> (Vec<u8>, Bytes) {
    let routes: Vec<_> = paths.into_iter().map(|path| Route::find("R", record, path).unwrap()).collect();
    let mut bytes = vec![0; describe(["R", "V"], record, &routes, &mut []).length];
    let size = describe(["R", "V"], record, &routes, &mut bytes).size;
    (bytes, size)
}

/// Has each kind of item: a base, an array of structs, and two groups, of which the view names one.
fn sample() -> Vec<u8> {
    const fn field(
        name: &'static str,
        role: Role<'static>,
        offset: u64,
        shape: &'static Shape<'static>,
    ) -> Field<'static> {
        Field { name, role, offset: Bytes(offset), shape }
    }
    const INT: &Shape = &Shape::Basic(Basic::Int, Bytes(4));
    const CELL: &Shape =
        &Shape::Struct(&[field("id", Role::Plain, 0, INT), field("n", Role::Plain, 4, INT)], Bytes(8));
    const FIELDS: &[Field] = &[
        field("Base", Role::Base, 0, CELL),
        field("cells", Role::Plain, 8, &Shape::Array(CELL, 100)),
        field("a", Role::Grouped("hot"), 808, &Shape::Raw(Bytes(3))),
        field("b", Role::Grouped("hot"), 808, &Shape::Raw(Bytes(3))),
        field("c", Role::Grouped(""), 811, &Shape::Raw(Bytes(1))),
    ];
    description(&Shape::Struct(FIELDS, Bytes(812)), ["id", "cells.n", "b"]).0
}

#[test]
fn description_has_not_changed() {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/golden/mpi_view.hex");
    let text = Vec::from_iter(sample().iter().map(|byte| format!("{byte:02x}"))).join(" ") + "\n";
    if env::var_os("TIGHTPACK_BLESS").is_some() {
        fs::write(&path, &text).unwrap();
    }
    assert_eq!(text, fs::read_to_string(path).unwrap(), "the format has changed");
    let view = read(&sample()).unwrap();
    assert_eq!((view.datatype.size(), view.unnamed), (Bytes(4 + 400 + 3), vec!["a".to_string()]));
}

#[test]
fn limits_are_errors() {
    let refusal = |shape| Route::whole("R", shape).unwrap_err().as_str().to_string();
    let number = Model::Number(Basic::Uint8, 1);
    let deep = (0..33).fold(number.clone(), |inner, _| Model::Struct(vec![(0, inner)]));
    assert!(refusal(deep.shape()).contains("nested too deeply"));
    let long = Model::Struct(vec![(0, Model::Array(number.into(), 1 << 31))]);
    assert!(refusal(long.shape()).contains("'m0' of 'R', which has too many elements"));
}

proptest! {
    #![proptest_config(Config { rng_seed: RngSeed::Fixed(4), failure_persistence: None, ..Config::with_cases(400) })]

    #[test]
    fn a_view_sends_what_it_names_in_merged_blocks(record in records(), picks in vec(any::<Index>(), 1..4)) {
        let paths = record.paths("");
        let named: Vec<_> = picks.iter().filter(|_| !paths.is_empty()).map(|pick| pick.get(&paths)).collect();
        let (bytes, size) = description(record.shape(), named.iter().map(|path| path.trim_end_matches('.')));
        let datatype = read(&bytes).unwrap().datatype;
        let (mut expected, mut found, mut end) = (Vec::new(), Vec::new(), 0);
        record.list("", &named, &mut end, &mut expected);
        list(&datatype, 0, &mut found);
        prop_assert_eq!(found, expected);
        prop_assert_eq!((datatype.size(), datatype.extent), (size, Bytes(end)));
    }

    #[test]
    fn a_damaged_description_is_refused_or_stays_in_the_record(at in any::<Index>(), noise in vec(any::<u8>(), 0..4)) {
        let mut bytes = sample();
        let at = at.index(bytes.len());
        prop_assert!(read(&bytes[..at]).is_err());
        bytes.splice(at..=at, noise);
        if let Ok(view) = read(&bytes) {
            let mut numbers = Vec::new();
            list(&view.datatype, 0, &mut numbers);
            prop_assert!(numbers.iter().all(|(offset, _)| *offset < view.datatype.extent.0));
        }
    }
}
