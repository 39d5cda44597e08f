//! What the test harnesses share: running commands with a time limit, and compiling one source file.

use std::{
    env,
    ffi::{OsStr, OsString},
    fs::{self, File},
    path::{Path, PathBuf},
    process::{Command, Stdio},
    sync::LazyLock,
};

use anyhow::{Context, Result, bail, ensure};
use tempfile::TempDir;

/// The driver under test.
pub const DRIVER: &str = env!("CARGO_BIN_EXE_tightpack");
/// The major version of the LLVM under test, and the folder of its programs. `TIGHTPACK_TEST_LLVM` picks another than the first.
pub static LLVM: LazyLock<(&str, &str)> = LazyLock::new(|| {
    let wanted = env::var("TIGHTPACK_TEST_LLVM").ok();
    built_for()
        .find(|it| wanted.as_ref().is_none_or(|major| major == it.0))
        .expect("the plugin is built for that LLVM")
});
/// A folder for files that outlive a test.
pub const SCRATCH: &str = env!("CARGO_TARGET_TMPDIR");

/// Only there to end a command that hangs.
const TIME_LIMIT: &str = "300s";

/// Each LLVM that the plugin is built for, and the folder of its programs.
pub fn built_for() -> impl Iterator<Item = (&'static str, &'static str)> {
    env!("TIGHTPACK_BUILT_FOR").split(':').filter_map(|entry| entry.split_once('='))
}

/// The root of the repository.
pub fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().expect("the driver is in the workspace")
}

/// The folder of the Rust toolchain under test, unless it is the one that has built the tests.
fn other_rust() -> Option<String> {
    env::var("TIGHTPACK_TEST_RUST").ok()
}

/// A fresh folder.
pub fn temporary() -> Result<TempDir> {
    Ok(tempfile::Builder::new().prefix("case-").tempdir_in(SCRATCH)?)
}

/// A command with a time limit, and with the driver and LLVM's programs first on its `PATH`.
pub fn command(program: impl AsRef<OsStr>) -> Command {
    let driver = Path::new(DRIVER).parent().expect("a program is in a folder");
    let rust = other_rust().map(|folder| format!("{folder}/bin:")).unwrap_or_default();
    let mut path =
        OsString::from(format!("{}:{rust}{llvm}:{llvm}/../libexec/llvm:", driver.display(), llvm = LLVM.1));
    path.push(env::var_os("PATH").unwrap_or_default());
    // `timeout` puts the command in a process group of its own, and ends that group.
    let mut command = Command::new("timeout");
    command.args(["--verbose", "--kill-after=5s", TIME_LIMIT]).arg(program).stdin(Stdio::null());
    command.env("PATH", path).env("XDG_CACHE_HOME", Path::new(SCRATCH).join("cache"));
    // The cargo that runs the tests sets `CARGO`, which a user's shell does not have.
    command.env_remove("RUST_BACKTRACE").env_remove("CARGO");
    if env::var_os("TIGHTPACK_TEST_LLVM").is_some() {
        command.env("TIGHTPACK_CLANG", Path::new(LLVM.1).join("clang"));
    }
    command
}

