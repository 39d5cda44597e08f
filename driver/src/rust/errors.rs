//! Rewrites the errors that come from a record, so that they name the remedy and none of the macro's own names.

use std::{collections::HashSet, fs, path::Path};

use serde_json::{Value, json};

use super::{diagnostic::Diagnostic, records};
use crate::fix::{
    site::{Kind, Site},
    syntax::Source,
};

const HIDDEN: &str = "__tightpack_";

pub struct Rewriter<'a> {
    list: &'a Path,
    /// The file of the last error.
    source: Option<(String, Source)>,
    /// rustc has an error for each member of a literal or a pattern, and we have one for all.
    explained: HashSet<(String, usize)>,
}

/// A line without its colours.
fn plain(line: &str) -> String {
    let mut parts = line.split('\x1b');
    let first = parts.next();
    first.into_iter().chain(parts.map(|part| part.split_once('m').map_or(part, |(_, rest)| rest))).collect()
}

/// A rendered diagnostic as its head, and then each note and help.
fn sections(rendered: &str) -> Vec<String> {
    let mut sections: Vec<String> = Vec::new();
    for line in rendered.trim_end_matches('\n').split('\n') {
        let bare = plain(line);
        let is_child =
            ["note:", "help:"].iter().any(|it| bare.trim_start_matches([' ', '=']).starts_with(it));
        match sections.last_mut() {
            Some(last) if !is_child => *last += &format!("{line}\n"),
            _ => sections.push(format!("{line}\n")),
        }
    }
    sections
}

/// Takes the macro's names out of lists and paths.
fn scrub(text: &str) -> String {
    let mut text = text.replace(", `__tightpack_storage`", "").replace(" and `__tightpack_storage`", "");
    while let Some(start) = text.find(HIDDEN) {
        let name =
            text[start..].split(|it: char| !it.is_alphanumeric() && it != '_').next().unwrap_or_default();
        let end = start + name.len();
        if !text[end..].starts_with("::") {
            break;
        }
        text.replace_range(start..end + 2, "");
    }
    text
}

fn scrub_all(value: &mut Value) {
    match value {
        Value::String(text) => *text = scrub(text),
        Value::Array(values) => values.iter_mut().for_each(scrub_all),
        Value::Object(values) => values.values_mut().for_each(scrub_all),
        _ => {}
    }
}

/// Points at the record's name, and renders that as rustc would.
fn point_at(
    value: &mut Value,
    site: &Site,
    source: &Source,
    message: &str,
    paint: impl Fn(&str, &str) -> String,
) {
    let ((line, column), text) = (source.position(site.at.start), source.line(site.at.start));
    let width = source.text[site.at.clone()].lines().next().unwrap_or_default().chars().count();
    let mut span =
        value["spans"].as_array().into_iter().flatten().find(|it| it["is_primary"] == true).cloned();
    let file = span.as_ref().and_then(|span| span["file_name"].as_str()).unwrap_or_default().to_owned();
    let place = json!({
        "byte_start": site.at.start, "byte_end": site.at.end, "line_start": line, "line_end": line,
        "column_start": column, "column_end": column + width, "label": null,
        "text": [{ "text": text, "highlight_start": column, "highlight_end": column + width }],
    });
    if let (Some(Value::Object(span)), Value::Object(place)) = (&mut span, place) {
        span.extend(place);
    }
    let code = value["code"]["code"].as_str().map(|code| format!("[{code}]")).unwrap_or_default();
    let head = paint("91", &format!("error{code}")) + &paint("1", &format!(": {message}"));
    let (gap, before) =
        (" ".repeat(line.to_string().len()), String::from_iter(text.chars().take(column - 1)));
    let [arrow, bar, number] = ["-->", "|", &format!("{line} |")].map(|it| paint("94", it));
    let marks = " ".repeat(before.replace('\t', "    ").chars().count()) + &paint("91", &"^".repeat(width));
    let (place, text) = (format!("{file}:{line}:{column}"), text.replace('\t', "    "));
    value["rendered"] = match value["rendered"].as_str().is_some_and(|it| it.contains("-->")) {
        true => format!(
            "{head}\n{gap}{arrow} {place}\n{gap} {bar}\n{number} {text}\n{gap} {bar} {marks}\n{gap} {bar}\n"
        ),
        false => format!("{place}: {head}\n"),
    }
    .into();
    value["message"] = message.into();
    value["spans"] = json!([span]);
}

