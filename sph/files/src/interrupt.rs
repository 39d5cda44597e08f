//! Removes half-written files when a signal ends the program.

use std::{
    ffi::c_int,
    fs,
    path::{Path, PathBuf},
    sync::{Mutex, MutexGuard, PoisonError},
    thread,
    time::Duration,
};

use anyhow::{Context, Result};
use signal_hook::{
    consts::{SIGHUP, SIGINT, SIGTERM},
    iterator::Signals,
    low_level::emulate_default_handler,
};

static UNFINISHED: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

fn unfinished() -> MutexGuard<'static, Vec<PathBuf>> {
    UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner)
}

/// From now on, Ctrl-C, `kill` and a hang-up remove the files that [`crate::replace`] is writing, and after
/// `delay` end the program as they otherwise would.
pub fn clean_up_on_signals(delay: Duration) -> Result<()> {
    let fatal = [SIGHUP, SIGINT, SIGTERM].into_iter().filter(|&signal| is_ignored(signal) == Some(false));
    let mut signals = Signals::new(fatal).context("cannot watch for signals")?;
    thread::spawn(move || {
        for signal in &mut signals {
            // The lock keeps the writer from beginning another file, and from reporting the loss of this one.
            let paths = unfinished();
            paths.iter().for_each(|path| drop(fs::remove_file(path)));
            thread::sleep(delay);
            let _ = emulate_default_handler(signal);
        }
    });
    Ok(())
}

/// A handler would undo `nohup`.
fn is_ignored(signal: c_int) -> Option<bool> {
    let status = fs::read_to_string("/proc/self/status").ok()?;
    let mask = status.lines().find_map(|line| line.strip_prefix("SigIgn:"))?;
    Some(u128::from_str_radix(mask.trim(), 16).ok()? >> (signal - 1) & 1 == 1)
}

/// Runs `work`, during which a signal removes `path`.
pub fn removing<T>(path: &Path, work: impl FnOnce() -> T) -> T {
    unfinished().push(path.to_owned());
    let result = work();
    unfinished().retain(|other| other != path);
    result
}
