//! Tells which annotated structs a preprocessed file uses, by the names that lead from its own code through its headers.
//!
//! ```text
//! struct cell { [[clang::pack]] bool alive; };   // cell.h
//! typedef struct cell cell_t;                    // cell.h
//! int size = sizeof(cell_t);                     // main.cu: uses `cell`, through `cell_t`
//! ```
//!
//! This is no parser, and it misses what has no name, such as an operator. So a struct that seems unused is worth a warning.

use std::{collections::HashMap, ffi::OsStr, path::Path};

use super::annotations::{self, Token};

/// The endings of files whose code is their own, also where a unity build includes them.
const SOURCES: [&str; 9] = ["c", "C", "cc", "cpp", "cxx", "cu", "hip", "m", "mm"];
/// The words that may stand where a declared name does.
const KEYWORDS: [&str; 7] = ["class", "enum", "final", "operator", "struct", "union", "void"];
/// The words before parentheses that hold no parameters.
const SPECIFIERS: [&str; 6] =
    ["__attribute__", "__attribute", "__declspec", "_Alignas", "alignas", "decltype"];

/// A declaration that holds an annotation.
pub struct Annotated {
    /// That of its first annotation, as `FILE:LINE`.
    pub place: String,
    /// What the linker knows its struct by, unless that is a template.
    pub name: Option<String>,
    pub is_used: bool,
}

/// One at the scope of the file or of a namespace.
struct Declaration<'a> {
    tokens: &'a [Token<'a>],
    /// The namespaces around it, as `a::b::`.
    scope: String,
    /// The tokens outside brackets and attributes, with the first one of each pair of brackets.
    outline: Vec<&'a str>,
}

fn is_name(word: &str) -> bool {
    word.starts_with(|c: char| c.is_alphabetic() || c == '_') && !KEYWORDS.contains(&word)
}

impl<'a> Declaration<'a> {
    /// The name of the struct that it defines.
    fn tag(&self) -> Option<&'a str> {
        let at = self.outline.iter().position(|word| ["struct", "class", "union"].contains(word))?;
        match self.outline[at + 1..] {
            [name, "{" | ":" | "final", ..] if is_name(name) => Some(name),
            _ => None,
        }
    }

    /// The names that it declares.
    fn names(&self) -> Vec<&'a str> {
        if self.outline.contains(&"enum") {
            return self.tokens.iter().map(|it| it.text).filter(|it| is_name(it)).collect();
        }
        let (mut names, mut is_past_name) = (Vec::new(), false);
        for (at, &word) in self.outline.iter().enumerate() {
            match self.outline[at + 1..] {
                _ if word == "," || word == "{" => is_past_name = false,
                [":", ":", ..] => {}
                ["(" | "[" | "{" | ";" | "," | "=" | ":" | "final", ..] if is_name(word) && !is_past_name => {
                    names.push(word);
                    is_past_name = true;
                }
                _ => {}
            }
        }
        names
    }

    fn linker_name(&self) -> Option<String> {
        match (self.tag(), &self.outline[..]) {
            (_, ["template", ..]) => None,
            (Some(tag), _) => Some(format!("{}{tag}", self.scope)),
            (None, ["typedef", _, "{", name, ..]) => Some(format!("{}{name} (typedef)", self.scope)),
            _ => None,
        }
    }
}

