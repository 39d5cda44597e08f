//! `--patch`: writes the choice into a copy of the sources, and builds and tests that.

use std::{collections::BTreeMap, ffi::OsStr, path::Path, time::Duration};

use anyhow::{Result, bail, ensure};

use super::members::{self, Tuned};
use crate::{
    patch::{self, Annotation, Copy},
    report::Report,
    search::{
        lab::{Lab, Mode, Test},
        shell::Ending,
    },
};

/// One for each declaration of a float. The instances of a template get the widest of their formats.
fn annotations(copy: &Copy, report: &Report, all: &[Tuned]) -> Vec<Annotation> {
    let mut by_place = BTreeMap::new();
    let is_tuned = |it: &&crate::report::Reported| {
        (0..it.packed.len()).any(|index| members::find(all, it, index).is_some())
    };
    for reported in report.records.iter().filter(is_tuned) {
        for (index, tunable) in members::floats(reported) {
            let (source, member) = (&reported.packed[index], members::changed(all, reported, index));
            let format = members::find(all, reported, index).map_or(tunable.declared, |it| it.format);
            let file = copy.source_at(source.file.as_ref()).unwrap_or(source.file.clone().into());
            let known =
                by_place.entry((file, source.line, member.name)).or_insert((member.width(), format, false));
            *known = if member.width() > known.0 { (member.width(), format, known.2) } else { *known };
            known.2 |= format != tunable.declared;
        }
    }
    // Names on one line may share their attribute.
    let lines =
        Vec::from_iter(by_place.iter().filter(|it| it.1.2).map(|((file, line, _), _)| (file.clone(), *line)));
    let changed = by_place.into_iter().filter(|((file, line, _), _)| lines.contains(&(file.clone(), *line)));
    let annotation =
        |((file, line, member), (_, format, _)): ((_, _, &str), (_, crate::search::format::Format, _))| {
            Annotation {
                file,
                line,
                member: member.into(),
                attributes: format.attributes(),
                needs: Default::default(),
                replaces: true,
            }
        };
    changed.map(annotation).collect()
}

pub fn write(
    path: &Path,
    [build, test]: [&OsStr; 2],
    limit: Option<Duration>,
    report: &Report,
    all: &[Tuned],
) -> Result<()> {
    eprintln!("building and testing the patch in a copy");
    let mut lab = Lab::new(build.into(), Copy::new()?)?;
    let annotations = annotations(&lab.copy, report, all);
    for missed in patch::apply(&mut lab.copy, &annotations, None)?.into_iter().map(|it| &annotations[it]) {
        let Annotation { file, line, member, .. } = missed;
        eprintln!(
            "{}:{line}: the patch leaves '{member}' as it is: its attribute is in a macro, or outside this folder",
            file.display()
        );
    }
    let difference = patch::difference(&lab.copy)?;
    ensure!(!difference.is_empty(), "there is nothing for a patch to change");
    let ending = lab.build(Mode::Ordinary)?;
    ensure!(
        ending == Ending::Passed,
        "with the patch, the build {ending}{}",
        lab.copy.as_known(&lab.shell.tail())
    );
    let is_new = |new: &crate::report::Reported| report.records.iter().all(|old| old.record != new.record);
    ensure!(
        lab.report()?.records.iter().any(is_new),
        "the build has not compiled the patched copy of this folder; give --build relative paths"
    );
    if let Some(failure) = lab.test(&Test { limit, ..Test::new(test.into(), false) }, &Vec::new())? {
        bail!(
            "with the patch, the test {failure}; pass a larger --margin{}",
            lab.copy.as_known(&lab.shell.tail())
        );
    }
    patch::write_output(path, &difference)
}
