//! Response files (`@FILE`): reads and writes them, and takes flags out of a command line that names some.

use std::{
    ffi::{OsStr, OsString},
    fs,
    os::unix::ffi::{OsStrExt, OsStringExt},
    path::{Path, PathBuf},
};

/// Splits a response file as clang does: at white space, with both quotes, and `\` before any byte.
pub fn split(text: &[u8]) -> Vec<OsString> {
    let mut words = Vec::new();
    let mut word: Option<Vec<u8>> = None;
    let mut quote = None;
    let mut bytes = text.strip_prefix("\u{feff}".as_bytes()).unwrap_or(text).iter().copied();
    while let Some(byte) = bytes.next() {
        match (byte, quote) {
            (b'\\', _) => word.get_or_insert_default().push(bytes.next().unwrap_or(byte)),
            (b' ' | b'\t' | b'\r' | b'\n', None) => words.extend(word.take()),
            (b'"' | b'\'', None) => {
                quote = Some(byte);
                word.get_or_insert_default();
            }
            _ if quote == Some(byte) => quote = None,
            _ => word.get_or_insert_default().push(byte),
        }
    }
    words.into_iter().chain(word).map(OsString::from_vec).collect()
}

/// The text of a response file with these words.
pub fn join(words: &[OsString]) -> Vec<u8> {
    let mut text = Vec::new();
    for word in words {
        text.push(b'"');
        for &byte in word.as_bytes() {
            text.extend(matches!(byte, b'"' | b'\\').then_some(b'\\').into_iter().chain([byte]));
        }
        text.extend(b"\"\n");
    }
    text
}

struct Filter<'a> {
    take: &'a mut dyn FnMut(&OsString) -> bool,
    /// The response files being read. One that names itself is left for clang to report.
    open: Vec<PathBuf>,
    past_flags: bool,
}

impl Filter<'_> {
    fn words(&mut self, words: &[OsString]) -> Vec<OsString> {
        let mut kept = Vec::new();
        for word in words {
            self.past_flags |= word == "--";
            if let Some(replacement) = self.file(word) {
                kept.extend(replacement);
            } else if self.past_flags || !(self.take)(word) {
                kept.push(word.clone());
            }
        }
        kept
    }

    /// What replaces `word`, if it names a response file that clang cannot be left to read.
    fn file(&mut self, word: &OsStr) -> Option<Vec<OsString>> {
        let path = Path::new(OsStr::from_bytes(word.as_bytes().strip_prefix(b"@")?));
        if self.open.iter().any(|open| open == path) {
            return None;
        }
        let words = split(&fs::read(path).ok()?);
        self.open.push(path.into());
        let kept = self.words(&words);
        self.open.pop();
        // A pipe can be read only once.
        (kept != words || !path.is_file()).then_some(kept)
    }
}

/// The arguments without those that `take` claims. It sees all of them, in order.
pub fn remove(args: &[OsString], take: &mut dyn FnMut(&OsString) -> bool) -> Vec<OsString> {
    Filter { take, open: Vec::new(), past_flags: false }.words(args)
}

/// The arguments with the words of each response file in its place.
pub fn expand(args: &[OsString]) -> Vec<OsString> {
    let mut words = Vec::new();
    let past_flags = remove(args, &mut |word| {
        words.push(word.clone());
        true
    });
    [words, past_flags].concat()
}

#[cfg(test)]
mod tests {
    #[test]
    fn splits_at_white_space_outside_quotes() {
        let words = super::split(b" -a\t'b c'\"d\"\r\ne\\ f '' \"g\\\"'\" #h");
        assert_eq!(words, ["-a", "b cd", "e f", "", "g\"'", "#h"]);
        assert_eq!(super::split(&super::join(&words)), words);
    }
}
