//! What a compiler and a plugin have to agree on.

use std::fmt;

/// Each major version on which the tests are run, with a Rust release that is on it.
fn tested() -> impl Iterator<Item = (u32, &'static str)> {
    let rows = include_str!("../tested.txt").lines().filter_map(|line| line.split_once(' '));
    rows.filter_map(|(major, rust)| Some((major.parse().ok()?, rust)))
}

/// The oldest major version that is served.
pub fn oldest() -> u32 {
    tested().map(|(major, _)| major).min().expect("a version is tested")
}

/// Builds of LLVM that differ in one of these lay out their C++ classes differently.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Abi {
    /// The major version.
    pub major: u32,
    /// Whether it is from before that version's release, as `22.0.0git` is. Releases start at `22.1`.
    pub is_snapshot: bool,
    /// Whether it has the checks that come with assertions.
    pub has_assertions: bool,
}

impl Abi {
    /// That of a version such as `22.1.8`, without assertions.
    pub fn of_version(version: &str) -> Option<Abi> {
        let (major, rest) = version.split_once('.')?;
        Some(Abi { major: major.parse().ok()?, is_snapshot: rest.starts_with("0."), has_assertions: false })
    }

    /// The reverse of `to_string`.
    pub fn parse(name: &str) -> Option<Abi> {
        let major = name.split('-').next()?.parse().ok()?;
        Some(Abi {
            major,
            is_snapshot: name.contains("-snapshot"),
            has_assertions: name.contains("-assertions"),
        })
    }

    /// Whether the tests have run on it.
    pub fn is_tested(self) -> bool {
        self.rust_release().is_some()
    }

    /// A Rust release that is on it, if we know of one.
    pub fn rust_release(self) -> Option<&'static str> {
        let is_release = !self.is_snapshot && !self.has_assertions;
        tested().find(|&(major, _)| is_release && major == self.major).map(|(_, rust)| rust)
    }

    /// The file name of one part of the plugin: `pass`, `clang` or `api`.
    pub fn library(self, part: &str) -> String {
        format!("libtightpack_{part}_{self}.so")
    }

    /// The reverse of [`library`](Self::library).
    pub fn of_library(name: &str, part: &str) -> Option<Abi> {
        Abi::parse(name.strip_prefix(&format!("libtightpack_{part}_"))?.strip_suffix(".so")?)
    }
}

impl fmt::Display for Abi {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let suffix = |is_on, text| if is_on { text } else { "" };
        write!(
            f,
            "{}{}{}",
            self.major,
            suffix(self.is_snapshot, "-snapshot"),
            suffix(self.has_assertions, "-assertions")
        )
    }
}

/// The error for a compiler that is on `version`, with the ABI `found`, when the plugin is `built` for others.
pub fn mismatch(compiler: &str, version: &str, found: Option<Abi>, built: &[Abi]) -> String {
    let names = Vec::from_iter(built.iter().map(Abi::to_string)).join(", ");
    let cause = match found {
        Some(Abi { has_assertions: true, .. }) => " with assertions, which change the layout of its classes",
        Some(Abi { is_snapshot: true, major, .. }) if major >= oldest() => {
            ", a snapshot from before the release"
        }
        _ => "",
    };
    let rebuild = match found {
        Some(found) if found.major >= oldest() => {
            format!(", or build tightpack again with {} set to the folder of that LLVM", crate::LIST)
        }
        _ => String::new(),
    };
    format!(
        "{compiler} is on LLVM {version}{cause}, but this tightpack is built for LLVM {names}; use a compiler on such an LLVM{rebuild}"
    )
}
