//! What `tightpack tune` and `tightpack advise` share: running the user's commands, reading what members hold, and searching formats.

pub mod format;
pub mod lab;
pub mod numbers;
pub mod observed;
pub mod real;
pub mod shell;
pub mod state;

use std::time::Duration;

/// Without `--timeout`, a trial may take this many times as long as the first run, plus the slack.
const TIME_FACTOR: u32 = 10;
const TIME_SLACK: Duration = Duration::from_secs(5);

pub fn time_limit(first_run: Duration) -> Duration {
    first_run * TIME_FACTOR + TIME_SLACK
}

pub fn seconds(text: &str) -> Result<Duration, &'static str> {
    let duration = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    duration.filter(|duration| !duration.is_zero()).ok_or("expected a positive number of seconds")
}
