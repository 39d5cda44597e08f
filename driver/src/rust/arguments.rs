//! Reads a rustc command line, and takes out the requests to load a pass plugin, which stock rustc rejects.

use std::{
    ffi::OsString,
    fs::{self, File},
    io::Read,
    mem,
    path::{Path, PathBuf},
};

use tightpack_layout::crates;

use super::records;

/// A rustc command line, taken apart.
#[derive(Default)]
pub struct Arguments {
    /// The arguments to pass on.
    pub rest: Vec<OsString>,
    /// The plugins that were asked for.
    pub plugins: Vec<PathBuf>,
    /// The value of `--crate-name`.
    pub crate_name: Option<String>,
    /// Whether rustc will only print something about itself, and compile nothing.
    pub is_query: bool,
    /// Whether it builds a library for other Rust crates.
    is_library: bool,
    /// Whether cargo has downloaded the crate. It caps the lints of those.
    is_downloaded: bool,
    /// The name and the file of each `--extern`.
    pub dependencies: Vec<(String, PathBuf)>,
    /// The value of `--edition`.
    pub edition: Option<String>,
    /// Whether it prints its errors as JSON.
    is_json: bool,
    /// The values of `--out-dir` and `-C extra-filename`.
    out_dir: Option<PathBuf>,
    extra_filename: String,
    /// The value of the last `-C debug-assertions`.
    assertions: Option<bool>,
    is_optimised: bool,
}

/// The options that we read, all of which have a value.
const OPTIONS: [&str; 11] = [
    "-C",
    "--codegen",
    "-Z",
    "--print",
    "--crate-name",
    "--crate-type",
    "--cap-lints",
    "--extern",
    "--edition",
    "--error-format",
    "--out-dir",
];

/// The option at the start of `args`, its value, and the number of arguments that they take up.
fn option(args: &[OsString]) -> Option<(&'static str, &str, usize)> {
    let first = args.first()?.to_str()?;
    OPTIONS.into_iter().find_map(|name| match first.strip_prefix(name)? {
        "" => Some((name, args.get(1)?.to_str()?, 2)),
        value if name.starts_with("--") => Some((name, value.strip_prefix('=')?, 1)),
        value => Some((name, value, 1)),
    })
}

/// The arguments, with the lines of each `@FILE` in its place.
fn expand(args: &[OsString]) -> Vec<OsString> {
    let lines = |arg: &OsString| {
        let text = fs::read_to_string(arg.to_str()?.strip_prefix('@')?).ok()?;
        Some(text.lines().map(OsString::from).collect())
    };
    args.iter().flat_map(|arg| lines(arg).unwrap_or_else(|| vec![arg.clone()])).collect()
}

/// Whether a library is the `tightpack` crate or depends on it, and so may hand out records.
///
/// A crate's metadata starts with the names of all that it depends on, directly or not.
fn leads_to_our_crate(library: &Path) -> bool {
    const START: u64 = 1 << 18;
    // In an archive it follows a table of any length.
    let file = File::open(library.with_extension("rmeta")).map(|file| file.take(START));
    let mut bytes = Vec::new();
    let read = file
        .or_else(|_| File::open(library).map(|file| file.take(u64::MAX)))
        .and_then(|mut file| file.read_to_end(&mut bytes));
    read.is_ok_and(|_| memchr::memmem::find(&bytes, b"tightpack_layout").is_some())
}

impl Arguments {
    /// Takes `args` apart.
    pub fn parse(args: &[OsString]) -> Arguments {
        let mut parsed = Arguments::default();
        let mut path_is_next = false;
        let expanded = expand(args);
        let mut left = expanded.as_slice();
        while let Some(first) = left.first() {
            let (name, value, count) = option(left).unwrap_or(("", "", 1));
            let taken;
            (taken, left) = left.split_at(count);
            let (key, words) = value.split_once('=').unwrap_or((value, ""));
            match (name, key.replace('_', "-").as_str()) {
                ("-C" | "--codegen", "llvm-args") => {
                    parsed.llvm_args(words, &mut path_is_next);
                    continue;
                }
                ("-Z", "llvm-plugins") => {
                    parsed.plugins.extend(words.split_whitespace().map(PathBuf::from));
                    continue;
                }
                ("-C" | "--codegen", "debug-assertions") => {
                    parsed.assertions = Some(!["n", "no", "off", "false"].contains(&words));
                }
                ("-C" | "--codegen", "opt-level") => parsed.is_optimised = words != "0",
                _ if first == "-O" => parsed.is_optimised = true,
                // These two are printed in the course of a compilation.
                ("--print", "link-args" | "native-static-libs") => {}
                ("--print", _) => parsed.is_query = true,
                ("--extern", _) => parsed.dependencies.push((key.into(), words.into())),
                ("--crate-type", _) => {
                    parsed.is_library |= value.split(',').any(|it| it == "lib" || it == "rlib")
                }
                ("-C" | "--codegen", "extra-filename") => parsed.extra_filename = words.into(),
                ("--out-dir", _) => parsed.out_dir = Some(value.into()),
                ("--edition", _) => parsed.edition = Some(value.into()),
                ("--error-format", _) => parsed.is_json = value == "json",
                ("--cap-lints", _) => parsed.is_downloaded = true,
                ("--crate-name", _) => parsed.crate_name = Some(value.into()),
                _ => parsed.is_query |= ["-V", "-vV", "-Vv", "--version"].iter().any(|flag| first == flag),
            }
            parsed.rest.extend_from_slice(taken);
        }
        if parsed.plugins.is_empty() {
            // An argument file may be there because the command line is too long without it.
            parsed.rest = args.to_vec();
        }
        parsed
    }

