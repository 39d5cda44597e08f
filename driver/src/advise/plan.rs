//! The format of each member, and how the formats of a record fit into its bytes.

use std::collections::BTreeMap;

use tightpack_layout::{Argument, Attribute};

use super::{
    integer,
    study::{Field, Place, Role, Study, nearest},
};
use crate::{
    patch::{self, Annotation},
    search::{
        format::{Format, NAMED, Scalar},
        observed::Observed,
        real::Real,
    },
};

/// The widths that are fastest, if they start on a byte.
const WHOLE: [u64; 4] = [8, 16, 32, 64];

/// What a choice rests on.
#[derive(Clone, PartialEq)]
pub enum Basis {
    Type,
    Observation,
    /// The tests have passed with so many bits, and the range is observed.
    Tests(u64),
    /// It keeps all its values, for this reason.
    Kept(&'static str),
}

#[derive(Clone)]
pub struct Choice {
    /// Nothing if the member stays plain.
    pub format: Option<Format>,
    pub basis: Basis,
}

#[derive(Clone, Default)]
pub struct Plan {
    pub choices: BTreeMap<Place, Choice>,
}

/// A float member that the tests use.
pub fn real(study: &Study, place: Place) -> Option<Real> {
    let field = study.field(place);
    let (scalar, count) = field.elements().filter(|it| matches!(it.0, Scalar::Float { .. }))?;
    let seen = Some(Observed::merged(&field.seen)).filter(|it| !it.0.is_empty())?;
    Some(Real::new(scalar, scalar.lossless(), count * study.records[place.0].count, &seen))
}

/// The floats whose bits only a search can tell.
pub fn searched(study: &Study) -> Vec<(Place, Real)> {
    let all = study.members().into_iter().filter_map(|place| Some((place, real(study, place)?)));
    all.filter(|(_, it)| it.counted().is_none() && !it.binades.is_empty()).collect()
}

fn choose(study: &Study, place: Place, found: Option<(u64, u64)>) -> Option<Choice> {
    let field = study.field(place);
    let scalar = field.elements()?.0;
    let chosen = match (scalar, real(study, place), found) {
        (Scalar::Bool, ..) => Ok((Format::Pack, Basis::Type)),
        (Scalar::Enum { .. }, ..) => Ok((Format::Pack, Basis::Observation)),
        (Scalar::Integer { .. }, ..) => integer::choose(&field.name, scalar, &field.seen, &study.scales)
            .map(|it| (it, Basis::Observation)),
        (_, Some(real), Some((needed, bits))) => Ok((real.at(bits), Basis::Tests(needed))),
        (_, Some(real), None) => {
            real.counted().map(|it| (it, Basis::Observation)).ok_or("the tests give it no value but zero")
        }
        (_, None, _) => Err("the tests do not use it"),
    };
    Some(match chosen {
        Ok((format, basis)) if format == Format::Pack || format != scalar.lossless() => {
            Choice { format: Some(format), basis }
        }
        Ok(_) => Choice { format: None, basis: Basis::Kept("it needs all its bits") },
        Err(why) => Choice { format: None, basis: Basis::Kept(why) },
    })
}

/// The format with one more bit, which holds all that this one does.
fn wider(format: Format, scalar: Scalar) -> Option<Format> {
    let wider = match format {
        Format::Pack => return None,
        Format::Range { min, max, also } => {
            let (lowest, highest) = scalar.limits();
            let (min, max) = (
                (if min < -1 { 2 * min } else { min }).max(lowest),
                (2 * max + 1 - min.signum()).min(highest),
            );
            Format::Range { min, max, also: also.filter(|it| !(min..=max).contains(it)) }
        }
        Format::Float { mantissa, exponents, is_signed: false } => {
            Format::Float { mantissa, exponents, is_signed: true }
        }
        Format::Float { mantissa, .. } => format.with_bits(mantissa + 1),
        Format::Grid { min: 0.0, max, bits, wraps } => Format::Grid { min: -max, max, bits: bits + 1, wraps },
        // Beyond the unit box, the range is as uncertain as the step, so they take turns.
        Format::Grid { min, max, bits, wraps } if max > 2.0 && bits % 2 == 0 => {
            Format::Grid { min: 2.0 * min, max: 2.0 * max, bits: bits + 1, wraps }
        }
        Format::Grid { bits, .. } => format.with_bits(bits + 1),
    };
    (wider.width(scalar)? > format.width(scalar)?).then_some(wider)
}

/// A format of the next whole width that holds all that this one does: one with a name, if any does.
fn whole(format: Format, scalar: Scalar) -> Option<Format> {
    let width = format.width(scalar)?;
    let target = WHOLE.into_iter().find(|&it| it >= width)?;
    let holds = |named: &Format| match (format, *named) {
        (
            Format::Float { mantissa, exponents: Some(own), .. },
            Format::Float { mantissa: most, exponents: Some(range), .. },
        ) => mantissa <= most && range.0 <= own.0 && own.1 <= range.1 && named.width(scalar) == Some(target),
        _ => false,
    };
    let named = NAMED.map(|(_, mantissa, exponents)| Format::Float {
        mantissa,
        exponents: Some(exponents),
        is_signed: true,
    });
    let mut widened = std::iter::successors(Some(format), |&it| wider(it, scalar));
    named.into_iter().find(holds).or_else(|| widened.find(|it| it.width(scalar) == Some(target)))
}

impl Plan {
    /// `found` has the bits that each searched member needs, and those that it gets.
    pub fn new(study: &Study, found: &BTreeMap<Place, (u64, u64)>) -> Plan {
        let choice = |place| Some((place, choose(study, place, found.get(&place).copied())?));
        let mut plan = Plan { choices: study.members().into_iter().filter_map(choice).collect() };
        (0..study.records.len()).for_each(|record| plan.pay(study, record));
        plan
    }

