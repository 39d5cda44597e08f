//! Chooses the datasets for an HDF5 macro among the numbers that C++ has found in a record, and describes each
//! to `tightpack_hdf5.h`.

use tightpack_layout::{
    Bits, Bytes, Element, Kind, Member, Record,
    hdf5::{Column, Stored, selects},
};

use crate::{
    record::Leaf,
    text::{List, Text},
};

/// HDF5 has 32 dimensions, and the records take one.
const MAX_RANK: usize = 31;

/// How a member shares its bytes in a union.
#[repr(u8)]
#[derive(Clone, Copy, PartialEq)]
#[allow(dead_code, reason = "C++ makes the values")]
pub enum Overlap {
    None,
    /// Another member has the same numbers.
    Alias,
    /// It holds values only at times that the program knows.
    Alternative,
}

/// The numbers that one dataset would hold.
#[repr(C)]
pub struct Candidate<'a> {
    name: Text<'a>,
    /// With the names of base classes.
    full_name: Text<'a>,
    /// Why it cannot be stored, as in "is a pointer".
    refusal: Text<'a>,
    overlap: Overlap,
    /// A path that is longer than this leads into the union.
    union_length: usize,
    shape: List<'a, u64>,
    leaf: Leaf,
    size: u64,
    /// Those of a bit-field or of a bit set, and else 0.
    bits: u64,
    is_bit_field: bool,
    /// The packed member that it lies in.
    record: Option<&'a Record>,
    member: usize,
}

/// A candidate that was chosen.
#[repr(C)]
pub struct Dataset {
    index: usize,
    name: Text<'static>,
    facts: List<'static, u64>,
}

/// Either `errors`, one a line, or the datasets.
#[repr(C)]
pub struct Datasets {
    errors: Text<'static>,
    all: List<'static, Dataset>,
}

impl<'a> Candidate<'a> {
    fn column(&self) -> Option<Column<'a>> {
        let size = Bytes(self.size);
        let element = self.leaf.element(&[], Bits(0));
        let plain = Column::plain(element, size)?;
        let kind = match (self.record, self.bits.min(size.bits().0)) {
            (Some(record), _) => return Some(plain.packed(&record.member(self.member))),
            (None, bits) if !self.is_bit_field || bits == size.bits().0 => return Some(plain),
            (None, _) if element == Element::Bool => Kind::Bool,
            (None, bits) if plain.is_signed => Kind::Range(-1 << (bits - 1), (1 << (bits - 1)) - 1, None),
            (None, bits) => Kind::Range(0, Bits(bits).mask() as i128, None),
        };
        Some(plain.packed(&Member {
            name: "",
            group: "",
            kind,
            size,
            count: 1,
            stated_rounding: None,
            is_atomic: false,
        }))
    }

    /// The fields of `struct __tightpack_facts` in `tightpack_numbers.h`, then the shape and the enumerators.
    fn facts(&self, column: &Column<'_>) -> Vec<u64> {
        // Keys compare as unsigned numbers.
        let key = |value: i128| value as u64 ^ u64::from(column.is_signed) << 63;
        let (is_signed, mantissa, bias) = match column.stored {
            Stored::Integer { is_signed, .. } => (is_signed, 0, 0),
            Stored::Float(float) => (true, float.mantissa.0, (1 - float.exponent_range().0) as u64),
        };
        let (shape, word) = (self.shape.items(), column.size.bits().0);
        let is_bit_set = self.bits != 0 && !self.is_bit_field;
        let (words, last_bits) =
            if is_bit_set { (self.bits.div_ceil(word), self.bits % word) } else { (0, 0) };
        let head = [
            column.size.0,
            column.is_signed.into(),
            shape.iter().product(),
            shape.len() as u64,
            is_signed.into(),
            column.stored.bits().0,
            mantissa,
            bias,
            column.filtered_size().0,
            column.stored.offset(column.filtered_size()).0,
            column.unfiltered_size().0,
            key(column.range.0),
            key(column.range.1),
            key(column.also.unwrap_or(column.range.0)),
            column.has_nan.into(),
            words,
            last_bits,
            column.only.len() as u64,
        ];
        head.into_iter().chain(shape.iter().copied()).chain(column.only.iter().map(|&it| key(it))).collect()
    }

    fn dataset(&self, index: usize, name: &str) -> Result<Dataset, String> {
        if !self.refusal.items().is_empty() {
            return Err(self.refusal.string().into());
        } else if self.shape.items().len() > MAX_RANK {
            return Err("has too many dimensions".into());
        }
        let column = self.column().ok_or("is a number for which HDF5 has no type")?;
        Ok(Dataset { index, name: Text::leak(name), facts: List::new(self.facts(&column).leak()) })
    }
}

/// A member of a base class goes by its bare name, unless another has that too.
fn names(all: &[Candidate<'_>]) -> Vec<String> {
    let is_shared =
        |it: &Candidate<'_>| all.iter().filter(|other| other.name.items() == it.name.items()).count() > 1;
    all.iter().map(|it| if is_shared(it) { it.full_name } else { it.name }.string().into()).collect()
}

fn choose(record: &str, all: &[Candidate<'_>], paths: &str) -> Result<Vec<Dataset>, Vec<String>> {
    let paths = paths.replace(|c: char| c.is_whitespace() || c == '"', "");
    let paths: Vec<_> = paths.split(',').filter(|path| !path.is_empty()).collect();
    let (names, mut chosen, mut errors) = (names(all), Vec::<Dataset>::new(), Vec::new());
    let names_it = |path: &str, index: usize| {
        selects(path, &names[index]) || selects(path, &all[index].full_name.string())
    };
    for path in paths.iter().filter(|path| !(0..all.len()).any(|index| names_it(path, index))) {
        errors.push(format!(
            "'{record}' has no member '{path}'; a file takes whole members, as in 'x' or 'inner.x'"
        ));
    }
    for (index, (candidate, name)) in all.iter().zip(&names).enumerate() {
        let longest = paths.iter().filter(|path| names_it(path, index)).map(|path| path.len()).max();
        let Some(longest) = longest.or(paths.is_empty().then_some(0)) else { continue };
        let dataset = match candidate.overlap {
            Overlap::Alias if longest <= candidate.union_length => continue,
            Overlap::Alternative if longest <= candidate.union_length => Err("lies in a union".into()),
            _ if chosen.iter().any(|it| it.name.string() == *name) => Err("has the name of another".into()),
            _ => candidate.dataset(index, name),
        };
        match dataset {
            Ok(dataset) => chosen.push(dataset),
            Err(why) => errors.push(format!(
                "a file cannot hold all of '{record}': member '{name}' {why}; list the members to take, after the count"
            )),
        }
    }
    if errors.is_empty() && chosen.is_empty() {
        errors.push(format!("'{record}' has no member that a file could hold"));
    }
    if errors.is_empty() { Ok(chosen) } else { Err(errors) }
}

/// `paths` holds member paths between commas. Without any, all members are taken.
#[unsafe(no_mangle)]
extern "C" fn tightpack_datasets(
    record: Text<'_>,
    all: List<'_, Candidate<'_>>,
    paths: Text<'_>,
) -> Datasets {
    let (all, errors) = match choose(&record.string(), all.items(), &paths.string()) {
        Ok(all) => (all, Vec::new()),
        Err(errors) => (Vec::new(), errors),
    };
    Datasets { errors: Text::leak(errors.join("\n")), all: List::new(all.leak()) }
}