fn split<'a>(tokens: &'a [Token<'a>]) -> Vec<Declaration<'a>> {
    let (mut all, mut scopes, mut outline) = (Vec::new(), Vec::<String>::new(), Vec::new());
    let (mut start, mut depth, mut angles) = (0, 0usize, 0usize);
    for (at, &Token { text, .. }) in tokens.iter().enumerate() {
        let next = tokens.get(at + 1).map_or("", |it| it.text);
        let mut is_end = next.is_empty();
        match (text, depth, &outline[..]) {
            ("{", 0, ["namespace", name @ ..] | ["inline", "namespace", name @ ..]) => {
                scopes.push(name.concat() + "::");
                is_end = true;
            }
            ("{", 0, ["extern", language]) if str::starts_with(language, '"') => {
                scopes.push(String::new());
                is_end = true;
            }
            ("}", 0, _) => (_, is_end) = (scopes.pop(), true),
            ("(", 0, [.., last]) if SPECIFIERS.contains(last) => (_, depth) = (outline.pop(), 1),
            ("[", 0, _) if next == "[" => depth = 1,
            ("(" | "[" | "{", ..) => {
                outline.extend((depth == 0).then_some(text));
                depth += 1;
            }
            (")" | "]" | "}", ..) => {
                depth = depth.saturating_sub(1);
                // A function ends with its body, and a struct may go on with variables.
                is_end |= text == "}" && depth == 0 && outline.contains(&"(") && next != ";";
            }
            (_, 1.., _) => {}
            ("<", ..) => angles += 1,
            (">", ..) => angles = angles.saturating_sub(1),
            _ => {
                outline.extend((angles == 0).then_some(text));
                is_end |= text == ";";
            }
        }
        if is_end {
            let outline = std::mem::take(&mut outline);
            all.push(Declaration { tokens: &tokens[start..=at], scope: scopes.concat(), outline });
            (start, angles) = (at + 1, 0);
        }
    }
    all
}

/// For each declaration, whether it is outside the headers, or names lead to it from there.
fn used(all: &[Declaration], main: &str) -> Vec<bool> {
    let mut by_name = HashMap::<_, Vec<_>>::new();
    for (index, declaration) in all.iter().enumerate() {
        declaration.names().into_iter().for_each(|name| by_name.entry(name).or_default().push(index));
    }
    let is_source = |file: &str| {
        Path::new(file).extension().and_then(OsStr::to_str).is_some_and(|it| SOURCES.contains(&it))
    };
    let is_own = |token: &Token<'_>| token.file == main || is_source(token.file);
    let mut is_used = Vec::from_iter(all.iter().map(|it| it.tokens.iter().any(is_own)));
    let mut pending = Vec::from_iter((0..all.len()).filter(|&index| is_used[index]));
    while let Some(user) = pending.pop() {
        for &index in all[user].tokens.iter().filter_map(|token| by_name.get(token.text)).flatten() {
            // A struct may be named before its definition. A later function is more likely another overload.
            if !is_used[index] && (index < user || all[index].tag().is_some()) {
                is_used[index] = true;
                pending.push(index);
            }
        }
    }
    is_used
}

/// The annotated declarations of a preprocessed file.
pub fn annotated(text: &str) -> Vec<Annotated> {
    let tokens = annotations::tokens(text);
    let all = split(&tokens);
    // The first line marker names the file itself.
    let main = text.lines().next().filter(|it| it.starts_with('#')).and_then(|it| it.split('"').nth(1));
    let found = all.iter().zip(used(&all, main.unwrap_or_default())).filter_map(|(it, is_used)| {
        Some(Annotated { place: annotations::first(it.tokens)?, name: it.linker_name(), is_used })
    });
    found.collect()
}

#[cfg(test)]
mod tests {
    use super::annotated;

    const HEADER: &str = "
        namespace std { template <class T> void swap(T &, T &); template <class T> void sort(T *a) { swap(*a, *a); } }
        extern \"C\" { typedef struct cell cell_t; }
        struct base { int id; };
        struct alignas(8) cell final : base { [[clang::pack]] bool alive; } first, *second;
        inline base head(const cell &it) { return it; }
        struct plain { double x; };
        inline void swap(cell &, cell &) {}
        namespace mesh { struct row { cell all[4]; }; using rows = list<row>; }
        template <class T = int> list<cell> load(T = 0);
        enum { BYTES = sizeof(cell) };";

    fn uses(code: &str) -> bool {
        annotated(&format!("# 0 \"a.cu\"\n# 1 \"a.h\" 1{HEADER}\n# 2 \"a.cu\" 2\n{code}"))[0].is_used
    }

    #[test]
    fn follows_names_to_a_struct() {
        for name in ["cell", "cell_t", "first", "second", "head", "mesh::rows", "load", "BYTES"] {
            assert!(uses(&format!("int size() {{ return sizeof({name}); }}")), "{name}");
        }
        assert!(uses("# 1 \"part.cu\" 1\ncell other;"));
    }

    #[test]
    fn passes_over_the_rest_of_a_header() {
        assert!(!uses("void run(plain *all, base *ids, list<int> more) { std::sort(all); }"));
    }

    #[test]
    fn names_a_struct_as_the_linker_does() {
        let text = "namespace a::b { extern \"C\" { struct __attribute__((packed)) c { [[clang::pack]] bool x; }; } }
            typedef struct { [[clang::pack]] bool x; } d;
            template <class T> struct e { [[clang::pack]] bool x; };";
        let names = Vec::from_iter(annotated(text).into_iter().map(|it| it.name));
        assert_eq!(names, [Some("a::b::c".into()), Some("d (typedef)".into()), None]);
    }
}