    /// Whether rustc will compile debug assertions.
    pub fn has_debug_assertions(&self) -> bool {
        self.assertions.unwrap_or(!self.is_optimised)
    }

    /// Where the crate's records are listed, if cargo has made this command line.
    pub fn list_of_records(&self) -> Option<PathBuf> {
        let name = format!("lib{}{}.{}", self.crate_name.as_ref()?, self.extra_filename, records::EXTENSION);
        self.out_dir.as_ref().filter(|_| self.is_json).map(|folder| folder.join(name))
    }

    /// The crates that this one names, and that are the `tightpack` crate or depend on it. This reads the libraries.
    pub fn dependencies_with_tightpack(&self) -> Vec<String> {
        let with = self
            .dependencies
            .iter()
            .filter(|(name, library)| name == "tightpack" || leads_to_our_crate(library));
        // The name in `--extern` is the one that the user has chosen, and symbols have the crate's own.
        let own_name = |library: &Path| {
            Some(library.file_stem()?.to_str()?.strip_prefix("lib")?.split('-').next()?.into())
        };
        with.map(|(name, library)| own_name(library).unwrap_or(name.clone())).collect()
    }

    /// The name of the crate that is compiled.
    pub fn own_name(&self) -> String {
        let source = self.rest.iter().map(Path::new).find(|it| it.extension().is_some_and(|it| it == "rs"));
        let stem = source.and_then(|it| Some(it.file_stem()?.to_str()?.replace('-', "_")));
        self.crate_name.clone().or(stem).unwrap_or("rust_out".into())
    }

    /// Whether it is a library into whose functions other crates may want to follow a reference.
    pub fn is_followed_into(&self, uses_tightpack: bool) -> bool {
        let name = self.crate_name.as_deref().unwrap_or_default();
        let is_ours = ["tightpack", "tightpack_layout"].contains(&name);
        self.is_library
            && !is_ours
            && (uses_tightpack || !self.is_downloaded || crates::VECTORS.contains(&name))
    }

    /// Reads one `-C llvm-args`. LLVM joins them all, so a flag's value may be in the next one.
    fn llvm_args(&mut self, words: &str, path_is_next: &mut bool) {
        for word in words.split_whitespace() {
            let flag = word.strip_prefix("--").or(word.strip_prefix('-')).unwrap_or_default();
            if mem::take(path_is_next) {
                self.plugins.push(word.into());
            } else if let Some(path) = flag.strip_prefix("load-pass-plugin=") {
                self.plugins.push(path.into());
            } else if flag == "load-pass-plugin" {
                *path_is_next = true;
            } else {
                self.rest.push(format!("-Cllvm-args={word}").into());
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parse(args: &[&str]) -> Arguments {
        Arguments::parse(&args.iter().map(OsString::from).collect::<Vec<_>>())
    }

    #[test]
    fn finds_the_plugin_in_every_spelling() {
        let spellings: [&[&str]; 8] = [
            &["-Cllvm-args=-load-pass-plugin=p_q.so"],
            &["-C", "llvm-args=--load-pass-plugin=p_q.so"],
            &["--codegen", "llvm_args=-load-pass-plugin=p_q.so"],
            &["--codegen=llvm-args=-load-pass-plugin=p_q.so"],
            &["-Cllvm-args=-load-pass-plugin p_q.so"],
            &["-Cllvm-args=-load-pass-plugin", "-Cllvm-args=p_q.so"],
            &["-Zllvm-plugins=p_q.so"],
            &["-Z", "llvm-plugins=p_q.so"],
        ];
        for spelling in spellings {
            let parsed = parse(&[&["a.rs"], spelling, &["-C", "passes=tightpack"]].concat());
            assert_eq!(parsed.plugins, [PathBuf::from("p_q.so")], "{spelling:?}");
            assert_eq!(parsed.rest, ["a.rs", "-C", "passes=tightpack"], "{spelling:?}");
        }
    }

    #[test]
    fn keeps_other_llvm_arguments() {
        let parsed = parse(&["-Cllvm-args=-a=1 -load-pass-plugin=p.so -b"]);
        assert_eq!(parsed.rest, ["-Cllvm-args=-a=1", "-Cllvm-args=-b"]);
    }

    #[test]
    fn follows_debug_assertions() {
        let on: [&[&str]; 4] = [
            &[],
            &["-O", "-Copt-level=0"],
            &["-O", "-Cdebug-assertions"],
            &["-O", "-C", "debug_assertions=on"],
        ];
        let off: [&[&str]; 3] = [&["-O"], &["-C", "opt-level=s"], &["-Cdebug-assertions=off"]];
        assert!(on.iter().all(|args| parse(args).has_debug_assertions()));
        assert!(!off.iter().any(|args| parse(args).has_debug_assertions()));
    }

    #[test]
    fn tells_queries_from_compilations() {
        assert!(parse(&["-vV"]).is_query);
        assert!(parse(&["-", "--crate-name", "___", "--print=file-names", "--print", "cfg"]).is_query);
        assert!(!parse(&["a.rs", "--print=native-static-libs"]).is_query);
    }
}
