//! Markdown tables, and their places in a page.

use std::{fs, path::Path};

use anyhow::{Context, Result};

/// A table from its heading and rows. Each is a line with ` | ` between the cells.
pub fn table(heading: &str, rows: &[String]) -> String {
    let rule = vec!["---:"; heading.split(" | ").count()].join(" | ");
    let lines = [heading, &rule].into_iter().chain(rows.iter().map(String::as_str));
    lines.map(|line| format!("| {line} |\n")).collect()
}

/// The text of the page, with `report` between the two comments that bear the name.
pub fn splice(page: &Path, name: &str, report: &str) -> Result<String> {
    let text = fs::read_to_string(page).with_context(|| format!("cannot read '{}'", page.display()))?;
    let (open, close) = (format!("<!-- {name} -->"), format!("<!-- /{name} -->"));
    let parts = text.split_once(&open).and_then(|(before, rest)| Some((before, rest.split_once(&close)?.1)));
    let (before, after) = parts.with_context(|| format!("'{}' lacks {open} and {close}", page.display()))?;
    Ok(format!("{before}{open}\n\n{report}\n{close}{after}"))
}
