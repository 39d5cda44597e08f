//! A copy of the project in a temporary folder. It remembers the sources as the user has them.

use std::{
    collections::{BTreeMap, BTreeSet},
    env,
    ffi::OsStr,
    fs::{self, File},
    os::unix::fs::{PermissionsExt, symlink},
    path::{Path, PathBuf},
    time::SystemTime,
};

use anyhow::{Context, Result};
use tempfile::TempDir;

const SOURCES: [&str; 17] = [
    "c", "C", "cc", "cpp", "cxx", "c++", "h", "H", "hh", "hpp", "hxx", "h++", "inc", "inl", "ipp", "tpp",
    "rs",
];
/// These have the paths of the original in them, or are large and take no part in a build.
const LEFT_OUT: [&str; 4] = [".git", "CMakeCache.txt", "CMakeFiles", ".ninja_log"];
/// A folder with one of these in it was made by a build.
const MARKS: [&str; 3] = ["CMakeCache.txt", "CACHEDIR.TAG", "meson-private"];

pub struct Copy {
    top: TempDir,
    /// The user's folder, and the one that stands for it.
    pub project: PathBuf,
    pub root: PathBuf,
    /// By their paths in the project.
    sources: BTreeMap<PathBuf, Vec<u8>>,
    added: BTreeSet<PathBuf>,
}

/// Whether a patch may change the file.
pub fn is_source(path: &Path) -> bool {
    path.extension().and_then(OsStr::to_str).is_some_and(|it| SOURCES.contains(&it))
        || path.ends_with("Cargo.toml")
        || path.ends_with("Cargo.lock")
}

impl Copy {
    /// Copies the working folder.
    pub fn new() -> Result<Copy> {
        let top = TempDir::with_prefix("tightpack-").context("cannot make a temporary folder")?;
        let project = env::current_dir()?.canonicalize()?;
        let mut root = top.path().canonicalize()?.join("tree");
        // Links stand for all that lies around the project, so that a path such as `../common` leads where it did.
        for (folder, next) in
            Vec::from_iter(project.ancestors().skip(1).zip(project.ancestors())).into_iter().rev()
        {
            fs::create_dir(&root)?;
            for sibling in fs::read_dir(folder).into_iter().flatten().flatten().filter(|it| it.path() != next)
            {
                symlink(sibling.path(), root.join(sibling.file_name()))?;
            }
            root.extend(next.file_name());
        }
        let mut copy = Copy { top, project, root, sources: BTreeMap::new(), added: BTreeSet::new() };
        copy.add_folder("".as_ref())?;
        Ok(copy)
    }

    fn add_folder(&mut self, folder: &Path) -> Result<()> {
        fs::create_dir(self.root.join(folder))?;
        for entry in fs::read_dir(self.project.join(folder))? {
            let entry = entry?;
            let path = folder.join(entry.file_name());
            if !LEFT_OUT.iter().any(|it| path.ends_with(it))
                && !self.root.starts_with(entry.path().join("tree"))
            {
                self.add(&path, entry.metadata()?)
                    .with_context(|| format!("cannot copy '{}'", path.display()))?;
            }
        }
        Ok(())
    }

    fn add(&mut self, path: &Path, metadata: fs::Metadata) -> Result<()> {
        let (from, to) = (self.project.join(path), self.root.join(path));
        if metadata.is_symlink() {
            let target = fs::read_link(&from)?;
            symlink(target.strip_prefix(&self.project).map_or(target.clone(), |it| self.root.join(it)), to)?;
        } else if metadata.is_dir() && !MARKS.iter().any(|it| from.join(it).exists()) {
            self.add_folder(path)?;
        } else if metadata.is_file() {
            fs::copy(&from, &to)?;
            fs::set_permissions(&to, fs::Permissions::from_mode(metadata.permissions().mode() | 0o200))?;
            // Autotools would otherwise make their own files again.
            File::open(&to)?.set_modified(metadata.modified()?)?;
            self.sources
                .extend(is_source(path).then(|| fs::read(to)).transpose()?.map(|it| (path.into(), it)));
        }
        Ok(())
    }

    /// A path outside the copy, which goes when that does.
    pub fn beside(&self, name: &str) -> PathBuf {
        self.top.path().join(name)
    }

    pub fn sources(&self) -> &BTreeMap<PathBuf, Vec<u8>> {
        &self.sources
    }

    pub fn original(&self, file: &Path) -> Option<&[u8]> {
        self.sources.get(file).map(|it| &it[..])
    }

    /// The source that a compiler's path names, in the copy or in the project. A relative one may count from any folder.
    pub fn source_at(&self, path: &Path) -> Option<PathBuf> {
        let inside =
            |root: &Path| Some(root.join(path).canonicalize().ok()?.strip_prefix(root).ok()?.to_owned());
        let tail = PathBuf::from_iter(path.iter().skip_while(|it| *it == "." || *it == ".."));
        let alike = Vec::from_iter(self.sources.keys().filter(|it| it.ends_with(&tail)));
        let found =
            inside(&self.root).or_else(|| inside(&self.project)).filter(|it| self.sources.contains_key(it));
        found.or_else(|| (alike.len() == 1).then(|| alike[0].clone()))
    }

    /// A compiler's or a program's words, with paths as the user knows them.
    pub fn as_known(&self, text: &str) -> String {
        text.replace(&format!("{}/", self.root.display()), "").replace(&*self.root.to_string_lossy(), ".")
    }

    pub fn write(&mut self, file: &Path, bytes: &[u8]) -> Result<()> {
        self.added.extend((!self.sources.contains_key(file)).then(|| file.into()));
        fs::write(self.root.join(file), bytes)
            .with_context(|| format!("cannot write the copy of '{}'", file.display()))
    }

    pub fn restore(&mut self) -> Result<()> {
        std::mem::take(&mut self.added)
            .into_iter()
            .try_for_each(|file| fs::remove_file(self.root.join(file)))?;
        for (file, old, _) in self.changes()? {
            fs::write(self.root.join(file), old.unwrap_or_default())?;
        }
        Ok(())
    }

    /// Makes all sources newer than what was built from them.
    pub fn touch_sources(&self) -> Result<()> {
        let code = self.sources.keys().filter(|it| !it.ends_with("Cargo.lock"));
        // A build may have removed one that it makes itself.
        for file in code.filter_map(|it| File::open(self.root.join(it)).ok()) {
            file.set_modified(SystemTime::now())?;
        }
        Ok(())
    }

    /// Each file that differs, with its old bytes if it is not new, and its bytes now.
    #[expect(clippy::type_complexity)]
    pub fn changes(&self) -> Result<Vec<(&Path, Option<&[u8]>, Vec<u8>)>> {
        let files = self.sources.keys().chain(&self.added).filter(|it| self.root.join(it).exists());
        let all = files.map(|file| Ok((&**file, self.original(file), fs::read(self.root.join(file))?)));
        all.filter(|it: &Result<(_, Option<&[u8]>, Vec<u8>)>| {
            !it.as_ref().is_ok_and(|it| it.1 == Some(&it.2))
        })
        .collect()
    }
}