    fn places(&self, record: usize) -> Vec<Place> {
        self.choices.range((record, 0)..(record + 1, 0)).map(|it| *it.0).collect()
    }

    pub fn format(&self, place: Place) -> Option<Format> {
        self.choices.get(&place)?.format
    }

    fn set(&mut self, place: Place, format: Option<Format>) {
        self.choices.entry(place).and_modify(|it| it.format = format);
    }

    /// The bits of one element of a packed member.
    pub fn width(&self, study: &Study, place: Place) -> Option<u64> {
        self.format(place)?.width(study.field(place).elements()?.0)
    }

    /// The size and the alignment of a field that stays plain.
    fn plain(&self, study: &Study, record: usize, field: &Field) -> (u64, u64) {
        let Role::Nested(name) = &field.role else { return (field.size, field.alignment) };
        let Some(inner) = study.records[..record].iter().position(|it| it.is_called(name)) else {
            return (field.size, field.alignment);
        };
        let (size, alignment) = self.measure(study, inner);
        (field.size / study.records[inner].size * size, alignment)
    }

    /// The size and the alignment that a record will have, as far as its debug information tells.
    pub fn measure(&self, study: &Study, record: usize) -> (u64, u64) {
        let (own, mut end, mut most, mut bits) = (&study.records[record], 0u64, 1, 0);
        for (index, field) in own.fields.iter().enumerate() {
            match self.width(study, (record, index)).zip(field.elements()) {
                Some((width, (_, count))) => {
                    bits += (width * count).next_multiple_of(if study.has_threads { 8 } else { 1 })
                }
                None => {
                    let (size, alignment) = self.plain(study, record, field);
                    // rustc sorts the fields, so that no gap is left.
                    end =
                        size + if patch::is_rust(&own.file) { end } else { end.next_multiple_of(alignment) };
                    most = most.max(alignment);
                }
            }
        }
        ((end + bits.div_ceil(8)).next_multiple_of(most), most)
    }

    /// Packs the plain members too if their alignment costs much, and leaves a record alone that would not shrink.
    fn pay(&mut self, study: &Study, record: usize) {
        let (mut bare, mut dense) = (self.clone(), self.clone());
        for place in self.places(record) {
            bare.set(place, None);
            dense.set(place, self.format(place).or(study.field(place).elements().map(|it| it.0.lossless())));
        }
        let [unpacked, all, some] = [&bare, &dense, self].map(|it| it.measure(study, record).0);
        if 10 * all <= 9 * some.min(unpacked) {
            *self = dense;
        } else if some >= unpacked {
            let packed =
                Vec::from_iter(self.places(record).into_iter().filter(|&it| self.format(it).is_some()));
            packed.into_iter().for_each(|it| {
                _ = self
                    .choices
                    .insert(it, Choice { format: None, basis: Basis::Kept("its record would not shrink") })
            });
        }
    }

    /// Spends the bits that cost no byte: first on widths that are fast, then on the margin.
    pub fn filled(mut self, study: &Study) -> Plan {
        let sizes =
            |plan: &Plan| Vec::from_iter((0..study.records.len()).map(|it| plan.measure(study, it).0));
        let (before, mut places) = (sizes(&self), Vec::from_iter(self.choices.keys().copied()));
        let change = |plan: &mut Plan, place: Place, how: fn(Format, Scalar) -> Option<Format>| {
            let old = plan.format(place);
            let new =
                old.zip(study.field(place).elements()).and_then(|(format, (scalar, _))| how(format, scalar));
            plan.set(place, new.or(old));
            let fits = sizes(plan) == before;
            plan.set(place, if fits { new.or(old) } else { old });
            fits && new.is_some()
        };
        let cost = |it: Place| {
            Some(
                (self.width(study, it)?.next_power_of_two().max(8) - self.width(study, it)?)
                    * study.field(it).elements()?.1,
            )
        };
        places.sort_by_key(|&it| cost(it));
        places.retain(|&place| !change(&mut self, place, whole));
        while !places.is_empty() {
            places.retain(|&place| change(&mut self, place, wider));
        }
        self
    }

    pub fn annotations(&self, study: &Study) -> Vec<(Place, Annotation)> {
        let is_whole = |place| self.width(study, place).is_some_and(|it| WHOLE.contains(&it));
        let annotation = |(&place, choice): (&Place, &Choice)| {
            let (field, format) = (study.field(place), choice.format?);
            let mut attributes = nearest(format, format == field.elements()?.0.lossless());
            // A group starts on a byte, and the user's order of members stays.
            let has_others =
                self.places(place.0).into_iter().any(|it| self.format(it).is_some() && !is_whole(it));
            let group = match study.has_threads {
                true => Some(&*field.name.clone().leak()),
                false => (is_whole(place) && has_others).then_some("whole"),
            };
            attributes.extend(group.map(|it| (Attribute::Group, vec![Argument::Word(it)])));
            Some((place, field.annotation(attributes)))
        };
        self.choices.iter().filter_map(annotation).collect()
    }
}
