//! Finds the declarations of members in the text of a C or C++ file, and gives them attributes.
//!
//! ```c
//! double x[3];    ->   TIGHTPACK_BINARY32 double x[3];
//! int a, b[2];    ->   int a TIGHTPACK_RANGE(0, 9), b[2] TIGHTPACK_RANGE(0, 1);
//! ```

use std::ops::Range;

use tightpack_layout::Attribute;

use super::{Annotation, line_ending};
use crate::{
    clang::annotations::token_length,
    fix::draft::{Edit, edited, insert},
    search::format::{Style, spell},
};

/// A word, a literal, one character, or a whole directive.
struct Token<'a> {
    text: &'a str,
    start: usize,
    line: u32,
}

/// The length of what goes to the end of the line, and on after a backslash.
fn line_length(text: &str) -> usize {
    let mut ends = text.match_indices('\n').map(|it| it.0);
    ends.find(|&end| !text[..end].trim_end_matches('\r').ends_with('\\')).unwrap_or(text.len())
}

fn tokens(text: &str) -> Vec<Token<'_>> {
    let (mut all, mut start, mut line) = (Vec::new(), 0, 1);
    let comment = |from: usize| text[from..].find("*/").map_or(text.len(), |it| from + it + 2);
    while start < text.len() {
        let rest = &text[start..];
        let end = if rest.starts_with("/*") {
            comment(start + 2)
        } else if rest.starts_with("//") {
            start + line_length(rest)
        } else if rest.starts_with('#') {
            // A comment may start on the line of a directive, and go on.
            let length = line_length(rest);
            start
                + rest[..length]
                    .rfind("/*")
                    .filter(|&it| comment(start + it + 2) > start + length)
                    .unwrap_or(length)
        } else {
            start + token_length(rest)
        };
        let token = &text[start..end];
        if !token.trim().is_empty() && !token.starts_with("/*") && !token.starts_with("//") {
            all.push(Token { text: token, start, line });
        }
        (start, line) = (end, line + token.matches('\n').count() as u32);
    }
    all
}

struct File<'a> {
    text: &'a str,
    tokens: Vec<Token<'a>>,
}

