//! Reads the profiles of the cargo that runs us, which tells a wrapper only what they come to for one crate.

use std::{
    env, fs,
    path::{Path, PathBuf},
};

use crate::tools::setting;

/// The workspace's manifest, and cargo's configuration files. Cargo runs rustc in the workspace's folder, and looks for those
/// files from the folder in which it was started.
fn files() -> Vec<PathBuf> {
    let start = setting(super::START).map(PathBuf::from).or(env::current_dir().ok()).unwrap_or_default();
    let home = setting("CARGO_HOME").map(PathBuf::from).or(env::home_dir().map(|home| home.join(".cargo")));
    let folders = start.ancestors().map(|folder| folder.join(".cargo")).chain(home);
    let settings = folders.flat_map(|folder| ["config.toml", "config"].map(|name| folder.join(name)));
    settings.chain(["Cargo.toml".into()]).collect()
}

/// Whether a file gives the package `name` an `opt-level` in any profile.
fn sets_level(file: &Path, name: &str) -> Option<bool> {
    let settings: toml::Table = fs::read_to_string(file).ok()?.parse().ok()?;
    let profiles = settings.get("profile")?.as_table()?.values();
    let mut packages = profiles.filter_map(|profile| profile.get("package")?.as_table()).flatten();
    // A key may go on with a version.
    Some(
        packages.any(|(key, it)| key.split(['@', ':']).next() == Some(name) && it.get("opt-level").is_some()),
    )
}

/// Whether this package has an `opt-level` of its own, which code that its callers compile would not get.
/// Any profile counts, so that all accept the same programs.
pub fn has_own_level() -> bool {
    env::var("CARGO_PKG_NAME")
        .is_ok_and(|name| files().iter().any(|file| sets_level(file, &name) == Some(true)))
}
