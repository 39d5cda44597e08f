//! Works out the new texts for one crate, and writes nothing.
//!
//! It edits in rounds, because rustc checks borrows only where the types are right. If an error is left in text
//! that an edit wrote, it starts over, and takes the next way to mend that edit's error.

use std::{
    collections::{BTreeMap, HashMap, HashSet},
    fs, mem,
    ops::Range,
    path::PathBuf,
};

use anyhow::Result;

use super::{
    Change, Left, Workspace,
    blame::{self, Blame, Remaining},
    borrow,
    draft::{Context, Draft, Edit, Key, extent, key},
    literal,
    overlay::Overlay,
    pattern::{self, Mode},
    site::{Kind, Site},
    syntax::Source,
};
use crate::rust::{
    diagnostic::Diagnostic,
    records::{self, Record},
    watch::Failure,
};

/// More than the deepest nest of patterns or conflicts in a function needs.
const ROUNDS: usize = 32;

const HIDDEN: &str = "another error in its function hides whether the edit compiles; mend that first";
const CONSTANT: &str =
    "a constant or a `const fn` cannot read a member; give the value a constant of its own";
const FOREIGN: &str = "its file is generated, outside the workspace, or named by an absolute path";

type Drafts = BTreeMap<PathBuf, Draft>;
/// For each file, edits and the errors that they are for.
type Edits = BTreeMap<PathBuf, Vec<(Key, Edit)>>;

/// An error that comes from a record, and what to do about it in this round.
struct Task {
    file: PathBuf,
    key: Key,
    is_literal: bool,
    /// Its index among the errors.
    error: usize,
    /// What to say if it stays.
    left: Option<Left>,
    edits: Option<Vec<Edit>>,
}

struct Repair<'a> {
    failure: &'a Failure,
    workspace: &'a Workspace,
    overlay: Overlay<'a>,
    records: Vec<Record>,
    /// The files before any edit for this crate.
    start: Drafts,
    blame: Blame,
}