impl File<'_> {
    fn word(&self, at: usize) -> &str {
        self.tokens.get(at).map_or("", |it| it.text)
    }

    fn end(&self, at: usize) -> usize {
        self.tokens[at].start + self.word(at).len()
    }

    /// The token that closes the bracket at `at`, or else `at`.
    fn closing(&self, at: usize) -> usize {
        let mut depth = 0;
        let is_closed = |&it: &usize| {
            depth += i32::from(["(", "[", "{"].contains(&self.word(it)))
                - i32::from([")", "]", "}"].contains(&self.word(it)));
            depth <= 0
        };
        (at..self.tokens.len()).find(is_closed).unwrap_or(at)
    }

    /// The tokens from `at` on that lie in no bracket, to the end of the declaration.
    fn outline(&self, at: usize) -> impl Iterator<Item = usize> {
        let all = std::iter::successors(Some(at), |&it| Some(self.closing(it) + 1));
        all.take_while(|&it| ![";", "}", ""].contains(&self.word(it)))
    }

    /// The token that declares a member.
    fn name(&self, it: &Annotation) -> Option<usize> {
        let on_line = Vec::from_iter((0..self.tokens.len()).filter(|&at| self.tokens[at].line == it.line));
        let is_name = |&at: &usize| {
            let next = self.word(at + 1);
            self.word(at) == it.member
                && ([";", ",", "[", "=", "{", "__attribute__"].contains(&next)
                    || next.starts_with("TIGHTPACK_"))
                && ![".", "=", "(", "["].contains(&self.word(at.wrapping_sub(1)))
        };
        // Two structs on one line may have members of one name.
        let [only] = Vec::from_iter(on_line.into_iter().filter(is_name))[..] else { return None };
        Some(only)
    }

    /// The first token of the declaration with a name. Nothing if a brace or a directive makes that hard to tell.
    fn first(&self, name: usize) -> Option<usize> {
        let is_label = |at: usize| {
            self.word(at) == ":"
                && ["public", "private", "protected"].contains(&self.word(at.wrapping_sub(1)))
        };
        let before = (0..name).rfind(|&at| {
            [";", "{", "}"].contains(&self.word(at)) || is_label(at) || self.word(at).starts_with('#')
        })?;
        // After `enum { ... }` or `x{0}` comes a comma or the name itself, and after a function's body a type.
        (before + 1 < name && self.word(before + 1) != ",").then_some(before + 1)
    }

    /// The bytes of a format's attribute that starts at a token, and its style.
    fn format_at(&self, at: usize) -> Option<(Range<usize>, Style)> {
        let is_scoped = ["clang", "tightpack"].contains(&self.word(at))
            && self.word(at + 1) == ":"
            && self.word(at + 2) == ":";
        let (attribute, name, style) = match self.word(at).strip_prefix("TIGHTPACK_") {
            Some(mark) => (Attribute::from_mark(&mark.to_lowercase())?, at, Style::Macros),
            None => (Attribute::from_name(self.word(at + 3)).filter(|_| is_scoped)?, at + 3, Style::Brackets),
        };
        super::is_of_format(attribute).then_some(())?;
        let last = if self.word(name + 1) == "(" { self.closing(name + 1) } else { name };
        Some((self.tokens[at].start..self.end(last), style))
    }

    /// Removes the formats' attributes from a declaration. Says how they were written.
    fn strip(&self, first: usize, edits: &mut Vec<Edit>) -> Option<Style> {
        let (mut style, last) = (None, self.outline(first).last().map_or(first, |it| self.closing(it)));
        let mut remove = |bytes: Range<usize>, text: String| {
            // What is left out takes the space behind it along.
            let spaces = if text.is_empty() {
                self.text[bytes.end..].len() - self.text[bytes.end..].trim_start().len()
            } else {
                0
            };
            let edit = Edit { range: bytes.start..bytes.end + spaces, text };
            edits.extend(edits.iter().all(|it| it.range != edit.range).then_some(edit));
        };
        for at in self.outline(first).take_while(|&it| it <= last) {
            if let Some((bytes, own)) = self.format_at(at) {
                remove(bytes, String::new());
                style = Some(own);
            } else if self.word(at) == "[" && self.word(at + 1) == "[" {
                let (close, mut starts) = (self.closing(at + 1), vec![at + 2]);
                starts.extend(
                    self.outline(at + 2)
                        .take_while(|&it| it < close)
                        .filter(|&it| self.word(it) == ",")
                        .map(|it| it + 1),
                );
                let ends = starts.iter().skip(1).map(|it| it - 1).chain([close]);
                let kept = starts.iter().zip(ends).filter(|it| self.format_at(*it.0).is_none());
                let kept = Vec::from_iter(
                    kept.map(|(&from, to)| self.text[self.tokens[from].start..self.tokens[to].start].trim()),
                );
                if kept.len() < starts.len() {
                    let text =
                        if kept.is_empty() { String::new() } else { format!("[[{}]]", kept.join(", ")) };
                    remove(self.tokens[at].start..self.end(close + 1), text);
                    style = Some(Style::Brackets);
                }
            }
        }
        style
    }

    /// Says in which style it has annotated the member, if it has found it.
    fn annotate(&self, it: &Annotation, edits: &mut Vec<Edit>) -> Option<Style> {
        let name = self.name(it)?;
        let first = self.first(name);
        let style = if it.replaces { self.strip(first?, edits)? } else { Style::Macros };
        let (text, mut angles) = (spell(&it.attributes, style), 0);
        let separates = |at: usize| {
            angles +=
                i32::from(self.word(at) == "<" && at < name) - i32::from(self.word(at) == ">" && at < name);
            self.word(at) == "," && angles == 0
        };
        // In front, an attribute would apply to every name of the declaration.
        if let Some(first) = first.filter(|&first| !self.outline(first).any(separates)) {
            edits.push(insert(self.tokens[first].start, text + " "));
        } else {
            let brackets =
                self.outline(name + 1).take_while(|&at| self.word(at) == "[" && style == Style::Macros);
            edits.push(insert(
                self.end(brackets.last().map_or(name, |at| self.closing(at))),
                format!(" {text}"),
            ));
        }
        Some(style)
    }

    /// Includes the header at the top, but inside an include guard, where no other condition can hide it.
    fn include(&self) -> Edit {
        let words = |at| Vec::from_iter(self.word(at).trim_start_matches('#').split_whitespace().take(2));
        let is_last = |at: usize| {
            let mut depth = 0;
            let is_closed = |it: &usize| {
                let directive = if self.word(*it).starts_with('#') {
                    words(*it).first().copied().unwrap_or("")
                } else {
                    ""
                };
                depth += i32::from(directive.starts_with("if")) - i32::from(directive.starts_with("endif"));
                depth == 0
            };
            (0..self.tokens.len()).find(is_closed) == Some(at)
        };
        let guard = match (&words(0)[..], &words(1)[..]) {
            (["pragma", "once"], _) => Some(0),
            (["ifndef", first], ["define", second]) if first == second && is_last(self.tokens.len() - 1) => {
                Some(1)
            }
            _ => None,
        };
        let (line, ending) = ("#include \"tightpack.h\"", line_ending(self.text));
        match guard.filter(|&it| self.word(it).starts_with('#')) {
            Some(at) => insert(self.tokens[at + 1].start, format!("{line}{ending}{ending}")),
            None => insert(self.tokens[0].start, format!("{line}{ending}")),
        }
    }
}

