//! Builds and tests a copy of the user's project, with our compilers in the place of its own.

use std::{
    env,
    ffi::{OsStr, OsString},
    fs,
    path::PathBuf,
    time::Duration,
};

use anyhow::{Context, Result};
use serde::{Deserialize, Serialize};
use tightpack_layout::{survey, tuning};

use super::{
    numbers::Reference,
    shell::{Ending, Shell, Usage},
};
use crate::{
    bundle::{self, Bundle},
    mode,
    patch::Copy,
    report::{Report, ReportFile},
    rust,
};

/// Makefiles that choose their flags by the compiler's name find `clang` in these.
const COMPILERS: [(&str, &str, [&str; 3]); 2] = [
    ("tightpack-clang", "cc", ["CC", "OMPI_CC", "MPICH_CC"]),
    ("tightpack-clang++", "c++", ["CXX", "OMPI_CXX", "MPICH_CXX"]),
];
/// What those scripts add to each command.
const FLAGS: &str = "TIGHTPACK_LAB_FLAGS";
/// Where a command prints whose numbers are compared.
const OUTPUT: &str = "TIGHTPACK_LAB_OUTPUT";

pub type Variables = Vec<(String, OsString)>;

#[derive(Clone, Copy, PartialEq)]
pub enum Mode {
    Ordinary,
    Checked,
    /// Tells the probe where its structs are.
    Census,
    /// A tuning build that observes members and threads.
    Observing,
}

#[derive(Clone, Deserialize, Serialize)]
pub struct Test {
    pub command: OsString,
    /// Whether its output counts, and not only its exit code.
    pub is_compared: bool,
    pub reference: Option<Reference>,
    pub limit: Option<Duration>,
}

pub struct Lab {
    pub copy: Copy,
    pub shell: Shell,
    build: OsString,
    /// What the compilers of the last build have said.
    report: ReportFile,
    /// Those of the last build. A test gets them too: it may be `cargo test` or `make check`.
    variables: Variables,
    tools: Variables,
}

impl Test {
    pub fn new(command: OsString, is_compared: bool) -> Test {
        Test { command, is_compared, reference: None, limit: None }
    }
}

impl Lab {
    pub fn new(build: OsString, copy: Copy) -> Result<Lab> {
        let mut tools = Variables::new();
        for (name, subcommand, variables) in COMPILERS {
            let script = format!("#!/bin/sh\nexec \"$TIGHTPACK_DRIVER\" {subcommand} \"$@\" ${FLAGS}\n");
            bundle::install(&copy.beside(name), script.as_bytes())?;
            tools.extend(variables.map(|it| (it.into(), copy.beside(name).into())));
        }
        let cargo = rust::cargo(&[])?;
        tools.extend(
            cargo.get_envs().filter_map(|(name, value)| Some((name.to_str()?.into(), value?.into()))),
        );
        // ccache does not see that the environment changes the code.
        tools.extend([("CCACHE_DISABLE".into(), "1".into()), (OUTPUT.into(), copy.beside("output").into())]);
        let shell = Shell::new(copy.beside("log"), Some(copy.root.clone()))?;
        Ok(Lab { copy, shell, build, report: ReportFile::new()?, variables: Vec::new(), tools })
    }

    /// Compiles every source again.
    pub fn build(&mut self, mode: Mode) -> Result<Ending> {
        self.copy.touch_sources()?;
        self.report = ReportFile::new()?;
        let (flags, switches): (_, &[&str]) = match mode {
            Mode::Ordinary => ("", &[]),
            Mode::Checked => ("-ftightpack-check", &[]),
            Mode::Census => ("-g -fstandalone-debug", &[]),
            Mode::Observing => ("", &[tuning::BUILD, tuning::OBSERVING, survey::SHARING]),
        };
        let own = [
            (
                FLAGS,
                format!("--start-no-unused-arguments -ferror-limit=0 {flags} --end-no-unused-arguments")
                    .into(),
            ),
            (mode::CHECK, if mode == Mode::Checked { "1" } else { "0" }.into()),
            (mode::REPORT, self.report.path().into()),
            (survey::CATALOGUE, self.report.beside("catalogue").into()),
            (
                survey::CENSUS,
                if mode == Mode::Census { self.copy.root.clone().into() } else { OsString::new() },
            ),
        ];
        let own = own
            .into_iter()
            .chain(switches.iter().map(|&it| (it, "1".into())))
            .map(|(name, value)| (name.into(), value));
        self.variables = self.tools.iter().cloned().chain(own).collect();
        // Each round of errors takes a build, so make should find them all.
        let go_on = OsString::from_iter([env::var_os("MAKEFLAGS").unwrap_or_default(), " -k".into()]);
        self.shell.run(
            &self.build,
            &[self.variables.clone(), vec![("MAKEFLAGS".into(), go_on)]].concat(),
            None,
        )
    }

    /// The records of the last build.
    pub fn report(&self) -> Result<Report> {
        Report::parse(&self.report.text()?)
    }

    /// The structs of the last build for a census. Nothing if no compiler was ours.
    pub fn catalogue(&self) -> Option<String> {
        Some(String::from_utf8_lossy(&fs::read(self.report.beside("catalogue")).ok()?).into_owned())
    }

    /// The variables that preload the probe, and the empty file for its findings.
    pub fn probe(&self) -> Result<(Variables, PathBuf)> {
        let (findings, others) =
            (self.copy.beside("findings"), env::var_os("LD_PRELOAD").unwrap_or_default());
        fs::write(&findings, "")?;
        let preloaded = OsString::from_iter([Bundle::unpack()?.probe().into(), " ".into(), others]);
        Ok((
            vec![
                ("LD_PRELOAD".into(), preloaded),
                (survey::FINDINGS.to_str()?.into(), findings.clone().into()),
            ],
            findings,
        ))
    }

    /// Runs a test, and returns what is wrong, as the end of a sentence on it.
    pub fn test(&self, test: &Test, more: &Variables) -> Result<Option<String>> {
        let redirection = if test.is_compared { format!("exec >\"${OUTPUT}\"\n") } else { String::new() };
        let line = OsString::from_iter([OsStr::new(&redirection), &test.command]);
        Ok(
            match (self.shell.run(&line, &[&self.variables[..], more].concat(), test.limit)?, &test.reference)
            {
                (Ending::Passed, Some(reference)) => reference.difference(&self.output()?),
                (Ending::Passed, None) => None,
                (ending, _) => Some(ending.to_string()),
            },
        )
    }

    /// The same for the first of several that fails, as a whole sentence. Adds what each run has taken to `usages`.
    pub fn test_all(
        &self,
        tests: &[Test],
        more: &Variables,
        usages: &mut Vec<Usage>,
    ) -> Result<Option<String>> {
        for test in tests {
            if let Some(failure) = self.test(test, more)? {
                return Ok(Some(format!("'{}' {failure}", test.command.display())));
            }
            usages.push(self.shell.usage());
        }
        Ok(None)
    }

    /// What the last command whose numbers are compared has printed.
    pub fn output(&self) -> Result<String> {
        let bytes = fs::read(self.copy.beside("output")).context("cannot read the output of the command")?;
        Ok(String::from_utf8_lossy(&bytes).into_owned())
    }
}
