//! Runs each file in `cases/run`, `cases/refuse` and `cases/codegen` as one test.
//!
//! `docs/development.md` describes the three kinds.

mod support;

use std::{
    fs,
    path::{Path, PathBuf},
    process::ExitCode,
};

use anyhow::{Context, Result, ensure};
use libtest_mimic::{Arguments, Completion, Trial};
use support::{Build, DRIVER, Language, command, succeed};

/// The flags of each variant of a case.
fn variants(text: &str) -> Vec<Vec<&str>> {
    let lines = text.lines().filter_map(|line| line.strip_prefix("// flags:"));
    let variants: Vec<_> = lines.map(|flags| flags.split_whitespace().collect()).collect();
    if variants.is_empty() { vec![Vec::new()] } else { variants }
}

fn run(case: &Path, text: &str) -> Result<()> {
    let crates =
        text.lines().filter_map(|line| line.strip_prefix("// crates:")).flat_map(str::split_whitespace);
    let crates = support::crate_flags(&crates.collect::<Vec<_>>())?;
    for mut flags in variants(text) {
        flags.extend(crates.iter().map(String::as_str));
        let expected = support::output_of(case, Build::Unpacked, &flags)?;
        ensure!(!expected.is_empty(), "the case prints nothing");
        for build in [Build::Packed(0), Build::Packed(3)] {
            let found = support::output_of(case, build, &flags)?;
            support::same_lines(&expected, &found).with_context(|| format!("built {build:?} {flags:?}"))?;
        }
    }
    Ok(())
}

/// The errors in a compiler's output, each with its line if it lies in the file `name`.
fn errors<'a>(output: &'a str, name: &str) -> Vec<(Option<usize>, &'a str)> {
    let is_error = |line: &&str| {
        let mut fields = line.split(": ").take(2);
        let is_label = |field: &str| matches!(field, "error" | "fatal error") || field.starts_with("error[");
        fields.any(is_label) && !line.starts_with("error: aborting due to")
    };
    let place = format!("{name}:");
    let located = |error: &'a str| {
        let Some((_, rest)) = error.split_once(&place) else { return (None, error) };
        (rest.split(':').next().and_then(|line| line.parse().ok()), rest)
    };
    output.lines().filter(is_error).map(located).collect()
}

fn refuse(case: &Path, text: &str) -> Result<()> {
    let expected: Vec<(usize, &str)> = (1..)
        .zip(text.lines())
        .flat_map(|(number, line)| line.split("// error:").skip(1).map(move |part| (number, part.trim())))
        .collect();
    ensure!(!expected.is_empty(), "the case has no `// error:` comment");
    for flags in variants(text) {
        let folder = support::temporary()?;
        let mut compiler = support::compiler(case, Build::Packed(0), &folder.path().join("out.o"))?;
        match Language::of(case)? {
            Language::Rust => compiler.args(["--emit=obj", "--error-format=short"]),
            _ => compiler.args(["-c", "-ferror-limit=0", "-fno-caret-diagnostics"]),
        };
        let outcome = support::outcome(compiler.args(flags))?;
        let found = errors(&outcome.stderr, &case.file_name().unwrap_or_default().to_string_lossy());
        let mut faults = String::new();
        let crashes = ["PLEASE submit a bug report", "Stack dump", "internal compiler error", "panicked at "];
        if outcome.code != Some(1) || crashes.iter().any(|sign| outcome.stderr.contains(sign)) {
            faults += &format!("expected exit code 1 and no crash, and got {:?}\n", outcome.code);
        }
        for &(line, part) in &expected {
            if !found.iter().any(|&(at, error)| at == Some(line) && error.contains(part)) {
                faults += &format!("line {line} has no error with: {part}\n");
            }
        }
        for (_, error) in found.iter().filter(|(at, _)| !expected.iter().any(|(line, _)| *at == Some(*line)))
        {
            faults += &format!("unexpected error: {error}\n");
        }
        ensure!(faults.is_empty(), "{faults}\n$ {}\n{}", support::show(&compiler), outcome.stderr);
    }
    Ok(())
}

