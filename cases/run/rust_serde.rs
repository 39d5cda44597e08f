//! Serde sees a record as the plain struct: the same text, the same options and the same errors.
// crates: serde serde_json
#![forbid(unsafe_code)]
#![deny(warnings)]

use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, tightpack::Pack)]
enum State {
    #[default]
    Idle,
    Gone = 700,
}

/// Defines the same structs with and without packing.
macro_rules! structs {
    ($module:ident, $($packed:meta)?, $($pack:meta)?, $($range:meta)?, $($float:meta)?) => {
        mod $module {
            use super::*;

            $(#[$packed])?
            #[derive(Debug, Serialize, Deserialize)]
            #[serde(rename_all = "camelCase", deny_unknown_fields)]
            pub struct Particle<'a, T> {
                name: &'a str,
                $(#[$float])?
                #[serde(alias = "v")]
                mean_velocity: [f64; 2],
                $(#[$pack])?
                #[serde(default)]
                state: State,
                $(#[$range])?
                #[serde(default = "seven", skip_serializing_if = "is_seven")]
                r#type: i32,
                #[serde(skip_serializing_if = "Option::is_none")]
                extra: Option<T>,
                $(#[$pack])?
                #[serde(skip)]
                _seen: bool,
            }

            $(#[$packed])?
            #[derive(Debug, Default, Serialize, Deserialize)]
            #[serde(default)]
            pub struct Tree {
                $(#[$range])?
                depth: u64,
                children: Vec<Tree>,
            }

            $(#[$packed])?
            #[derive(Debug, Serialize, Deserialize)]
            pub struct Pair($(#[$pack])? bool, String);

            $(#[$packed])?
            #[derive(Debug, Serialize, Deserialize)]
            #[serde(transparent)]
            pub struct Level($(#[$range])? u16);

            $(#[$packed])?
            #[derive(Debug, Serialize, Deserialize)]
            pub struct Flattened {
                $(#[$pack])?
                on: bool,
                #[serde(flatten)]
                tree: Tree,
            }
        }
    };
}

structs!(plain, , , , );
structs!(packed, tightpack::packed, pack, pack_range(0, 9), mantissa(10));

fn seven() -> i32 {
    7
}

fn is_seven(value: &i32) -> bool {
    *value == 7
}

fn round_trip<'a, T: Serialize + Deserialize<'a> + std::fmt::Debug>(text: &'a str) -> String {
    match serde_json::from_str::<T>(text) {
        Ok(value) => format!("{value:?} {}", serde_json::to_string(&value).unwrap()),
        Err(error) => error.to_string(),
    }
}

macro_rules! compare {
    ($name:ident $(<$argument:ty>)?: $($text:literal),+) => {
        for text in [$($text),+] {
            let found = round_trip::<packed::$name$(<$argument>)?>(text);
            assert_eq!(found, round_trip::<plain::$name$(<$argument>)?>(text));
            println!("{found}");
        }
    };
}

#[tightpack::packed]
#[derive(Debug, Serialize, Deserialize)]
struct Offsets(#[pack_range(-1, 1)] [[i8; 2]; 2]);

#[tightpack::packed]
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(into = "u8", try_from = "u8")]
struct Digit(#[pack_range(0, 9)] u8);

impl From<Digit> for u8 {
    fn from(digit: Digit) -> u8 {
        digit.0
    }
}

impl TryFrom<u8> for Digit {
    type Error = &'static str;

    fn try_from(value: u8) -> Result<Digit, &'static str> {
        if value < 10 { Ok(tightpack::new!(Digit(value))) } else { Err("not a digit") }
    }
}

fn main() {
    compare!(Particle<u8>:
        r#"{"name": "a", "v": [1.5, -2.0]}"#,
        r#"{"name": "a", "meanVelocity": [0.0, 8.0], "state": "Gone", "type": 3, "extra": 4}"#,
        r#"{"name": "a"}"#,
        r#"{"mass": 1}"#,
        "3"
    );
    compare!(Tree: r#"{"children": [{"depth": 9}, {}]}"#);
    compare!(Pair: r#"[true, "x"]"#, "[true]");
    compare!(Level: "4");
    compare!(Flattened: r#"{"on": true, "depth": 2}"#);
    // Input is not ours to trust: a value that does not fit must not turn into another one.
    assert_eq!(round_trip::<packed::Level>("10"), "member '0' of 'Level' is outside its range, 0 to 9");
    assert!(round_trip::<packed::Tree>(r#"{"children": [{"depth": 16}]}"#).contains("'depth' of 'Tree'"));
    assert!(round_trip::<Offsets>("[[-1, 0], [1, -2]]").ends_with("range, -1 to 1"));
    println!("{} {}", round_trip::<Digit>("9"), round_trip::<Digit>("10"));
}
