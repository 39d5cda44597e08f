//! Finds and runs LLVM's programs, and checks that a program is on the plugin's version of LLVM.

use std::{
    env,
    ffi::OsString,
    os::unix::{fs::PermissionsExt, process::ExitStatusExt},
    path::{Path, PathBuf},
    process::{self, Command, ExitStatus, Stdio},
};

use anyhow::{Context, Result, bail, ensure};
use tightpack_llvm_config::{MAJOR, mismatch};

/// The value of an environment variable that is set and not empty.
pub fn setting(name: &str) -> Option<OsString> {
    env::var_os(name).filter(|value| !value.is_empty())
}

fn is_program(path: &Path) -> bool {
    path.metadata().is_ok_and(|found| found.is_file() && found.permissions().mode() & 0o111 != 0)
}

/// The file that starting this program runs. Only a bare name is looked up on `PATH`.
pub fn on_path(name: impl AsRef<Path>) -> Option<PathBuf> {
    let name = name.as_ref();
    if name.as_os_str().as_encoded_bytes().contains(&b'/') {
        return is_program(name).then(|| name.into());
    }
    env::split_paths(&env::var_os("PATH")?).map(|folder| folder.join(name)).find(|path| is_program(path))
}

/// What a program prints when asked for its version.
pub fn ask(command: &mut Command) -> Result<String> {
    let name = command.get_program().display().to_string();
    let output = command.stdin(Stdio::null()).output().with_context(|| format!("cannot run '{name}'"))?;
    let complaint = String::from_utf8_lossy(&output.stderr);
    ensure!(output.status.success(), "'{name}' does not tell its version: {}", complaint.trim());
    Ok(String::from_utf8_lossy(&output.stdout).into_owned())
}

/// Checks the version number that follows `label` in a program's `answer`.
pub fn check_llvm(program: &Path, answer: &str, label: &str) -> Result<()> {
    let found = answer.split_once(label).and_then(|(_, rest)| rest.split_whitespace().next());
    let found = found.unwrap_or("of an unknown version");
    ensure!(found.starts_with(&format!("{MAJOR}.")), mismatch(&program.to_string_lossy(), found));
    Ok(())
}

/// LLVM's program `name`, or the one that the user names in `variable`.
pub fn llvm(name: &str, variable: &str) -> Result<PathBuf> {
    let checked = |program: PathBuf| {
        check_llvm(&program, &ask(Command::new(&program).arg("--version"))?, "version ")?;
        Ok(program)
    };
    if let Some(program) = setting(variable) {
        return checked(program.into());
    }
    let built_with =
        Some(Path::new(env!("TIGHTPACK_LLVM_BINDIR")).join(name)).filter(|path| is_program(path));
    if let Some(program) = on_path(format!("{name}-{MAJOR}")).or(built_with) {
        return Ok(program);
    }
    match on_path(name) {
        Some(program) => checked(program),
        None => bail!("found no {name}-{MAJOR}; install it, or set {variable} to its path"),
    }
}

/// One argument made of a flag and a path.
pub fn flag(name: &str, path: &Path) -> OsString {
    OsString::from_iter([name.as_ref(), path.as_os_str()])
}

/// Ends this process as a program ended that has said why it failed. A crash stays a crash.
pub fn end_like<T>(status: ExitStatus) -> Result<T> {
    status.signal().map(signal_hook::low_level::emulate_default_handler).transpose()?;
    process::exit(status.code().unwrap_or(1))
}
