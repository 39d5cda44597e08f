//! Runs the user's commands, and ends them with all their children when time is up or we are interrupted.

use std::{
    cell::Cell,
    ffi::{OsStr, OsString},
    fmt,
    fs::{self, File},
    io,
    mem::MaybeUninit,
    os::unix::process::{CommandExt, ExitStatusExt},
    path::PathBuf,
    process::{Child, Command, ExitStatus, Stdio},
    sync::{
        Arc,
        atomic::{AtomicBool, Ordering},
    },
    thread,
    time::{Duration, Instant},
};

use anyhow::{Context, Result, bail};
use rustix::process::{Pid, Signal, kill_process_group, test_kill_process_group};
use serde::{Deserialize, Serialize};
use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};

const POLL: Duration = Duration::from_millis(5);
/// The time that a command gets to clean up. `mpirun` needs it to end its ranks.
const GRACE: Duration = Duration::from_secs(3);
const SHOWN_LINES: usize = 30;

/// How a command ended.
#[derive(Clone, Copy, PartialEq)]
pub enum Ending {
    Passed,
    Exit(i32),
    Signal(i32),
    Timeout,
}

impl fmt::Display for Ending {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Ending::Passed => write!(f, "passes"),
            Ending::Exit(code) => write!(f, "fails with exit code {code}"),
            Ending::Signal(signal) => write!(f, "dies of signal {signal}"),
            Ending::Timeout => write!(f, "runs out of time"),
        }
    }
}

/// What a command has taken.
#[derive(Clone, Copy, Default, Deserialize, Serialize)]
pub struct Usage {
    pub time: Duration,
    /// The peak of the largest process, in bytes.
    pub memory: u64,
}

pub struct Shell {
    /// Where commands run, if not here.
    folder: Option<PathBuf>,
    usage: Cell<Usage>,
    /// The output of the last command.
    log: PathBuf,
    interrupted: Arc<AtomicBool>,
}

/// The child and all its descendants.
fn family(child: &Child) -> Vec<Pid> {
    let with_parent = |entry: fs::DirEntry| {
        let pid = Pid::from_raw(entry.file_name().to_str()?.parse().ok()?)?;
        let status = fs::read(entry.path().join("status")).ok()?;
        let parent = String::from_utf8_lossy(&status)
            .lines()
            .find_map(|line| line.strip_prefix("PPid:")?.trim().parse().ok());
        Some((pid, Pid::from_raw(parent?)?))
    };
    let all: Vec<_> = fs::read_dir("/proc").into_iter().flatten().flatten().filter_map(with_parent).collect();
    let (mut family, mut searched) = (vec![Pid::from_child(child)], 0);
    while let Some(&next) = family.get(searched) {
        family.extend(all.iter().filter(|(_, parent)| *parent == next).map(|(pid, _)| *pid));
        searched += 1;
    }
    family
}

fn end(child: &mut Child) {
    // Some programs, such as `timeout`, lead a process group of their own. The other members lead none, and drop out.
    let (mut groups, start) = (family(child), Instant::now());
    groups.retain(|&group| kill_process_group(group, Signal::TERM).is_ok());
    while !groups.is_empty() && start.elapsed() < GRACE {
        thread::sleep(POLL);
        _ = child.try_wait();
        groups.retain(|&group| test_kill_process_group(group).is_ok());
    }
    // These fail only if the processes are gone already.
    groups.into_iter().for_each(|group| _ = kill_process_group(group, Signal::KILL));
    _ = child.wait();
}

/// The status of a child that has ended, and the peak memory of the largest process in it.
fn try_wait(child: &Child) -> io::Result<(Option<ExitStatus>, u64)> {
    let (mut status, mut usage) = (0, MaybeUninit::<libc::rusage>::zeroed());
    // SAFETY: both pointers are valid, and zeros are a valid `rusage`.
    let (ended, usage) = unsafe {
        (libc::wait4(child.id() as i32, &mut status, libc::WNOHANG, usage.as_mut_ptr()), usage.assume_init())
    };
    match ended {
        ..0 => Err(io::Error::last_os_error()),
        _ => Ok(((ended > 0).then(|| ExitStatus::from_raw(status)), 1024 * usage.ru_maxrss as u64)),
    }
}

impl Shell {
    pub fn new(log: PathBuf, folder: Option<PathBuf>) -> Result<Shell> {
        let interrupted = Arc::<AtomicBool>::default();
        // A command has a process group of its own, which the terminal's signals do not reach.
        for signal in [SIGINT, SIGTERM, SIGHUP] {
            signal_hook::flag::register(signal, interrupted.clone())?;
        }
        Ok(Shell { folder, usage: Cell::default(), log, interrupted })
    }

    pub fn run(
        &self,
        line: &OsStr,
        variables: &[(String, OsString)],
        limit: Option<Duration>,
    ) -> Result<Ending> {
        let log = File::create(&self.log)?;
        let mut command = Command::new("/bin/sh");
        command.arg("-c").arg(line).envs(variables.iter().cloned()).process_group(0);
        command.stdin(Stdio::null()).stdout(log.try_clone()?).stderr(log);
        if let Some(folder) = &self.folder {
            command.current_dir(folder).env("PWD", folder);
        }
        // SAFETY: it does nothing. It makes the child a fork, whose peak memory does not start at ours.
        unsafe { command.pre_exec(|| Ok(())) };
        let (mut child, start) = (command.spawn().context("cannot run /bin/sh")?, Instant::now());
        loop {
            let (status, memory) = try_wait(&child)?;
            self.usage.set(Usage { time: start.elapsed(), memory });
            // Checked after the status: a command that the same signal ended has not failed.
            if self.is_interrupted() {
                end(&mut child);
                bail!("interrupted; the same command resumes the search");
            }
            match status.map(|status| (status.code(), status.signal())) {
                Some((Some(0), _)) => return Ok(Ending::Passed),
                Some((Some(code), _)) => return Ok(Ending::Exit(code)),
                Some((None, signal)) => return Ok(Ending::Signal(signal.unwrap_or(0))),
                None if limit.is_some_and(|limit| start.elapsed() > limit) => {
                    end(&mut child);
                    return Ok(Ending::Timeout);
                }
                None => thread::sleep(POLL),
            }
        }
    }

    pub fn is_interrupted(&self) -> bool {
        self.interrupted.load(Ordering::SeqCst)
    }

    /// What the last command has taken.
    pub fn usage(&self) -> Usage {
        self.usage.get()
    }

    /// The output of the last command.
    pub fn log(&self) -> String {
        String::from_utf8_lossy(&fs::read(&self.log).unwrap_or_default()).into_owned()
    }

    /// The last lines of the last command's output, each on a new line and indented.
    pub fn tail(&self) -> String {
        let text = self.log();
        let lines: Vec<_> = text.lines().collect();
        lines[lines.len().saturating_sub(SHOWN_LINES)..].iter().map(|line| format!("\n  | {line}")).collect()
    }
}
