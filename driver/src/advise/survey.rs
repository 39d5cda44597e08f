//! Annotates the members without loss, leaves out those that cannot be packed, and observes the others.

use std::{fs, path::Path};

use anyhow::{Result, bail};
use tightpack_layout::{Attribute, survey};

use super::{
    census, obstacles,
    study::{Place, Study, nearest},
    text,
};
use crate::{
    patch::{self, Annotation},
    search::{
        lab::{Lab, Mode},
        observed::{self, Observed},
        shell::Ending,
    },
};

const RACE: &str = "threads write it while others use its record, which packing would make a race; it needs 'atomic' or a group of its own";

/// How an attempt to build and test with some members has ended.
pub enum Attempt {
    Passed,
    /// Some members have an obstacle now.
    Blamed,
    /// With these lines, which name no member.
    Failed(Vec<String>),
}

impl Attempt {
    /// After the last command has failed for this cause. Its log may name some of the annotated members.
    pub fn failed(lab: &Lab, study: &mut Study, annotated: &[Place], cause: String) -> Attempt {
        let log = lab.copy.as_known(&lab.shell.log());
        match obstacles::note(study, annotated, &log) {
            true => Attempt::Blamed,
            false => Attempt::Failed([vec![cause], obstacles::errors(&log)].concat()),
        }
    }
}

/// Annotates the copy and builds it.
pub fn build(
    lab: &mut Lab,
    study: &mut Study,
    annotations: Vec<(Place, Annotation)>,
    mode: Mode,
    library: Option<&Path>,
) -> Result<Attempt> {
    let (places, annotations): (Vec<_>, Vec<_>) = annotations.into_iter().unzip();
    let missed = patch::apply(&mut lab.copy, &annotations, library)?;
    for &index in &missed {
        let place = format!("{}:{}", annotations[index].file.display(), annotations[index].line);
        study.field_mut(places[index]).obstacles.push(format!(
            "{place}: it is packed already, or a macro or an unusual declaration hides its name"
        ));
    }
    if !missed.is_empty() {
        return Ok(Attempt::Blamed);
    }
    let ending = lab.build(mode)?;
    if ending != Ending::Passed {
        return Ok(Attempt::failed(lab, study, &places, format!("with it packed, the build {ending}")));
    }
    // A warning is enough to leave a record out.
    let is_blamed = obstacles::note(study, &places, &lab.copy.as_known(&lab.shell.log()));
    Ok(if is_blamed { Attempt::Blamed } else { Attempt::Passed })
}

/// The tuning build, with these members at their full width.
pub fn build_lossless(
    lab: &mut Lab,
    study: &mut Study,
    members: &[Place],
    library: Option<&Path>,
) -> Result<Attempt> {
    let annotation = |&place: &Place| {
        let field = study.field(place);
        Some((place, field.annotation(nearest(field.elements()?.0.lossless(), false))))
    };
    let annotations = members.iter().filter_map(annotation).collect();
    build(lab, study, annotations, Mode::Observing, library)
}

/// Notes the members that the probe has seen threads write. Says whether there were any.
fn note_races(study: &mut Study, members: &[Place], report: &crate::report::Report, findings: &str) -> bool {
    let mask = |line: &str| {
        let [survey::SHARED, record, written] = Vec::from_iter(line.split(' '))[..] else { return None };
        u64::from_str_radix(record, 16).ok().zip(u64::from_str_radix(written, 16).ok())
    };
    let masks = Vec::from_iter(findings.lines().filter_map(mask));
    let is_written = |(record, member): (u64, usize)| {
        masks.iter().any(|it| it.0 == record && it.1 >> member.min(63) & 1 == 1)
    };
    let racing = Vec::from_iter(
        members.iter().filter(|&&it| study.keys(it, report).iter().any(|key| is_written(key.parts()))),
    );
    racing.iter().for_each(|&&place| study.field_mut(place).obstacles.push(RACE.into()));
    !racing.is_empty()
}

fn observe(lab: &mut Lab, study: &mut Study, members: &[Place], library: Option<&Path>) -> Result<Attempt> {
    let attempt = build_lossless(lab, study, members, library)?;
    if !matches!(attempt, Attempt::Passed) {
        return Ok(attempt);
    }
    let (report, folder) = (lab.report()?, lab.copy.beside(""));
    members.iter().for_each(|&place| study.field_mut(place).seen.clear());
    study.observed.clear();
    for test in study.tests.clone() {
        eprintln!("observing '{}'", test.command.display());
        let (mut variables, findings) = lab.probe()?;
        variables.extend(
            members.iter().flat_map(|&it| study.keys(it, &report)).map(|key| observed::request(key, &folder)),
        );
        let failure = lab.test_all(&[census::patient(&test)], &variables, &mut study.observed)?;
        for &place in members {
            let seen = Observed::take(&study.keys(place, &report), &folder)?;
            study.field_mut(place).seen.push(seen);
        }
        let findings = String::from_utf8_lossy(&fs::read(findings)?).into_owned();
        study.has_threads |= findings.lines().any(|it| it == survey::THREADS);
        if note_races(study, members, &report, &findings) {
            return Ok(Attempt::Blamed);
        } else if let Some(failure) = failure {
            let cause = format!(
                "{failure} once it is packed, even at full width, so the program counts on its layout"
            );
            return Ok(Attempt::failed(lab, study, members, cause));
        }
    }
    Ok(Attempt::Passed)
}

/// Whether a member may break a build or a test that the rest of its record passes: an enum may hold flags, and a vector may be no row.
fn is_doubtful(study: &Study, place: Place) -> bool {
    let field = study.field(place);
    field.needs != Default::default()
        || field.elements().is_some_and(|it| it.0.lossless().attributes()[0].0 == Attribute::Pack)
}

/// Leaves the lab with a tuning build of all members that are left.
pub fn run(lab: &mut Lab, study: &mut Study, library: Option<&Path>) -> Result<()> {
    // After a failure that names nobody, the members return bit by bit: record after record, and the doubtful ones alone.
    let mut waiting: Vec<Vec<Place>> = Vec::new();
    let mut latest: Option<Vec<Place>> = None;
    loop {
        let members = Vec::from_iter(
            study.members().into_iter().filter(|it| !waiting.iter().flatten().any(|other| it == other)),
        );
        if study.members().is_empty() {
            bail!("no member can be packed without an edit{}", text::left_out(study).trim_end());
        } else if !members.is_empty() {
            eprintln!("building with {} members at their full width", members.len());
            match (observe(lab, study, &members, library)?, latest.take()) {
                (Attempt::Passed, _) if waiting.is_empty() => return Ok(()),
                (Attempt::Passed, _) => {}
                (Attempt::Blamed, batch) => {
                    latest = batch;
                    continue;
                }
                (Attempt::Failed(lines), Some(batch)) => {
                    match batch[..] {
                        [only] if is_doubtful(study, only) => study.field_mut(only).obstacles = lines,
                        _ => study.records[batch[0].0].obstacles = lines,
                    }
                    if waiting.is_empty() {
                        continue;
                    }
                }
                (Attempt::Failed(_), None) => {
                    let (doubtful, others): (Vec<_>, Vec<_>) =
                        members.iter().partition(|&&it| is_doubtful(study, it));
                    waiting = doubtful
                        .chunks(1)
                        .chain(others.chunk_by(|a: &Place, b| a.0 == b.0))
                        .map(Vec::from)
                        .collect();
                }
            }
        }
        waiting.retain(|batch| study.members().iter().any(|it| batch.contains(it)));
        latest = waiting.pop();
    }
}
