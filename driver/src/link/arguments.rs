//! Reads the command line of GNU ld, gold or lld, as far as it decides which files are linked.

use std::{
    ffi::{OsStr, OsString},
    ops::Range,
    os::unix::ffi::OsStrExt,
    path::{Path, PathBuf},
};

use crate::clang::response;

/// The options whose value may be the next word, and may name a file that is no input.
const WITH_VALUE: &str = "o output m z T script R just-symbols h soname f auxiliary F filter Map plugin plugin-opt \
    dynamic-linker rpath rpath-link version-script dynamic-list retain-symbols-file dependency-file out-implib mllvm \
    l library L library-path u undefined require-defined e entry wrap sysroot";

/// The options that hold for the inputs after them.
#[derive(Clone, Copy, Default)]
pub struct State {
    is_static: bool,
    /// Whether all members of an archive are linked.
    pub is_whole: bool,
    /// Whether an object counts as the member of an archive.
    pub is_lazy: bool,
    /// The position of the `--start-group` that is open.
    pub group: Option<usize>,
}

pub struct Input {
    pub path: PathBuf,
    /// The words that name it.
    pub words: Range<usize>,
    pub state: State,
}

#[derive(Default)]
pub struct Line {
    /// With response files expanded.
    pub words: Vec<OsString>,
    pub inputs: Vec<Input>,
    /// Whether the output is linked again, at the latest when it is loaded.
    pub is_library: bool,
    /// Whether an archive also serves the inputs after it, as in lld.
    pub looks_back: bool,
    /// The symbols that count as undefined from the start.
    pub roots: Vec<String>,
    /// Those that `--wrap` redirects.
    pub wrapped: Vec<String>,
}

/// The name of an option without its dashes, and the value that is joined to it.
fn split(word: &OsStr) -> Option<(&str, Option<&OsStr>)> {
    let (name, value) = match word.as_bytes() {
        [b'-', b'l', value @ ..] if !value.is_empty() => (&b"l"[..], Some(value)),
        [b'-', b'L', value @ ..] if !value.is_empty() => (&b"L"[..], Some(value)),
        [b'-', b'-', rest @ ..] | [b'-', rest @ ..] => {
            let mut parts = rest.splitn(2, |&byte| byte == b'=');
            (parts.next()?, parts.next())
        }
        _ => return None,
    };
    Some((str::from_utf8(name).unwrap_or_default(), value.map(OsStr::from_bytes)))
}

fn find_library(name: &OsStr, folders: &[PathBuf], is_static: bool) -> Option<PathBuf> {
    let file = |extension: &str| OsString::from_iter(["lib".as_ref(), name, extension.as_ref()]);
    let files = match name.as_bytes().strip_prefix(b":") {
        Some(exact) => vec![OsStr::from_bytes(exact).into()],
        None if is_static => vec![file(".a")],
        None => vec![file(".so"), file(".a")],
    };
    folders.iter().flat_map(|folder| files.iter().map(|file| folder.join(file))).find(|path| path.is_file())
}

fn looks_back(linker: &Path) -> bool {
    let target = linker.canonicalize().unwrap_or_else(|_| linker.into());
    let name = target.file_name().unwrap_or_default().to_string_lossy();
    name.contains("lld") || name.contains("mold")
}

impl Line {
    pub fn parse(linker: &Path, args: &[OsString]) -> Line {
        let words = response::expand(args);
        let mut line = Line { looks_back: looks_back(linker), ..Line::default() };
        let (mut state, mut saved) = (State::default(), Vec::new());
        let (mut named, mut folders, mut root) = (Vec::new(), Vec::new(), OsStr::new(""));
        let mut rest = words.iter().enumerate();
        while let Some((at, word)) = rest.next() {
            let Some((name, joined)) = split(word) else {
                named.push((word.as_os_str(), false, at..at + 1, state));
                continue;
            };
            let takes_next = joined.is_none() && WITH_VALUE.split(' ').any(|it| it == name);
            let value =
                if takes_next { rest.next().map(|it| it.1.as_os_str()) } else { joined }.unwrap_or_default();
            match name {
                "l" | "library" => named.push((value, true, at..at + 1 + usize::from(takes_next), state)),
                "L" | "library-path" => folders.push(value),
                "sysroot" => root = value,
                "u" | "undefined" | "require-defined" | "e" | "entry" => {
                    line.roots.push(value.to_string_lossy().into())
                }
                "wrap" => line.wrapped.push(value.to_string_lossy().into()),
                "shared" | "Bshareable" | "r" | "relocatable" => line.is_library = true,
                "static" | "Bstatic" | "dn" | "non_shared" => state.is_static = true,
                "Bdynamic" | "dy" | "call_shared" => state.is_static = false,
                "whole-archive" | "no-whole-archive" => state.is_whole = name == "whole-archive",
                "start-lib" | "end-lib" => state.is_lazy = name == "start-lib",
                "start-group" | "(" => state.group = Some(at),
                "end-group" | ")" => state.group = None,
                "push-state" => saved.push(state),
                "pop-state" => state = State { group: state.group, ..saved.pop().unwrap_or(state) },
                _ => {}
            }
        }
        let in_root = |folder: &OsStr| match folder.as_bytes().strip_prefix(b"=") {
            Some(inner) => OsString::from_iter([root, OsStr::from_bytes(inner)]).into(),
            None => PathBuf::from(folder),
        };
        // GNU ld looks there by itself.
        folders.extend((!line.looks_back).then_some(OsStr::new("=/usr/local/lib")));
        let folders: Vec<_> = folders.into_iter().map(in_root).collect();
        for (name, is_searched, words, state) in named {
            let path =
                if is_searched { find_library(name, &folders, state.is_static) } else { Some(name.into()) };
            line.inputs.extend(path.filter(|it| it.is_file()).map(|path| Input { path, words, state }));
        }
        Line { words, ..line }
    }
}