/// How a command ended.
pub struct Outcome {
    /// The exit code, unless a signal ended it.
    pub code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

/// Runs a command to its end.
pub fn outcome(command: &mut Command) -> Result<Outcome> {
    // Files, because a process that the command leaves behind would keep a pipe open.
    let folder = temporary()?;
    let (out, err) = (folder.path().join("stdout"), folder.path().join("stderr"));
    let status = command.stdout(File::create(&out)?).stderr(File::create(&err)?).status()?;
    let text = |path| fs::read(path).map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
    Ok(Outcome { code: status.code(), stdout: text(out)?, stderr: text(err)? })
}

/// The words of a command that `command` made.
pub fn show(command: &Command) -> String {
    command.get_args().skip(3).map(OsStr::to_string_lossy).collect::<Vec<_>>().join(" ")
}

/// Runs a command that must succeed, and returns what it printed.
pub fn succeed(command: &mut Command) -> Result<String> {
    let Outcome { code, stdout, stderr } = outcome(command)?;
    let lines: Vec<_> = stdout.lines().collect();
    let tail = lines[lines.len().saturating_sub(40)..].join("\n");
    let ending = code.map_or("a signal".into(), |code| format!("exit code {code}"));
    ensure!(code == Some(0), "$ {}\nended with {ending}\n{tail}\n{stderr}", show(command));
    Ok(stdout)
}

/// Builds the `tightpack` crate with these further arguments, and returns the flags that let rustc use `crates`.
fn build_crates(arguments: &[&str], crates: &[&str]) -> Result<Vec<String>> {
    let mut cargo = Command::new(env!("CARGO"));
    if let Some(folder) = other_rust() {
        cargo
            .env("RUSTC", folder + "/bin/rustc")
            .env("CARGO_TARGET_DIR", Path::new(SCRATCH).join("other-rust"));
    }
    cargo.current_dir(root()).args([
        "build",
        "--package=tightpack",
        "--ignore-rust-version",
        // An old Rust cannot build all development dependencies, and need only build those in `crates`.
        "--keep-going",
        "--message-format=json-render-diagnostics",
    ]);
    let built = outcome(cargo.args(arguments))?;
    let messages: Vec<serde_json::Value> =
        built.stdout.lines().filter_map(|line| serde_json::from_str(line).ok()).collect();
    let flag = |name: &&str| {
        let named = messages.iter().filter(|message| message["target"]["name"] == *name);
        let library = named.filter_map(|message| message["filenames"][0].as_str()).next_back();
        Ok(format!(
            "--extern={name}={}",
            library.with_context(|| format!("the crate {name} does not build:\n{}", built.stderr))?
        ))
    };
    crates.iter().map(flag).collect()
}

/// The flags with which rustc can use the `tightpack` crate, which is built on the first call.
pub fn rust_flags() -> Result<&'static [String]> {
    static FLAGS: LazyLock<Result<Vec<String>>> = LazyLock::new(|| {
        let mut flags = build_crates(&[], &["tightpack"])?;
        let library = PathBuf::from(flags[0].trim_start_matches("--extern=tightpack="));
        flags.push(format!("-Ldependency={}", library.with_file_name("deps").display()));
        flags.push("--edition=2024".into());
        Ok(flags)
    });
    FLAGS.as_deref().map_err(|error| anyhow::anyhow!("{error:#}"))
}

/// The further flags with which rustc can use development dependencies of the `tightpack` crate.
pub fn crate_flags(crates: &[&str]) -> Result<Vec<String>> {
    if crates.is_empty() { Ok(Vec::new()) } else { build_crates(&["--test=mistakes"], crates) }
}

/// A source language.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Language {
    C,
    Cxx,
    Rust,
}

/// How to compile a source file.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Build {
    /// Without packing or optimisation.
    Unpacked,
    /// With packing, at this optimisation level.
    Packed(u8),
}

impl Language {
    /// The language of a source file.
    pub fn of(source: &Path) -> Result<Language> {
        match source.extension().and_then(OsStr::to_str) {
            Some("c") => Ok(Language::C),
            Some("cpp") => Ok(Language::Cxx),
            Some("rs") => Ok(Language::Rust),
            _ => bail!("{} is not C, C++ or Rust", source.display()),
        }
    }
}

/// The command that compiles and links `source` to `output`.
pub fn compiler(source: &Path, build: Build, output: &Path) -> Result<Command> {
    let language = Language::of(source)?;
    let mut compiler =
        command(if (language, build) == (Language::Rust, Build::Unpacked) { "env" } else { DRIVER });
    match language {
        Language::C => compiler.args(["cc", "-std=c23"]),
        Language::Cxx => compiler.args(["c++", "-std=c++23"]),
        Language::Rust => compiler.arg("rustc").args(rust_flags()?),
    };
    match (language, build) {
        (Language::Rust, Build::Unpacked) => &mut compiler,
        (Language::Rust, Build::Packed(level)) => compiler.arg(format!("-Copt-level={level}")),
        (_, Build::Unpacked) => compiler.arg("-fno-hpc-language-extensions"),
        (_, Build::Packed(level)) => compiler.arg(format!("-O{level}")),
    };
    compiler.arg(source).arg("-o").arg(output);
    if language != Language::Rust {
        compiler.args(["--start-no-unused-arguments", "-lm", "--end-no-unused-arguments"]);
    }
    Ok(compiler)
}

/// Compiles and runs `source`, and returns what it printed.
pub fn output_of(source: &Path, build: Build, flags: &[&str]) -> Result<String> {
    let folder = temporary()?;
    let program = folder.path().join("program");
    succeed(compiler(source, build, &program)?.args(flags))?;
    succeed(command(&program).current_dir(&folder)).with_context(|| format!("built {build:?} {flags:?}"))
}

/// Checks that two outputs are equal, and names the first line that is not.
pub fn same_lines(expected: &str, found: &str) -> Result<()> {
    let (mut expected, mut found) = (expected.split('\n'), found.split('\n'));
    for number in 1.. {
        match (expected.next(), found.next()) {
            (None, None) => break,
            (expected, found) if expected == found => {}
            (expected, found) => {
                let [expected, found] = [expected, found].map(|line| line.unwrap_or("(the end)"));
                bail!("line {number} of the output differs\nexpected: {expected}\n   found: {found}")
            }
        }
    }
    Ok(())
}