/// The commands in the `RUN:` lines of a case.
fn run_lines(text: &str) -> Result<Vec<String>> {
    let mut commands = Vec::new();
    let mut pending = String::new();
    for line in text.lines().filter_map(|line| line.strip_prefix("// RUN:").or(line.strip_prefix("; RUN:"))) {
        pending += line.trim_end().strip_suffix('\\').unwrap_or(line);
        if !line.trim_end().ends_with('\\') {
            commands.push(std::mem::take(&mut pending));
        }
    }
    ensure!(pending.is_empty(), "the last RUN line ends in a backslash");
    ensure!(!commands.is_empty(), "the case has no RUN line");
    Ok(commands)
}

fn quote(word: &str) -> String {
    let is_plain = word.chars().all(|c| c.is_ascii_alphanumeric() || "/._-=".contains(c));
    if is_plain { word.into() } else { format!("'{}'", word.replace('\'', r"'\''")) }
}

/// Replaces the `%` names in a command.
fn substitute(line: &str, case: &Path, folder: &Path) -> Result<String> {
    let path = |path: &Path| quote(&path.to_string_lossy());
    let mut result = String::new();
    let mut left = line;
    while let Some((before, after)) = left.split_once('%') {
        let names = ["llvms", "llvm", "plugin", "rustc", "rustflags", "s", "S", "t", "%"];
        let name = names.into_iter().find(|name| after.starts_with(name)).unwrap_or_default();
        let flags =
            || support::rust_flags().map(|flags| flags.iter().map(|flag| quote(flag)).collect::<Vec<_>>());
        result += before;
        result += &match name {
            "llvms" => Vec::from_iter(support::built_for().map(|(_, folder)| quote(folder))).join(" "),
            "llvm" => support::LLVM.0.into(),
            "plugin" => quote(succeed(command(DRIVER).arg("plugin-path"))?.trim_end()),
            "rustc" => format!("tightpack rustc {}", flags()?.join(" ")),
            "rustflags" => flags()?.join(" "),
            "s" => path(case),
            "S" => path(case.parent().context("a case is in a folder")?),
            "t" => path(folder),
            _ => "%".into(),
        };
        left = &after[name.len()..];
    }
    Ok(result + left)
}

fn codegen(case: &Path, text: &str) -> Result<()> {
    let folder = support::temporary()?;
    for line in run_lines(text)? {
        let line = substitute(&line, case, folder.path())?;
        succeed(command("bash").args(["-e", "-o", "pipefail", "-c", &line]).current_dir(&folder))?;
    }
    Ok(())
}

/// The cases of one kind. Headers and folders are there for the cases to use.
fn cases(kind: &str) -> Result<Vec<PathBuf>> {
    let mut cases = Vec::new();
    for entry in fs::read_dir(support::root().join("cases").join(kind)).into_iter().flatten() {
        let path = entry?.path();
        if Language::of(&path).is_ok() || path.extension().is_some_and(|extension| extension == "ll") {
            cases.push(path);
        }
    }
    cases.sort();
    Ok(cases)
}

/// What a case needs and why, if it is about something that the LLVM under test does not have yet.
fn reason_to_ignore(text: &str) -> Result<Option<String>> {
    let Some((_, need)) = text.lines().find_map(|line| line.split_once(" needs: llvm ")) else {
        return Ok(None);
    };
    let major =
        |text: &str| text.split(|c: char| !c.is_ascii_digit()).next().unwrap_or_default().parse::<u32>();
    Ok((major(need)? > major(support::LLVM.0)?).then(|| format!("needs LLVM {need}")))
}

fn main() -> Result<ExitCode> {
    type Check = fn(&Path, &str) -> Result<()>;
    let mut trials = Vec::new();
    for (kind, check) in [("codegen", codegen as Check), ("refuse", refuse), ("run", run)] {
        for case in cases(kind)? {
            let name = format!("{kind}/{}", case.file_name().unwrap_or_default().display());
            let text = fs::read_to_string(&case)?;
            let reason = reason_to_ignore(&text)?;
            trials.push(Trial::ignorable_test(name, move || match reason {
                Some(reason) => Ok(Completion::ignored_with(reason)),
                None => check(&case, &text)
                    .map(|()| Completion::Completed)
                    .map_err(|error| format!("{error:#}").into()),
            }));
        }
    }
    ensure!(!trials.is_empty(), "found no cases");
    Ok(libtest_mimic::run(&Arguments::from_args(), trials).exit_code())
}
