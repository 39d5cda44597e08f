//! `tightpack fix`: makes the edits that a package's records need, from rustc's errors.
//!
//! [`plan`] runs cargo and works out new texts, which rustc has checked. [`run`] writes them, and repeats that, since
//! cargo reaches a test or a dependent crate only when the library compiles.

mod blame;
mod borrow;
pub mod draft;
mod effects;
mod files;
mod generics;
mod literal;
mod overlay;
mod pattern;
mod repair;
pub mod site;
pub mod syntax;
mod versions;

use std::{
    collections::{BTreeMap, BTreeSet},
    ffi::OsString,
    fs,
    io::{BufRead, BufReader},
    os::unix::ffi::OsStrExt,
    path::{Path, PathBuf},
    process::{Command, Stdio},
};

use anyhow::{Context, Result, bail, ensure};
use clap::Args;
use serde::Deserialize;
use tempfile::TempDir;

use crate::rust::{self, watch};

pub const EXAMPLES: &str = "\
Examples:
  tightpack fix --allow-dirty
  tightpack fix --workspace --all-features";

#[derive(Args)]
pub struct Options {
    /// Edit files even if some have changes that are not committed
    #[arg(long, alias = "allow-staged")]
    allow_dirty: bool,
    /// Edit files even if they are not under version control
    #[arg(long)]
    allow_no_vcs: bool,
    /// Flags for `cargo check`; all targets are checked unless they choose some
    #[arg(trailing_var_arg = true, allow_hyphen_values = true)]
    cargo_args: Vec<OsString>,
}

#[derive(Deserialize)]
pub struct Workspace {
    workspace_root: PathBuf,
    target_directory: PathBuf,
}

/// A file's text before and after.
pub struct Change {
    pub old: String,
    pub new: String,
    edition: String,
}

/// An error from a record that cannot be mended.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub struct Left {
    pub file: String,
    pub line: usize,
    pub column: usize,
    pub what: String,
    pub reason: String,
}

/// What one run of cargo leads to.
pub struct Plan {
    pub changes: BTreeMap<PathBuf, Change>,
    pub left: BTreeSet<Left>,
    /// Cargo's errors, if it has failed.
    pub errors: Option<String>,
}

/// Whether an argument is this flag, with or without `=VALUE`.
fn is_flag(arg: &OsString, flag: &str) -> bool {
    arg.as_bytes().split(|&byte| byte == b'=').next() == Some(flag.as_bytes())
}

impl Workspace {
    /// The workspace that cargo finds with these arguments.
    pub fn find(args: &[OsString]) -> Result<Workspace> {
        let mut cargo = Command::new("cargo");
        cargo.args(["metadata", "--no-deps", "--format-version=1"]).stderr(Stdio::inherit());
        if let Some(at) = args.iter().position(|arg| is_flag(arg, "--manifest-path")) {
            cargo.args(args[at..].iter().take(if args[at] == "--manifest-path" { 2 } else { 1 }));
        }
        let output = cargo.output().context("cannot run 'cargo'")?;
        ensure!(output.status.success(), "found no cargo package; run this in one, or pass --manifest-path");
        let Workspace { workspace_root, target_directory } = serde_json::from_slice(&output.stdout)?;
        let target_directory = target_directory.canonicalize().unwrap_or(target_directory);
        Ok(Workspace { workspace_root: workspace_root.canonicalize()?, target_directory })
    }

    fn owns(&self, file: &Path) -> bool {
        file.starts_with(&self.workspace_root) && !file.starts_with(&self.target_directory)
    }
}