impl Repair<'_> {
    fn check(&mut self, drafts: &mut Drafts) -> Result<Vec<Diagnostic>> {
        let errors =
            self.overlay.errors(&drafts.iter().map(|(file, draft)| (file, &*draft.text)).collect())?;
        for file in errors.iter().filter_map(|error| self.overlay.file(&error.primary().file_name)) {
            if !drafts.contains_key(file) {
                let draft = Draft::new(file, fs::read_to_string(file)?);
                drafts.insert(file.clone(), self.start.entry(file.clone()).or_insert(draft).clone());
            }
        }
        Ok(errors)
    }

    /// Has rustc tell how each pattern binds.
    fn modes(&mut self, drafts: &Drafts, probes: Edits) -> Result<HashMap<Key, Mode>> {
        let mut drafts = drafts.clone();
        apply(&mut drafts, probes);
        let errors = self.check(&mut drafts)?;
        let answers = errors.iter().flat_map(|error| &error.spans).filter_map(|span| {
            let draft = drafts.get(self.overlay.file(&span.file_name)?)?;
            draft.text.get(span.range()).filter(|text| text.starts_with(pattern::PROBE))?;
            Some((draft.author(span.range().start)?, Mode::read(span.label.as_ref()?)?))
        });
        Ok(answers.collect())
    }

    /// The best way to mend a site that has not been taken back, or why there is none.
    fn edits(
        &self,
        cx: &Context,
        kind: &Kind,
        error: &Diagnostic,
        key: Key,
        mode: Option<Mode>,
    ) -> Result<Vec<Edit>, String> {
        let rejected = self.blame.rejected(key);
        let ways = match kind {
            _ if self.blame.postponed.contains(&key) => Err(HIDDEN.into()),
            Kind::Literal(_) if !self.failure.has_macros => {
                Err("its package does not depend on `tightpack`".into())
            }
            Kind::Literal(record) => literal::mend(cx, record),
            Kind::Pattern(record) => {
                pattern::mend(cx, record, mode, rejected.first().is_some_and(|it| it == blame::MOVES))
            }
            Kind::Borrow(_) => borrow::mend(cx, error, &self.records),
            Kind::Constant(_) => Err(CONSTANT.into()),
        };
        ways?.into_iter().nth(rejected.len()).ok_or(rejected.first().cloned().unwrap_or_default())
    }

    fn tasks(&mut self, drafts: &Drafts, errors: &[Diagnostic]) -> Result<Vec<Task>> {
        let (mut sources, mut sites, mut tasks) = (BTreeMap::new(), Vec::new(), Vec::new());
        let (mut probes, mut probed, edition) = (Edits::new(), HashSet::new(), &*self.failure.edition);
        for (index, error) in errors.iter().enumerate() {
            let (name, at) = (&error.primary().file_name, error.primary().range());
            let file = self.overlay.file(name).cloned().unwrap_or(name.into());
            let draft = drafts.get(&file).filter(|_| self.workspace.owns(&file));
            let text =
                || draft.map_or_else(|| fs::read_to_string(&file).unwrap_or_default(), |it| it.text.clone());
            let source = &*sources.entry(file.clone()).or_insert_with(|| Source::new(text()));
            if let Some(site) = Site::of(error, source, &self.records) {
                let key = draft.map(|draft| key((draft.key(site.at.start), mem::discriminant(&site.kind))));
                if let Some(key) =
                    key.filter(|key| matches!(site.kind, Kind::Pattern(_)) && probed.insert(*key))
                {
                    let edits = pattern::probe(&Context { source, trail: &site.trail, edition });
                    probes.entry(file.clone()).or_default().extend(edits.into_iter().map(|edit| (key, edit)));
                }
                sites.push((index, file, key, site));
            } else if let Some(draft) = draft.filter(|_| error.code() == "E0004") {
                // A match can stop being exhaustive when its patterns become guards.
                let key = key((draft.key(at.start), "arm"));
                let arm = pattern::last_arm(source, at, |at| draft.author(at).is_some());
                let edits = arm.filter(|_| self.blame.rejected(key).is_empty()).map(|edit| vec![edit]);
                tasks.push(Task { file, key, is_literal: false, error: index, left: None, edits });
            }
        }
        let modes = if probes.is_empty() { HashMap::new() } else { self.modes(drafts, probes)? };
        for (index, file, key, Site { kind, at, trail }) in sites {
            let (cx, error) = (Context { source: &sources[&file], trail: &trail, edition }, &errors[index]);
            let edits = key
                .ok_or(FOREIGN.into())
                .and_then(|key| self.edits(&cx, &kind, error, key, modes.get(&key).copied()));
            let reason = edits.as_ref().err().cloned().unwrap_or("it needs too many edits".into());
            let (line, column) = cx.source.position(at.start);
            let left = Some(Left {
                file: error.primary().file_name.clone(),
                line,
                column,
                what: kind.to_string(),
                reason,
            });
            let (key, is_literal) = (key.unwrap_or_default(), matches!(kind, Kind::Literal(_)));
            tasks.push(Task { file, key, is_literal, error: index, left, edits: edits.ok() });
        }
        Ok(tasks)
    }

    /// The edits that can be made at once. Those of literals nest and go first, and any others must lie apart.
    fn choose(&mut self, tasks: Vec<Task>) -> Edits {
        let are_literals = tasks.iter().any(|task| task.is_literal && task.edits.is_some());
        let (mut chosen, mut keys, mut taken) =
            (Edits::new(), HashSet::new(), Vec::<(PathBuf, Range<usize>)>::new());
        for Task { file, key, edits, .. } in tasks.into_iter().filter(|task| task.is_literal == are_literals)
        {
            let Some(edits) = edits else { continue };
            let new = extent(&edits);
            let meets =
                |(other, old): &(_, Range<_>)| *other == file && old.start <= new.end && new.start <= old.end;
            if (are_literals || !taken.iter().any(meets)) && keys.insert(key) {
                self.blame.tentative.extend(pattern::is_tentative(&edits).then_some(key));
                chosen.entry(file.clone()).or_default().extend(edits.into_iter().map(|edit| (key, edit)));
                taken.push((file, new));
            }
        }
        chosen
    }

    /// Edits until nothing is left to try, and returns the tasks among the errors that remain.
    fn rounds(&mut self, drafts: &mut Drafts, errors: &mut Vec<Diagnostic>) -> Result<Vec<Task>> {
        let mut tasks = self.tasks(drafts, errors)?;
        for _ in 0..ROUNDS {
            if tasks.iter().all(|task| task.edits.is_none()) {
                break;
            }
            apply(drafts, self.choose(tasks));
            *errors = self.check(drafts)?;
            tasks = self.tasks(drafts, errors)?;
        }
        Ok(tasks)
    }
}

fn apply(drafts: &mut Drafts, edits: Edits) {
    for (file, edits) in edits {
        drafts.entry(file).and_modify(|draft| draft.apply(edits));
    }
}

/// Adds the edits for a crate to `changes`, and returns what it cannot mend.
pub fn repair(
    failure: &Failure,
    workspace: &Workspace,
    changes: &mut BTreeMap<PathBuf, Change>,
) -> Result<Vec<Left>> {
    let start =
        changes.iter().map(|(file, change)| (file.clone(), Draft::new(file, change.new.clone()))).collect();
    let (overlay, records) = (Overlay::new(failure)?, records::read(&failure.records));
    let mut repair = Repair { failure, workspace, overlay, records, start, blame: Blame::default() };
    let first = repair.check(&mut repair.start.clone())?;
    loop {
        let (mut drafts, mut errors) = (repair.start.clone(), first.clone());
        let tasks = repair.rounds(&mut drafts, &mut errors)?;
        let remaining = Vec::from_iter(errors.iter().enumerate().map(|(index, error)| {
            let left = tasks.iter().find(|task| task.error == index).and_then(|task| task.left.as_ref());
            let is_new = first.iter().all(|old| old.message != error.message);
            Remaining { error, reason: left.map(|left| &*left.reason), is_new }
        }));
        if repair.blame.judge(&remaining, |name| drafts.get(repair.overlay.file(name)?)) {
            continue;
        }
        for (file, draft) in drafts {
            let (old, edition) = (repair.start[&file].text.clone(), failure.edition.clone());
            if draft.text != old {
                changes.entry(file).or_insert(Change { old, new: String::new(), edition }).new = draft.text;
            }
        }
        return Ok(tasks.into_iter().filter_map(|task| task.left).collect());
    }
}
