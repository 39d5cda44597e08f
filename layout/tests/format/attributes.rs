//! The table of attributes: the formats that it refuses, the attribute that it blames, and the header's macros.

use std::{fs, path::Path};

use tightpack_layout::{
    Argument::{Integer, Other, Real, Word},
    Attribute::{self, Bfloat16, Binary16, Binary32, Fixed, Group, Nonnegative, Periodic},
    Bits, Element, Error, FloatFormat, Mistake, Parameter, Rounding, Written,
};

use crate::{also, bare, exponent, mantissa, pack, range, rounding, scalar, steps};

/// An element, and its size.
type Type = (Element<'static>, u64);

const FLOAT: Type = (Element::Float(FloatFormat::Binary32), 4);
const DOUBLE: Type = (Element::Float(FloatFormat::Binary64), 8);
const X87: Type = (Element::Float(FloatFormat::X87), 16);
const QUAD: Type = (Element::Float(FloatFormat::Binary128), 16);
const INT: Type = (Element::Signed, 4);
const BYTE: Type = (Element::Unsigned, 1);
const BOOL: Type = (Element::Bool, 1);

fn word(attribute: Attribute, word: &'static str) -> Written<'static> {
    attribute.with(&[Word(word)]).unwrap()
}

/// The attribute at `index` must be blamed, also when another one comes first.
#[track_caller]
fn refuses((element, size): Type, attributes: &[Written<'static>], index: usize, error: Error) {
    assert_eq!(scalar(element, size, attributes), Err(Mistake { index, error }), "{attributes:?}");
    let shifted = [&[word(Group, "hot")], attributes].concat();
    assert_eq!(scalar(element, size, &shifted), Err(Mistake { index: index + 1, error }), "{shifted:?}");
}

#[track_caller]
fn accepts((element, size): Type, attributes: &[Written<'static>]) {
    assert_eq!(scalar(element, size, attributes).err(), None, "{attributes:?}");
}

#[test]
fn exponents_must_be_those_of_the_type() {
    for (ty, most) in [(FLOAT, 127), (DOUBLE, 1023), (X87, 16383), (QUAD, 16383)] {
        let Element::Float(native) = ty.0 else { unreachable!() };
        for (min, max) in [(1 - most, most), (most, most), (1 - most, 1 - most)] {
            accepts(ty, &[mantissa(5), exponent(min, max)]);
        }
        for (min, max) in [(-most, 0), (0, most + 1), (0, 1 << 32), (i128::MIN, i128::MAX)] {
            refuses(ty, &[mantissa(5), exponent(min, max)], 1, Error::Exponent(native));
        }
        refuses(ty, &[exponent(1, 0), mantissa(5)], 0, Error::EmptyExponents);
        refuses(ty, &[exponent(0, 1), mantissa(0)], 1, Error::Mantissa(native));
    }
}

#[test]
fn steps_must_be_values_of_the_type() {
    for name in [Fixed, Periodic] {
        let (nan, infinity) = (f64::NAN, f64::INFINITY);
        for (min, max) in
            [(1.0, 1.0), (-0.0, 0.0), (2.0, 1.0), (nan, 1.0), (0.0, nan), (-infinity, 0.0), (0.0, infinity)]
        {
            refuses(DOUBLE, &[steps(name, min, max, 8)], 0, Error::EmptyInterval);
        }
        for bits in [-1, 0, 65, (1 << 64) + 8] {
            refuses(DOUBLE, &[steps(name, 0.0, 1.0, bits)], 0, Error::StepsExceedType);
        }
        for (ty, most) in [(FLOAT, 24), (DOUBLE, 53), (X87, 51), (QUAD, 51)] {
            for (min, max, most) in [(0.0, 1.0, most), (-1.0, 1.0, most + 1), (1024.0, 1025.0, most - 11)] {
                accepts(ty, &[steps(name, min, max, most)]);
                refuses(ty, &[steps(name, min, max, most + 1)], 0, Error::StepsExceedType);
            }
        }
        refuses(FLOAT, &[steps(name, 1e9, 1e9 + 1.0, 1)], 0, Error::StepsExceedType);
        refuses(FLOAT, &[steps(name, 0.1, 0.7, 25)], 0, Error::StepsExceedType);
        for (ty, min, max) in
            [(FLOAT, 0.0, 1e39), (FLOAT, 0.0, 1e-44), (DOUBLE, f64::MIN, f64::MAX), (DOUBLE, 0.0, 1e-322)]
        {
            refuses(ty, &[steps(name, min, max, 8)], 0, Error::IntervalExceedsType);
        }
    }
}

#[test]
fn a_further_value_must_be_of_the_type_and_outside_the_range() {
    for value in [3, 5, 9] {
        refuses(INT, &[range(3, 9), also(value)], 1, Error::AlsoInRange);
    }
    for (ty, value) in [(BYTE, -1), (BYTE, 256), (INT, 1 << 31), (INT, -1 - (1 << 31)), (INT, i128::MIN)] {
        refuses(ty, &[also(value), range(3, 9)], 0, Error::AlsoExceedsType);
    }
    refuses(INT, &[also(-1), range(9, 3)], 1, Error::EmptyRange);
    refuses(BYTE, &[also(0), range(1, 256)], 1, Error::RangeExceedsType);
}

#[test]
fn a_format_must_suit_the_type() {
    let grids = [Fixed, Periodic].map(|name| steps(name, 0.0, 1.0, 8));
    for format in [Binary32, Binary16, Bfloat16].map(bare).into_iter().chain(grids) {
        refuses(INT, &[format], 0, Error::MantissaOnInteger);
        refuses((Element::Other, 8), &[format], 0, Error::UnsupportedType);
        for ty in [BOOL, (Element::Enum(&[0, 1]), 4), (Element::Bitset(Bits(9)), 8)] {
            refuses(ty, &[format], 0, Error::NeedsPack);
        }
    }
}

#[test]
fn a_property_must_stand_beside_its_format() {
    let [fixed, periodic] = [Fixed, Periodic].map(|name| steps(name, 0.0, 1.0, 8));
    for property in [exponent(-3, 3), bare(Nonnegative)] {
        for (ty, packing) in [(DOUBLE, fixed), (DOUBLE, periodic), (INT, range(0, 9)), (BOOL, pack())] {
            refuses(ty, &[packing, property], 1, Error::BesideMantissa);
        }
    }
    for (ty, packing) in
        [(DOUBLE, fixed), (DOUBLE, mantissa(5)), (BOOL, pack()), ((Element::Enum(&[0]), 4), pack())]
    {
        refuses(ty, &[also(-1), packing], 0, Error::BesideRange);
    }
    for property in
        [exponent(-3, 3), bare(Nonnegative), also(-1), rounding(Rounding::Dithered), word(Group, "hot")]
    {
        assert_eq!(scalar(DOUBLE.0, 8, &[property]), Err(Mistake { index: 0, error: Error::NotPacked }));
    }
    refuses(INT, &[range(0, 9), rounding(Rounding::Dithered)], 1, Error::RoundingNeedsFloat);
    refuses(DOUBLE, &[fixed, word(Attribute::Rounding, "up")], 1, Error::UnknownRounding);
}

#[test]
fn an_attribute_may_be_repeated_but_not_contradicted() {
    let fixed = |max| steps(Fixed, 0.0, max, 8);
    let two_formats = Error::Attribute("it has two different packing attributes; keep one");
    let others = [fixed(2.0), steps(Periodic, 0.0, 1.0, 8), mantissa(8), bare(Binary16)];
    others.into_iter().for_each(|other| refuses(DOUBLE, &[fixed(1.0), other], 1, two_formats));
    refuses(DOUBLE, &[bare(Binary16), bare(Bfloat16)], 1, two_formats);
    accepts(DOUBLE, &[fixed(1.0), Fixed.with(&[Integer(0), Integer(1), Integer(8)]).unwrap()]);

    let two_exponents = Error::Attribute("it has two different 'exponent' attributes; keep one");
    refuses(DOUBLE, &[exponent(-3, 3), mantissa(5), exponent(-3, 4)], 2, two_exponents);
    refuses(DOUBLE, &[exponent(-3, 3), bare(Binary16)], 0, two_exponents);
    accepts(DOUBLE, &[exponent(-3, 3), bare(Nonnegative), mantissa(5), exponent(-3, 3), bare(Nonnegative)]);

    let two_values = Error::Attribute("it has two different 'also' attributes; keep one");
    refuses(INT, &[range(0, 9), also(-1), also(-2)], 2, two_values);
    accepts(INT, &[range(0, 9), also(-1), also(-1)]);
}

#[test]
fn arguments_must_suit_their_parameters() {
    for &attribute in Attribute::ALL {
        let parameters = attribute.definition().parameters;
        let good = Vec::from_iter(
            parameters.iter().map(|&it| if it == Parameter::Word { Word("a") } else { Integer(1) }),
        );
        assert_eq!(attribute.with(&good).map(|written| written.attribute()), Ok(attribute));
        assert_eq!(attribute.with(&[&good[..], &[Integer(1)]].concat()), Err(attribute.wrong_count()));
        for (position, parameter) in parameters.iter().enumerate() {
            assert_eq!(attribute.with(&good[..position]), Err(attribute.wrong_count()));
            let unsuited = match parameter {
                Parameter::Integer => [Real(1.0), Word("a"), Other],
                Parameter::Real => [Word(""), Word("a"), Other],
                Parameter::Word => [Integer(1), Word(""), Other],
            };
            for argument in unsuited {
                let mut bad = good.clone();
                bad[position] = argument;
                assert_eq!(attribute.with(&bad), Err(attribute.wrong_kind()));
            }
        }
    }
}

#[test]
fn the_header_has_a_macro_for_each_attribute() {
    let header =
        fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join("../runtime-c/tightpack.h")).unwrap();
    let (packing, plain) = header.split_once("#define TIGHTPACK_IS_PACKING 0").unwrap();
    for definition in Attribute::ALL.iter().map(|attribute| attribute.definition()) {
        let (parameters, arguments) = match (definition.name, definition.parameters) {
            (_, []) => ("", ""),
            ("rounding", _) => ("(mode)", ", #mode"),
            (_, [Parameter::Word]) => ("(name)", ", #name"),
            _ => ("(...)", ", __VA_ARGS__"),
        };
        let empty = format!("#define TIGHTPACK_{}{parameters}", definition.mark.to_uppercase());
        let full = format!("{empty} __attribute__((annotate(\"tightpack.{}\"{arguments})))", definition.name);
        assert!(packing.lines().any(|line| line == full), "with tightpack, it lacks `{full}`");
        assert!(plain.lines().any(|line| line == empty), "without tightpack, it lacks `{empty}`");
    }
}
