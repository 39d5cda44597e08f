//! Finds a derive that stands in front of `#[tightpack::packed]`. It would run on the struct as written, and
//! rustc crashes when its own derive borrows a member. The attribute's input leaves it out, so this looks at
//! the source file. That is only for the error: where the file cannot be read, nothing is found.

use proc_macro::Span;

/// The derives that borrow or construct fields.
const HARMFUL: [&str; 8] =
    ["Debug", "Default", "PartialEq", "PartialOrd", "Ord", "Hash", "Serialize", "Deserialize"];

/// The source in front of the attribute that is being expanded, without its line comments.
fn preceding_text() -> Option<String> {
    let place = crate::versions::place(Span::call_site())?;
    let source = std::fs::read_to_string(place.local_file?).ok()?;
    let lines: Vec<_> = source.lines().take(place.line).collect();
    let (own, above) = lines.split_last()?;
    let start: String = own.chars().take(place.column - 1).collect();
    // Inside `cfg_attr`, the span starts after the bracket.
    let start = if start.trim_end().ends_with(',') { start.rsplit_once("#[")?.0 } else { &start };
    let code = above.iter().copied().chain([start]).filter_map(|line| line.split("//").next());
    Some(code.collect())
}

pub fn derive_comes_first() -> bool {
    let text = preceding_text().unwrap_or_default();
    let mut left = text.as_str();
    while let Some((before, attribute)) =
        left.trim_end().strip_suffix(']').and_then(|text| text.rsplit_once("#["))
    {
        if attribute.contains(']') {
            return false;
        }
        let mut words = attribute.split(|c: char| !c.is_alphanumeric() && c != '_');
        if words.next() == Some("derive") && words.any(|word| HARMFUL.contains(&word)) {
            return true;
        }
        left = before;
    }
    false
}
