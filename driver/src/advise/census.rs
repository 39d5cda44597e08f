//! The first steps: runs the project as it is, and finds the structs that hold its memory.

use std::{
    collections::{BTreeSet, HashMap},
    fs,
};

use anyhow::{Context, Result, bail, ensure};
use tightpack_layout::survey;

use super::{
    Options,
    catalogue::{self, Entry, Project},
    study::{Record, Role, Study},
    text::bytes,
};
use crate::search::{
    self,
    lab::{Lab, Mode, Test},
    numbers::Reference,
    shell::Ending,
};

/// A struct is worth packing from this share of the peak on, and from so many bytes.
const MIN_SHARE: u64 = 100;
const MIN_BYTES: u64 = 16 << 10;
/// A run that observes may take so many times as long as a trial.
const SLOWER: u32 = 3;

const NOT_OURS: &str = "the build has compiled nothing with $CC, $CXX or cargo. It runs in a copy of this folder without CMake's \
    cache, so it must use relative paths and configure too. Where a Makefile sets the compiler itself, write: make CC=\"$CC\" CXX=\"$CXX\"";

/// What the probe has found in one test.
#[derive(Default)]
struct Findings {
    peak: u64,
    held: HashMap<u64, u64>,
    raw: Vec<(u64, String)>,
}

impl Findings {
    /// The processes count as if each were at its peak at the same time, as ranks are.
    fn parse(text: &str) -> Findings {
        let (mut findings, mut peaks) = (Findings::default(), HashMap::new());
        for line in text.lines() {
            match Vec::from_iter(line.splitn(3, ' '))[..] {
                [survey::PEAK, process, counts] => _ = peaks.insert(process, counts),
                [survey::RAW, key, call] => {
                    findings.raw.extend(u64::from_str_radix(key, 16).map(|it| (it, call.into())))
                }
                _ => {}
            }
        }
        for word in peaks.into_values().flat_map(|it| it.split(' ')) {
            let (key, count) = word.split_once('=').unwrap_or(("", word));
            let sum = u64::from_str_radix(key, 16)
                .map_or(&mut findings.peak, |key| findings.held.entry(key).or_default());
            *sum += count.parse().unwrap_or(0);
        }
        findings
    }
}

fn build(lab: &mut Lab, mode: Mode, what: &str) -> Result<()> {
    let ending = lab.build(mode)?;
    ensure!(ending == Ending::Passed, "the build {ending} {what}{}", lab.copy.as_known(&lab.shell.tail()));
    Ok(())
}

/// Runs an unpacked build once more, and leaves out the numbers that change by themselves.
fn settle(lab: &Lab, test: &mut Test) -> Result<()> {
    let is_alike =
        test.reference.as_mut().map(|it| lab.output().map(|output| it.settle(&output))).transpose()?;
    let command = test.command.display();
    ensure!(
        is_alike != Some(false),
        "'{command}' prints another number of lines from run to run; pass --ignore with a word of those lines{}",
        lab.copy.as_known(&lab.shell.tail())
    );
    Ok(())
}

/// Runs a test of an unpacked build, which has only to end well.
fn run_unpacked(lab: &Lab, test: &Test, variables: &search::lab::Variables, when: &str) -> Result<()> {
    let failure = lab.test(&Test { reference: None, ..test.clone() }, variables)?;
    let complain = |failure| {
        bail!("'{}' {failure} {when}{}", test.command.display(), lab.copy.as_known(&lab.shell.tail()))
    };
    failure.map_or(Ok(()), complain)
}

fn baseline(lab: &mut Lab, options: &Options, study: &mut Study) -> Result<()> {
    eprintln!("building the project as it is");
    build(lab, Mode::Ordinary, "before any change, in a copy of this folder and with clang")?;
    let [tested, compared] = [&options.test, &options.compare].map(|all| all.iter().cloned());
    for mut test in tested.map(|it| Test::new(it, false)).chain(compared.map(|it| Test::new(it, true))) {
        eprintln!("running '{}'", test.command.display());
        test.limit = options.timeout;
        run_unpacked(lab, &test, &Vec::new(), "before any change")?;
        let mut usage = lab.shell.usage();
        test.limit = options.timeout.or(Some(search::time_limit(usage.time)));
        if test.is_compared {
            test.reference = Some(Reference::new(&lab.output()?, options.tolerance, &options.ignore));
            run_unpacked(lab, &test, &Vec::new(), "in its second run, before any change")?;
            usage.time = usage.time.min(lab.shell.usage().time);
            settle(lab, &mut test)?;
        }
        study.plain.push(usage);
        study.tests.push(test);
    }
    Ok(())
}

/// A test with the time that a run needs which observes.
pub fn patient(test: &Test) -> Test {
    Test { limit: test.limit.map(|it| it * SLOWER), ..test.clone() }
}

