//! Finds annotations in preprocessed C and C++.

use tightpack_layout::Attribute;

/// A word, a literal or one character, and where it stands.
pub struct Token<'a> {
    pub text: &'a str,
    pub file: &'a str,
    line: usize,
}

/// The length of the token that `text` starts with.
pub fn token_length(text: &str) -> usize {
    let is_word = |c: char| c.is_alphanumeric() || c == '_';
    let Some(first) = text.chars().next() else { return 0 };
    if first == '"' || first == '\'' {
        let mut is_escaped = false;
        let end = text[1..].find(|c| {
            let ends = c == '\n' || (c == first && !is_escaped);
            is_escaped = c == '\\' && !is_escaped;
            ends
        });
        return end.map_or(text.len(), |at| at + 2);
    }
    if !is_word(first) {
        return first.len_utf8();
    }
    // A quote in a number separates digits.
    let length = text.find(|c| !(is_word(c) || c == '\'' && first.is_ascii_digit())).unwrap_or(text.len());
    let raw_string = || {
        let (delimiter, _) = text[length..].strip_prefix('"')?.split_once('(')?;
        let end = format!("){delimiter}\"");
        Some(text.find(&end)? + end.len())
    };
    let is_raw = matches!(&text[..length], "R" | "LR" | "uR" | "UR" | "u8R");
    is_raw.then(raw_string).flatten().unwrap_or(length)
}

/// The tokens outside directives.
pub fn tokens(mut text: &str) -> Vec<Token<'_>> {
    let (mut tokens, mut file, mut line) = (Vec::new(), "", 1);
    while !text.is_empty() {
        if text.starts_with('#') {
            let (directive, rest) = text.split_once('\n').unwrap_or((text, ""));
            let marker = || {
                let (number, name) = directive[1..].trim_start_matches("line").split_once('"')?;
                Some((name.rsplit_once('"')?.0, number.trim().parse().ok()?))
            };
            (file, line) = marker().unwrap_or((file, line + 1));
            text = rest;
            continue;
        }
        let (token, rest) = text.split_at(token_length(text));
        if !token.trim().is_empty() {
            tokens.push(Token { text: token, file, line });
        }
        line += token.matches('\n').count();
        text = rest;
    }
    tokens
}

/// Whether `scope::name` is one of our attributes. Both may have underscores around them.
fn is_ours(scope: &str, name: &str) -> bool {
    Attribute::from_name(name.trim_matches('_'))
        .is_some_and(|it| it.definition().scope.eq_ignore_ascii_case(scope.trim_matches('_')))
}

/// The place of the first annotation, as `FILE:LINE`.
pub fn first(tokens: &[Token]) -> Option<String> {
    let words: Vec<&str> = tokens.iter().map(|it| it.text).collect();
    // Between `[[` and `]]`, the scope that `using` names, or an empty one.
    let mut list = None;
    let found = (0..words.len()).find(|&at| {
        match words[at..] {
            ["[", "[", "using", scope, ..] => list = Some(scope),
            ["[", "[", ..] => list = Some(""),
            ["]", "]", ..] => list = None,
            _ => {}
        }
        match (&words[at..], list) {
            (["annotate" | "__annotate__", "(", text, ..], _) => text.starts_with("\"tightpack."),
            ([scope, ":", ":", name, ..], Some("")) => is_ours(scope, name),
            ([":" | ",", name, ..], Some(scope)) => is_ours(scope, name),
            _ => false,
        }
    });
    found.map(|at| format!("{}:{}", tokens[at].file, tokens[at].line))
}

#[cfg(test)]
mod tests {
    fn first(text: &str) -> Option<String> {
        super::first(&super::tokens(text))
    }

    #[test]
    fn finds_each_spelling() {
        for spelling in [
            "[[clang::pack]]",
            "[ [ nodiscard, _Clang :: __mantissa__(3) ] ]",
            "[[tightpack::binary16]]",
            "[[using clang: fallthrough, pack_range(0, 1)]]",
            "[[clang::annotate(\"tightpack.pack\")]]",
            "__attribute__((annotate(\"tightpack.mantissa\", 3)))",
        ] {
            let text =
                format!("# 7 \"a b.h\" 1 3\n#pragma once\nR\"x(\n\")x\"; '\"', 1'0, {spelling} int a;");
            assert_eq!(first(&text).as_deref(), Some("a b.h:9"), "{spelling}");
        }
    }

    #[test]
    fn passes_over_what_only_looks_like_one() {
        for text in [
            "[[clang::fallthrough]]; clang::pack(); tightpack::fixed x;",
            "[[gnu::pack]] [[using gnu: pack]] [[clang::annotate(\"mantissa\")]]",
            "puts(\"\\\" [[clang::pack]]\"); puts(R\"(\n[[clang::pack]])\");",
            "#pragma message [[clang::pack]]\n\"",
        ] {
            assert_eq!(first(text), None, "{text}");
        }
    }
}