fn explain(value: &mut Value, site: &Site, source: &Source) {
    let has_colours = value["rendered"].as_str().is_some_and(|it| it.contains('\x1b'));
    let paint = |colour: &str, text: &str| match has_colours {
        true => format!("\x1b[1m\x1b[{colour}m{text}\x1b[0m"),
        false => text.to_owned(),
    };
    let (message, by_hand) = match &site.kind {
        Kind::Literal(record) => (
            Some(format!("`{}` has packed members, so its literal needs a macro", record.name)),
            "put the literal inside `tightpack::new!(..)`".into(),
        ),
        Kind::Pattern(record) => (
            Some(format!("`{}` has packed members, which a pattern cannot see", record.name)),
            "bind the record, and read its members by name".into(),
        ),
        Kind::Constant(member) => (
            Some(format!("a constant or a `const fn` cannot use the packed member `{member}`")),
            "give the value a constant of its own, or use the record's plain twin".into(),
        ),
        Kind::Borrow(member) => (
            None,
            format!(
                "read into a variable first: using the packed member `{member}` borrows the whole record"
            ),
        ),
    };
    if let Some(message) = message {
        point_at(value, site, source, &message, paint);
    }
    let help = if matches!(site.kind, Kind::Constant(_)) {
        by_hand
    } else {
        format!("run `tightpack fix`, or {by_hand}")
    };
    let head = sections(value["rendered"].as_str().unwrap_or_default()).swap_remove(0);
    value["rendered"] = match head.lines().find_map(|line| plain(line).find("-->")) {
        Some(gap) => {
            format!("{head}{} {} {}: {help}\n\n", " ".repeat(gap), paint("94", "="), paint("1", "help"))
        }
        None => format!("{}; {help}\n", head.trim_end()),
    }
    .into();
    value["children"] = json!([{ "message": help, "code": null, "level": "help", "spans": [], "children": [], "rendered": null }]);
}

impl<'a> Rewriter<'a> {
    pub fn new(list: &'a Path) -> Self {
        Rewriter { list, source: None, explained: HashSet::new() }
    }

    /// What to print in place of a line of rustc's output, unless that stays as it is.
    pub fn rewrite(&mut self, line: &[u8]) -> Option<Vec<u8>> {
        let error = Diagnostic::error(line)?;
        let file = &error.primary().file_name;
        if self.source.as_ref().is_none_or(|(known, _)| known != file) {
            self.source = Some((file.clone(), Source::new(fs::read_to_string(file).unwrap_or_default())));
        }
        let (_, source) = self.source.as_ref()?;
        let mut value: Value = serde_json::from_slice(line).ok()?;
        if let Some(site) = Site::of(&error, source, &records::read(self.list)) {
            if !matches!(site.kind, Kind::Borrow(_)) && !self.explained.insert((file.clone(), site.at.start))
            {
                return Some(Vec::new());
            }
            explain(&mut value, &site, source);
        } else if value.to_string().contains(HIDDEN) && !source.text.contains(HIDDEN) {
            scrub_all(&mut value);
            value["children"].as_array_mut()?.retain(|child| !child.to_string().contains(HIDDEN));
            let mut sections = sections(value["rendered"].as_str()?);
            let head = sections.remove(0);
            sections.retain(|section| !plain(section).contains(HIDDEN));
            let end = if head.contains("-->") { "\n" } else { "" };
            value["rendered"] = (head + &sections.concat() + end).into();
        } else {
            return None;
        }
        Some(format!("{value}\n").into())
    }
}
