//! Whose code a Rust function is, as far as its symbol tells.

use crate::symbols::rust_path;

/// What the author of a function knows of packed members.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Author {
    /// The crate uses tightpack.
    User,
    /// The standard library, itertools or a crate of vectors. None of its `unsafe` code counts on the value of a float.
    Known,
    /// Any other library.
    Foreign,
}

/// The first name of each path in a text.
fn crates(text: &str) -> impl Iterator<Item = &str> {
    let paths = text.split(|c: char| !c.is_alphanumeric() && c != '_' && c != ':');
    paths.filter_map(|path| Some(path.split_once("::")?.0)).filter(|name| !name.is_empty())
}

/// The part of a path that says where the function is defined: its first name, or else `<Type as Trait>`.
pub(crate) fn home(path: &str) -> &str {
    let mut depth = 0;
    let mut ends_home = |(at, c): &(usize, char)| {
        depth += i32::from(*c == '<') - i32::from(*c == '>' && !path[..*at].ends_with('-'));
        depth == 0 && *c == ':'
    };
    &path[..path.char_indices().find(|it| ends_home(it)).map_or(path.len(), |it| it.0 + 2).min(path.len())]
}

/// The crate that has the function or its `impl`, which a symbol in the v0 form names first. That of a trait's own
/// method starts with a type instead.
pub(crate) fn first_crate(symbol: &str) -> Option<&str> {
    fn without_number(text: &str) -> Option<&str> {
        text.strip_prefix('s').map_or(Some(text), |rest| Some(rest.split_once('_')?.1))
    }
    let mut rest = symbol.strip_prefix("_R")?;
    loop {
        rest = match rest.split_at_checked(1)? {
            ("I", rest) => rest,
            ("N", rest) => rest.get(1..)?,
            ("M" | "X", rest) => without_number(rest)?,
            ("C", rest) => {
                let rest = without_number(rest)?;
                let (length, name) = rest.split_at(rest.find(|c: char| !c.is_ascii_digit())?);
                return name.strip_prefix('_').unwrap_or(name).get(..length.parse().ok()?);
            }
            _ => return None,
        };
    }
}

/// Where a symbol does not say whether the type's crate or the trait's has the code, a foreign one anywhere in there counts.
pub fn of(symbol: &str, is_users: impl Fn(&str) -> bool, vectors: &[&str]) -> Author {
    let is_known = |name: &str| {
        ["core", "alloc", "std", "itertools", "tightpack"].contains(&name) || vectors.contains(&name)
    };
    let judge = |name: &str| match name {
        _ if is_known(name) => Author::Known,
        _ if is_users(name) => Author::User,
        _ => Author::Foreign,
    };
    if let Some(name) = first_crate(symbol) {
        return judge(name);
    }
    let Some(path) = rust_path(symbol) else { return Author::User };
    let home = home(&path);
    // In the v0 form, this is a trait's own method.
    let home = if symbol.starts_with("_R") { home.rsplit(" as ").next().unwrap_or(home) } else { home };
    let all = Vec::from_iter(crates(home).map(judge));
    if all.contains(&Author::Foreign) {
        Author::Foreign
    } else {
        all.first().copied().unwrap_or(Author::Known)
    }
}

/// Whether a function is the standard library's.
pub fn is_standard(symbol: &str) -> bool {
    of(symbol, |_| false, &[]) == Author::Known
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tells_authors_by_both_forms_of_symbol() {
        let symbols = [
            ("_RINvNtCs1a_4core3mem4swapdECs2b_4mine", Author::Known),
            ("_RNvXs0_Cs2b_4mineNtB5_1VNtCs3c_5other5Trait1f", Author::User),
            ("_RNCNvXCs3c_5otherNtCs2b_4mine1VNtB4_5Trait1f0", Author::Foreign),
            ("_RNvYNtCs2b_4mine1VNtCs3c_5other5Trait1f", Author::Foreign),
            ("_ZN5other5clamp17h0123456789abcdefE", Author::Foreign),
            ("_ZN4glam4Vec33dot17h0123456789abcdefE", Author::Known),
            ("not_mangled", Author::User),
        ];
        for (symbol, author) in symbols {
            assert_eq!(of(symbol, |name| name == "mine", &["glam"]), author, "{symbol}");
        }
    }

    #[test]
    fn tells_the_crates_in_a_path() {
        let homes = [
            ("grid::cell::clamp::<other::T>", vec!["grid"]),
            ("<[T] as rand::seq::SliceRandom>::shuffle::{{closure}}", vec!["rand"]),
            (
                "<&mut mine::V<fn() -> a::B> as core::ops::AddAssign>::add_assign::<c::D>",
                vec!["mine", "a", "core"],
            ),
            ("grid::<impl core::ops::Add<mine::V> for f64>::add", vec!["grid"]),
            ("<f64>::sqrt", vec![]),
        ];
        for (path, expected) in homes {
            assert_eq!(Vec::from_iter(crates(home(path))), expected, "{path}");
        }
    }
}