/// Marks a record, and all those inside it.
fn keep_raw(records: &mut [Record], name: &str, call: &str) {
    let Some(record) = records.iter_mut().find(|it| it.is_called(name)) else { return };
    let remedy = if call.starts_with("MPI_") {
        "let map_mpi_datatype make its datatype"
    } else {
        "write and read it member by member"
    };
    let obstacle = format!("its raw bytes go through {call}, and packing would change them; {remedy}");
    if !record.obstacles.contains(&obstacle) {
        record.obstacles.push(obstacle);
        let inner = record
            .fields
            .iter()
            .filter_map(|it| if let Role::Nested(name) = &it.role { Some(name.clone()) } else { None });
        Vec::from_iter(inner).into_iter().for_each(|name| keep_raw(records, &name, call));
    }
}

fn choose(
    lab: &Lab,
    entries: &[Entry],
    all: &[Findings],
    wanted: &[String],
    study: &mut Study,
) -> Result<()> {
    let largest = all.iter().max_by_key(|it| it.peak).context("there is no test")?;
    let (project, mut records) = (Project::new(&lab.copy), Vec::new());
    study.peak = largest.peak + entries.iter().map(|it| it.static_bytes).sum::<u64>();
    let mut held = Vec::from_iter(
        entries.iter().map(|it| (it, largest.held.get(&it.key).unwrap_or(&0) + it.static_bytes)),
    );
    // The largest instance of a template stands for all.
    held.sort_by_key(|it| u64::MAX - it.1);
    for (entry, held) in held {
        study.holders.extend((held > 0).then(|| (entry.ty.full_name(), held)));
        project.count(&entry.ty, held / entry.ty.size, &mut records);
    }
    for (key, call) in all.iter().flat_map(|it| &it.raw) {
        let entry = entries.iter().find(|it| it.key == *key);
        entry.inspect(|it| keep_raw(&mut records, &it.ty.full_name(), &lab.copy.as_known(call)));
    }
    if let Some(unknown) = wanted.iter().find(|name| !records.iter().any(|it| it.is_called(name))) {
        records.sort_by_key(|it| u64::MAX - it.count * it.size);
        let names = Vec::from_iter(records.iter().take(20).map(|it| &*it.name));
        bail!(
            "the build uses no struct '{unknown}' from this folder; it has: {}",
            if names.is_empty() { "none".into() } else { names.join(", ") }
        );
    }
    let is_worth = |it: &Record| it.count * it.size >= MIN_BYTES.max(study.peak / MIN_SHARE);
    records.retain(|it| {
        if wanted.is_empty() { is_worth(it) } else { wanted.iter().any(|name| it.is_called(name)) }
    });
    let largest = study.holders.first().map_or("none is in a struct".into(), |it| {
        format!("the largest struct, '{}', holds {}", it.0, bytes(it.1))
    });
    ensure!(
        !records.is_empty(),
        "nothing is worth packing: of the {} at the peak, {largest}. Only structs from the sources in this folder count: not plain \
         arrays, generated headers, or those that the build finds by an absolute path. Try a larger input, or name a struct with --record",
        bytes(
            study
                .peak
                .max(study.plain.iter().map(|it| it.memory).max().filter(|_| study.peak == 0).unwrap_or(0))
        )
    );
    study.records = records;
    Ok(())
}

pub fn run(lab: &mut Lab, options: &Options) -> Result<Study> {
    let mut study = Study::default();
    baseline(lab, options, &mut study)?;
    eprintln!("finding the structs that hold the memory");
    build(lab, Mode::Census, "the second time, with debug information")?;
    let listed = lab.catalogue().context(NOT_OURS)?;
    let (entries, mut all) = (catalogue::parse(&listed)?, Vec::new());
    study.has_threads = listed.lines().any(|it| it == survey::THREADS);
    let calls = BTreeSet::from_iter(listed.lines().filter_map(|it| it.strip_prefix(survey::CALLS)));
    study.caveats.extend(
        calls
            .iter()
            .map(|it| format!("the program calls {it}; make sure that no packed record goes through it")),
    );
    for test in &mut study.tests {
        let (variables, findings) = lab.probe()?;
        run_unpacked(
            lab,
            &patient(test),
            &variables,
            "with the library that watches its memory, which does not go with a sanitizer",
        )?;
        study.counted.push(lab.shell.usage());
        settle(lab, test)?;
        all.push(Findings::parse(&String::from_utf8_lossy(&fs::read(findings)?)));
    }
    study.scales = all.iter().map(|it| it.held.values().sum()).collect();
    choose(lab, &entries, &all, &options.record, &mut study)?;
    Ok(study)
}
