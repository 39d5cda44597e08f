//! Generates C programs, and runs each before and after `tightpack opt` has packed the IR of a plain clang.
//!
//! `TIGHTPACK_SEEDS=FIRST..END` runs other programs than the usual ones.

mod program;
mod scenes;
#[allow(dead_code)]
#[path = "../support/mod.rs"]
mod support;

use std::{
    env,
    fs::{self, File},
    io::Write,
    ops::Range,
    path::Path,
};

use anyhow::{Context, Result, ensure};
use program::{Program, Values};
use support::{DRIVER, Outcome, command, outcome, same_lines, succeed, temporary};

const PLAIN: &[&str] = &["-O0"];
const HELD_BACK: &[&str] = &["-O2", "-Xclang", "-disable-llvm-passes", "-g"];
const OPTIMISED: [&str; 4] = ["-O2", "-O3", "-O1", "-Os"];
const UNANNOTATED: &str = "-Dannotate(...)=";

fn seeds(usual: Range<u64>) -> Result<Range<u64>> {
    let Ok(text) = env::var("TIGHTPACK_SEEDS") else { return Ok(usual) };
    let (first, end) = text.split_once("..").context("TIGHTPACK_SEEDS is not FIRST..END")?;
    Ok(first.parse()?..end.parse()?)
}

/// Makes `packed.ll` of `source.c`, whose IR gets the `metadata`.
fn pack(folder: &Path, flags: &[&str], metadata: &str) -> Result<Outcome> {
    succeed(command("clang").args(flags).args(["-w", "-S", "-emit-llvm", "source.c"]).current_dir(folder))?;
    File::options().append(true).open(folder.join("source.ll"))?.write_all(metadata.as_bytes())?;
    let packed = outcome(command(DRIVER).args(["opt", "source.ll", "-o", "packed.ll"]).current_dir(folder))?;
    let is_refusal =
        packed.code == Some(1) && packed.stderr.contains("error: ") && packed.stderr.contains("cannot ");
    ensure!(packed.code == Some(0) || is_refusal, "the pass failed:\n{}", packed.stderr);
    Ok(packed)
}

fn run(folder: &Path, compiler: &[&str]) -> Result<String> {
    succeed(command(compiler[0]).args(&compiler[1..]).args(["-w", "-o", "program"]).current_dir(folder))?;
    succeed(command(folder.join("program")).current_dir(folder))
}

/// Calls `check` in a folder that holds `source.c`, which is kept if the check fails.
fn with_source<T>(source: &str, check: impl FnOnce(&Path) -> Result<T>) -> Result<T> {
    let folder = temporary()?;
    fs::write(folder.path().join("source.c"), source)?;
    check(folder.path()).with_context(|| format!("in {}", folder.keep().display()))
}

fn expect_output(folder: &Path, flags: &[&str], metadata: &str, expected: &str) -> Result<()> {
    let packed = pack(folder, flags, metadata)?;
    ensure!(packed.code == Some(0), "refused with {flags:?}:\n{}", packed.stderr);
    let found = run(folder, &["clang", flags[0], "packed.ll"])?;
    same_lines(expected, &found).with_context(|| format!("with {flags:?}"))
}

#[test]
fn unoptimised_programs_keep_their_output() -> Result<()> {
    seeds(0..6)?.try_for_each(|seed| {
        with_source(&Program::new(seed, Values::Exact).source(None), |folder| {
            let expected = run(folder, &["clang", "source.c"])?;
            expect_output(folder, PLAIN, "", &expected)?;
            expect_output(folder, HELD_BACK, "", &expected)
        })
    })
}

#[test]
fn stores_round_as_with_the_front_end() -> Result<()> {
    seeds(100..104)?.try_for_each(|seed| {
        let program = Program::new(seed, Values::Rounded);
        with_source(&program.source(None), |folder| {
            let expected = run(folder, &[DRIVER, "cc", "source.c"])?;
            expect_output(folder, PLAIN, "", &expected)?;
            expect_output(folder, &["-O0", UNANNOTATED], &program.metadata(), &expected)
        })
    })
}

/// The optimiser may leave too little evidence, so these may be refused, but must never go wrong.
#[test]
fn optimised_programs_keep_their_output_or_are_refused() -> Result<()> {
    let (seeds, mut accepted) = (seeds(200..208)?, 0);
    for seed in seeds.clone() {
        with_source(&Program::new(seed, Values::Exact).source(None), |folder| {
            let packed = pack(folder, &[OPTIMISED[seed as usize % OPTIMISED.len()]], "")?;
            if packed.code != Some(0) {
                println!("seed {seed}: {}", packed.stderr);
                return Ok(());
            }
            accepted += 1;
            same_lines(&run(folder, &["clang", "source.c"])?, &run(folder, &["clang", "-O1", "packed.ll"])?)
        })?;
    }
    println!("accepted {accepted} of {}", seeds.clone().count());
    ensure!(accepted * 2 >= seeds.count(), "only {accepted} programs were accepted");
    Ok(())
}

#[test]
fn programs_with_an_unprovable_use_are_refused_at_its_line() -> Result<()> {
    for (seed, (statement, cause)) in (300..).zip(scenes::UNPROVABLE) {
        let source = Program::new(seed, Values::Exact).source(Some(statement));
        let line = 1 + source.lines().position(|line| line.contains(statement)).context("no such line")?;
        with_source(&source, |folder| {
            let Outcome { code, stderr, .. } = pack(folder, &["-g"], "")?;
            let is_named = stderr.contains(&format!("source.c:{line}:")) && stderr.contains(cause);
            ensure!(code == Some(1) && is_named, "`{statement}` should fail with \"{cause}\":\n{stderr}");
            Ok(())
        })?;
    }
    Ok(())
}