/// The new text, whether each member was found, and whether the text now needs `tightpack.h` beside it.
pub fn annotate(text: &str, all: &[&Annotation]) -> (String, Vec<bool>, bool) {
    // The bytes of a byte order mark.
    let (mark, text) = text.split_at(if text.starts_with("\u{ef}\u{bb}\u{bf}") { 6 } else { 0 });
    let (file, mut edits) = (File { text, tokens: tokens(text) }, Vec::new());
    let found = Vec::from_iter(all.iter().map(|it| file.annotate(it, &mut edits).is_some()));
    let is_included =
        file.tokens.iter().any(|it| it.text.starts_with('#') && it.text.contains("tightpack.h"));
    let wants_header = !is_included && all.iter().zip(&found).any(|(it, &found)| found && !it.replaces);
    edits.splice(..0, wants_header.then(|| file.include()));
    (format!("{mark}{}", edited(text, 0..text.len(), &edits)), found, wants_header)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Annotates each `x` and `y`, and gives the text without the include.
    fn annotated(text: &str, replaces: bool) -> String {
        let names = tokens(text).into_iter().filter(|it| it.text == "x" || it.text == "y");
        let annotation = |it: Token<'_>| Annotation {
            file: "a.h".into(),
            line: it.line,
            member: it.text.into(),
            attributes: vec![(Attribute::Binary16, vec![])],
            needs: Default::default(),
            replaces,
        };
        let all = Vec::from_iter(names.map(annotation));
        annotate(text, &Vec::from_iter(&all))
            .0
            .replace("TIGHTPACK_BINARY16", "@")
            .replace("#include \"tightpack.h\"", "%")
    }

    #[test]
    fn finds_a_member_in_each_kind_of_declaration() {
        for expected in [
            "%\nstruct s { /* x; */ @ const double x[N][2]; // y;\n};",
            "%\nstruct s { int a, x[2] @, *b, y @ = 1; };",
            "%\nclass s { int f() { return 1; }\n@ std::array<double, 3> x{1, 2};\nprivate:\n@ a::b y; };",
            "%\nstruct s { enum { A, B } x @; double a{0}, y @{0}; };",
            "/* licence */\r\n#ifndef S\r\n#define S /* a\r\n b */\r\n%\r\n\r\nstruct s {\r\n#if A\r\n@ float x;\r\n#endif\r\n};\r\n#endif\r\n",
            "%\n#ifndef N\n#define N 3\n#endif\nstruct s { char a = ';'; @ float\nx; };",
            "\u{ef}\u{bb}\u{bf}#pragma once\n%\n\nstruct s { @ float x; };",
        ] {
            let text = ["%\r\n\r\n", "%\n\n", "%\n", "@ double", " @,", " @;", " @{", " @ =", "@ "];
            let plain = text.into_iter().zip(["", "", "", "double", ",", ";", "{", " =", ""]);
            assert_eq!(
                annotated(&plain.fold(expected.to_owned(), |text, (old, new)| text.replace(old, new)), false),
                expected
            );
        }
    }

    #[test]
    fn replaces_only_the_attributes_of_a_format() {
        for (old, new) in [
            (
                "{ TIGHTPACK_MANTISSA(9) TIGHTPACK_GROUP(a) TIGHTPACK_EXPONENT(-1, 1) float x; }",
                "{ @ TIGHTPACK_GROUP(a) float x; }",
            ),
            (
                "{ [[clang::mantissa(F(1, 2)), a::b]] float x; }",
                "{ [[tightpack::binary16]] [[a::b]] float x; }",
            ),
            (
                "{ [[clang::mantissa(9)]] float x[2], y; }",
                "{ float x [[tightpack::binary16]][2], y [[tightpack::binary16]]; }",
            ),
            ("{ OWN_MACRO float x; }", "{ OWN_MACRO float x; }"),
        ] {
            assert_eq!(annotated(old, true), new);
        }
    }
}
