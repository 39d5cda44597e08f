//! A text under repair, which remembers the edit that each of its bytes comes from.

use std::{
    hash::{DefaultHasher, Hash, Hasher},
    ops::Range,
};

use super::syntax::{Source, Trail, range};

pub struct Edit {
    pub range: Range<usize>,
    pub text: String,
}

/// The ways to mend one error, best first, or why there is none.
pub type Ways = Result<Vec<Vec<Edit>>, String>;

/// What the code that proposes edits has to go by.
pub struct Context<'a> {
    pub source: &'a Source,
    pub trail: &'a Trail,
    pub edition: &'a str,
}

/// Names a byte, or the error at it, in the same way each time that the repair starts over.
pub type Key = u64;

pub fn key(parts: impl Hash) -> Key {
    let mut hasher = DefaultHasher::new();
    parts.hash(&mut hasher);
    hasher.finish()
}

pub fn insert(at: usize, text: impl Into<String>) -> Edit {
    Edit { range: at..at, text: text.into() }
}

pub fn replace(node: &impl syn::spanned::Spanned, text: impl Into<String>) -> Edit {
    Edit { range: range(node), text: text.into() }
}

/// The bytes from the first edit to the last.
pub fn extent(edits: &[Edit]) -> Range<usize> {
    let start = edits.iter().map(|edit| edit.range.start).min().unwrap_or_default();
    start..edits.iter().map(|edit| edit.range.end).max().unwrap_or_default()
}

/// A part of `text` after the edits, which lie inside it and do not overlap.
pub fn edited<'a>(text: &str, part: Range<usize>, edits: impl IntoIterator<Item = &'a Edit>) -> String {
    let mut edits = Vec::from_iter(edits);
    edits.sort_by_key(|edit| (edit.range.start, edit.range.end));
    let (mut result, mut done) = (String::new(), part.start);
    for edit in edits {
        result += &text[done..edit.range.start];
        result += &edit.text;
        done = edit.range.end;
    }
    result + &text[done..part.end]
}

#[derive(Clone)]
pub struct Draft {
    pub text: String,
    /// For each byte: its name, and the error whose edit wrote it.
    origins: Vec<(Key, Option<Key>)>,
}

impl Draft {
    pub fn new(name: impl Hash, text: String) -> Draft {
        let name = key(name);
        Draft { origins: (0..text.len() as Key).map(|at| (name.wrapping_add(at), None)).collect(), text }
    }

    pub fn key(&self, at: usize) -> Key {
        self.origins.get(at).map_or(0, |origin| origin.0)
    }

    pub fn author(&self, at: usize) -> Option<Key> {
        self.origins.get(at)?.1
    }

    /// Makes edits that do not overlap, each for the error with its key.
    pub fn apply(&mut self, mut edits: Vec<(Key, Edit)>) {
        self.text = edited(&self.text, 0..self.text.len(), edits.iter().map(|(_, edit)| edit));
        edits.sort_by_key(|(_, edit)| (edit.range.start, edit.range.end));
        let (mut origins, mut done) = (Vec::new(), 0);
        for (author, Edit { range, text }) in edits {
            let name = key((author, &text));
            origins.extend(&self.origins[done..range.start]);
            origins.extend((0..text.len() as Key).map(|at| (name.wrapping_add(at), Some(author))));
            done = range.end;
        }
        origins.extend(&self.origins[done..]);
        self.origins = origins;
    }
}
