//! Reads from the words of a compiler, or of a checked program, which members and records cannot be packed.

use super::study::{Place, Study};

/// A member that meets one of these has an offset in a table, so the others must stay where they are too.
const OFFSETS: [&str; 5] =
    ["the offset of", "MPI_Get_address", "is used as a number", "lies over", "a member pointer"];
/// The warnings on code that counts on a record's size or order.
const LAYOUT_WARNINGS: [&str; 4] =
    ["drops a remainder", "lies over", "lie where the elements", "are copied over"];
/// The lines that are listed for one member or record.
const MAX_LISTED: usize = 8;

/// The text in quotes behind `start`.
fn quoted<'a>(line: &'a str, start: &str) -> Option<(&'a str, &'a str)> {
    line.split_once(start)?.1.split_once('\'')
}

fn add(list: &mut Vec<String>, line: &str) {
    if list.len() < MAX_LISTED && !list.iter().any(|it| it == line) {
        list.push(line.into());
    }
}

/// A line without the codes for its colours.
fn colourless(line: &str) -> String {
    let mut parts = line.split('\x1b');
    let first = parts.next().unwrap_or_default().to_owned();
    parts.fold(first, |all, it| all + it.split_once('m').map_or(it, |it| it.1))
}

/// Notes the obstacles in a log for those members that were annotated. Says whether there were any.
pub fn note(study: &mut Study, annotated: &[Place], log: &str) -> bool {
    let mut is_any = false;
    for line in log.lines().map(colourless) {
        let text = line
            .replacen(" error:", "", 1)
            .replacen("error: ", "", 1)
            .replacen(" warning:", "", 1)
            .replacen(" remark:", "", 1);
        let text = text.split(" [-").next().unwrap_or_default().trim();
        let is_error =
            line.contains("error") || line.contains("tightpack: ") || line.contains("several threads write");
        let member =
            quoted(&line, "packed member '").or(quoted(&line, "cannot pack member '")).filter(|_| is_error);
        let is_named = |place: &Place| {
            line.split('\'')
                .skip(1)
                .step_by(2)
                .any(|it| study.records[place.0].is_called(it.trim_start_matches("struct ")))
        };
        let blamed = annotated.iter().filter(|&place| match member {
            Some((name, rest)) => {
                study.field(*place).name == name && (!rest.starts_with(" of '") || is_named(place))
            }
            None => {
                is_named(place)
                    && (is_error && line.contains("pack")
                        || LAYOUT_WARNINGS.iter().any(|it| line.contains(it)))
            }
        });
        for place in Vec::from_iter(blamed.copied()) {
            is_any = true;
            match member.is_none() || OFFSETS.iter().any(|it| line.contains(it)) {
                true => add(&mut study.records[place.0].obstacles, text),
                false => add(&mut study.field_mut(place).obstacles, text),
            }
        }
        if line.contains("with raw bytes, which only") {
            add(&mut study.caveats, text);
        }
    }
    is_any
}

/// The lines of a log that look like errors, or else its last ones.
pub fn errors(log: &str) -> Vec<String> {
    let lines = Vec::from_iter(log.lines().map(colourless));
    let is_error = |&at: &usize| {
        lines[at].contains("error") || at > 0 && lines[at - 1].contains("error") && lines[at].contains("-->")
    };
    let errors = Vec::from_iter(
        (0..lines.len()).filter(is_error).take(MAX_LISTED / 2).map(|at| lines[at].trim().to_owned()),
    );
    if errors.is_empty() { lines[lines.len().saturating_sub(3)..].into() } else { errors }
}
