//! Finds the edits to take back, from the errors that are left when no more can be made.

use std::collections::{HashMap, HashSet};

use super::{
    draft::{Draft, Key},
    site,
    syntax::{Node, Source},
};
use crate::rust::diagnostic::Diagnostic;

/// The reason to take back an edit that borrows a record, if a field has to move out of it.
pub const MOVES: &str = "it moves a field, and moving the whole record could change when a destructor runs";

/// What has been learnt about the edits. Each goes by the key of its error.
#[derive(Default)]
pub struct Blame {
    /// Why each of the edits so far was taken back.
    rejected: HashMap<Key, Vec<String>>,
    /// The edits that count on the borrow checker, and those of them that it did not get to see.
    pub tentative: HashSet<Key>,
    pub postponed: HashSet<Key>,
}

/// An error that is left.
pub struct Remaining<'a> {
    pub error: &'a Diagnostic,
    /// Why it cannot be mended, if it comes from a record.
    pub reason: Option<&'a str>,
    /// Whether it was not there before the edits.
    pub is_new: bool,
}

impl Blame {
    pub fn rejected(&self, key: Key) -> &[String] {
        self.rejected.get(&key).map_or(&[], Vec::as_slice)
    }

    /// Takes edits back, and says whether there were any. `draft` gives the text behind a file's name.
    pub fn judge<'a>(&mut self, remaining: &[Remaining], draft: impl Fn(&str) -> Option<&'a Draft>) -> bool {
        let (mut culprits, mut hidden, mut sources) = (HashMap::new(), HashSet::new(), HashMap::new());
        for &Remaining { error, reason, is_new } in remaining {
            let spans =
                [error.primary()].into_iter().chain(&error.spans).flat_map(|span| span.with_callers());
            let mut culprit = spans
                .filter_map(|span| Some((draft(&span.file_name)?, span.range())))
                .find_map(|(draft, at)| draft.author(at.start).or(draft.author(at.end.checked_sub(1)?)));
            for span in error.primary().with_callers() {
                let Some(draft) = draft(&span.file_name) else { continue };
                let source =
                    sources.entry(&span.file_name).or_insert_with(|| Source::new(draft.text.clone()));
                for (at, node) in source.trail(span.range()).into_iter().rev() {
                    match node {
                        // `constant!`, above all, restricts what is inside it.
                        Node::Macro(_) if is_new && reason.is_none() => {
                            culprit = culprit.or(draft.author(at.start))
                        }
                        Node::Function(..) if !site::BORROW.contains(&error.code()) => {
                            hidden.extend(at.filter_map(|at| draft.author(at)));
                        }
                        _ => {}
                    }
                }
            }
            let reason = reason.or((error.code() == "E0507").then_some(MOVES)).map(String::from);
            let reason = reason.unwrap_or(format!("the edit does not compile: {}", error.message));
            if let Some(culprit) = culprit {
                culprits.entry(culprit).or_insert(reason);
            }
        }
        if culprits.is_empty() {
            let known = self.postponed.len();
            self.postponed.extend(hidden.intersection(&self.tentative));
            return self.postponed.len() > known;
        }
        culprits.into_iter().for_each(|(key, reason)| self.rejected.entry(key).or_default().push(reason));
        true
    }
}