/// Runs `cargo check`, shows its progress, and returns the rest of what it says if it fails.
fn check(args: &[OsString], failures: &Path) -> Result<Option<String>> {
    let targets = "--lib --bin --bins --example --examples --test --tests --bench --benches --all-targets";
    let has = |flags: &str| flags.split(' ').any(|flag| args.iter().any(|arg| is_flag(arg, flag)));
    let defaults =
        [(targets, "--all-targets"), ("--keep-going", "--keep-going"), ("--color", "--color=never")];
    let defaults = defaults.into_iter().filter(|(flags, _)| !has(flags)).map(|(_, flag)| flag.into());
    let mut cargo =
        rust::cargo(&Vec::from_iter(["check".into()].into_iter().chain(defaults).chain(args.to_vec())))?;
    cargo.env(watch::FAILURES, failures).stderr(Stdio::piped());
    let (mut child, mut said) = (cargo.spawn().context("cannot run 'cargo'")?, String::new());
    for line in BufReader::new(child.stderr.take().context("cargo has no output")?).split(b'\n') {
        let line = String::from_utf8_lossy(&line?).into_owned() + "\n";
        let progress = ["Blocking ", "Updating ", "Download", "Compiling ", "Checking "];
        if progress.iter().any(|word| line.trim_start().starts_with(word)) {
            eprint!("{line}");
        } else {
            said += &line;
        }
    }
    Ok((!child.wait()?.success()).then_some(said))
}

/// Checks the workspace, and works out the edits for the crates that fail. It changes no source.
pub fn plan(workspace: &Workspace, args: &[OsString]) -> Result<Plan> {
    let folder = TempDir::with_prefix("tightpack-").context("cannot make a temporary folder")?;
    let mut plan =
        Plan { errors: check(args, folder.path())?, changes: BTreeMap::new(), left: BTreeSet::new() };
    let mut failures = Vec::<watch::Failure>::new();
    for entry in fs::read_dir(&folder)? {
        failures.push(serde_json::from_slice(&fs::read(entry?.path())?)?);
    }
    // Cargo compiles a downloaded crate in that crate's own folder.
    failures.retain(|failure| failure.folder == workspace.workspace_root);
    failures.sort_by_key(|failure| (failure.args.iter().any(|arg| arg == "--test"), failure.records.clone()));
    for failure in &failures {
        plan.left.extend(repair::repair(failure, workspace, &mut plan.changes)?);
    }
    plan.changes.iter_mut().for_each(|(file, change)| change.format(file));
    plan.changes.retain(|_, change| change.new != change.old);
    Ok(plan)
}

pub fn run(Options { mut allow_dirty, mut allow_no_vcs, cargo_args: mut args }: Options) -> Result<()> {
    allow_dirty |= args.extract_if(.., |arg| arg == "--allow-dirty" || arg == "--allow-staged").count() > 0;
    allow_no_vcs |= args.extract_if(.., |arg| arg == "--allow-no-vcs").count() > 0;
    let workspace = Workspace::find(&args)?;
    if !allow_no_vcs {
        files::check_version_control(&workspace.workspace_root, allow_dirty)?;
    }
    let (mut seen, mut may_join) =
        (BTreeSet::new(), !args.iter().any(|arg| arg == "--locked" || arg == "--frozen"));
    loop {
        let Plan { changes, left, errors } = plan(&workspace, &args)?;
        let is_unpackable = errors.as_ref().is_some_and(|it| it.contains("cannot pack a member of type"));
        if is_unpackable && std::mem::take(&mut may_join) && versions::join(&workspace)? {
            continue;
        }
        for (file, change) in &changes {
            let name = file.strip_prefix(&workspace.workspace_root).unwrap_or(file).display();
            ensure!(
                seen.insert(draft::key((file, &change.new))),
                "the edits to '{name}' go round in a circle"
            );
            change.write(file).with_context(|| format!("cannot edit '{name}'"))?;
            eprintln!("{:>12} {name}", "Fixed");
        }
        if changes.is_empty() {
            let Some(errors) = errors else { return Ok(()) };
            eprintln!("{errors}");
            for Left { file, line, column, what, reason } in left {
                eprintln!("{file}:{line}:{column}: cannot mend {what}: {reason}");
            }
            bail!("errors are left, which need an edit by hand");
        }
    }
}
