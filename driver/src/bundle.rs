//! The files that the driver carries, and the folder that it unpacks them to.
//!
//! The folder is named after their content, so a build cache never takes one plugin for another.

use std::{
    env,
    fs::{self, DirBuilder, Permissions},
    io::Write,
    os::unix::fs::{DirBuilderExt, MetadataExt, PermissionsExt},
    path::{Path, PathBuf},
};

use anyhow::{Context, Result, bail, ensure};
use rustix::fs::{StatVfsMountFlags, statvfs};
use tempfile::NamedTempFile;

static FILES: &[(&str, &[u8])] = include!(concat!(env!("OUT_DIR"), "/files.rs"));

/// The file name of the plugin that compilers load.
pub const PLUGIN: &str = "libtightpack_plugin.so";

/// A folder that holds all embedded files.
pub struct Bundle(PathBuf);

/// A folder for bundles.
enum Cache {
    /// Under a folder that the user chose.
    Own(PathBuf),
    /// Under a folder where other users can write too.
    Temporary(PathBuf),
}

impl Cache {
    fn candidates() -> impl Iterator<Item = Cache> {
        let absolute = |name| env::var_os(name).map(PathBuf::from).filter(|path| path.is_absolute());
        let own = absolute("XDG_CACHE_HOME").or_else(|| Some(absolute("HOME")?.join(".cache")));
        let name = format!("tightpack-{}", rustix::process::geteuid().as_raw());
        let temporary = absolute("TMPDIR").into_iter().chain(["/tmp".into()]);
        let own = own.map(|folder| Cache::Own(folder.join("tightpack")));
        own.into_iter().chain(temporary.map(move |folder| Cache::Temporary(folder.join(&name))))
    }

    fn path(&self) -> &Path {
        let (Cache::Own(path) | Cache::Temporary(path)) = self;
        path
    }

    /// Creates the folder, and checks that a compiler can, and safely may, load code from it.
    fn prepare(&self) -> Result<()> {
        let path = self.path();
        ensure!(
            path.to_str().is_some_and(|text| !text.contains(char::is_whitespace)),
            "rustc cannot load a plugin whose path has white space or is not UTF-8"
        );
        match self {
            Cache::Own(_) => fs::create_dir_all(path)?,
            Cache::Temporary(_) => {
                DirBuilder::new().recursive(true).mode(0o700).create(path)?;
                let found = fs::symlink_metadata(path)?;
                let owned = found.uid() == rustix::process::geteuid().as_raw();
                ensure!(found.is_dir() && owned && found.mode() & 0o022 == 0, "other users can change it");
            }
        }
        let no_exec = statvfs(path)?.f_flag.contains(StatVfsMountFlags::NOEXEC);
        ensure!(!no_exec, "its file system is mounted noexec");
        Ok(())
    }
}

/// Writes a file unless it is there. Parallel compilers see either all of it or nothing.
pub fn install(path: &Path, bytes: &[u8]) -> Result<()> {
    let is_there = || fs::metadata(path).is_ok_and(|found| found.len() == bytes.len() as u64);
    if is_there() {
        return Ok(());
    }
    let folder = path.parent().context("no folder")?;
    fs::create_dir_all(folder)?;
    let mut file = NamedTempFile::new_in(folder)?;
    file.write_all(bytes)?;
    file.as_file().set_permissions(Permissions::from_mode(0o755))?;
    file.as_file().sync_data()?;
    // Closed first, because a script that is open for writing cannot be run.
    let file = file.into_temp_path();
    // On NFS, replacing a library crashes the compilers on other hosts that have loaded it.
    match file.persist_noclobber(path) {
        Err(lost) if !is_there() => Ok(lost.path.persist(path)?),
        _ => Ok(()),
    }
}

impl Bundle {
    /// Finds the unpacked files, and writes those that are missing.
    pub fn unpack() -> Result<Bundle> {
        let mut failures = String::new();
        for cache in Cache::candidates() {
            match Bundle::unpack_in(&cache) {
                Ok(bundle) => return Ok(bundle),
                Err(error) => failures += &format!("\n  {}: {error:#}", cache.path().display()),
            }
        }
        bail!("cannot unpack the plugin; set XDG_CACHE_HOME to a folder that you can write to{failures}")
    }

    fn unpack_in(cache: &Cache) -> Result<Bundle> {
        cache.prepare()?;
        let folder = cache.path().join(env!("TIGHTPACK_CONTENT_HASH"));
        FILES.iter().try_for_each(|(name, bytes)| install(&folder.join(name), bytes))?;
        Ok(Bundle(folder))
    }

    /// The plugin that compilers load. Its path is UTF-8, without white space.
    pub fn plugin(&self) -> PathBuf {
        self.0.join(PLUGIN)
    }

    /// The library that `tightpack advise` preloads.
    pub fn probe(&self) -> PathBuf {
        self.0.join("libtightpack_probe.so")
    }

    /// The folder of the C headers.
    pub fn include(&self) -> PathBuf {
        self.0.join("include")
    }

    /// The folder of the CMake package.
    pub fn cmake(&self) -> PathBuf {
        self.0.join("cmake")
    }

    /// The folder of the Python module.
    pub fn python(&self) -> PathBuf {
        self.0.join("python")
    }

    /// The configuration file that makes stock clang pack.
    pub fn config(&self) -> PathBuf {
        self.0.join("clang.cfg")
    }

    /// A program that runs `tightpack rustdoc`.
    pub fn rustdoc(&self) -> PathBuf {
        self.0.join("rustdoc")
    }
}
