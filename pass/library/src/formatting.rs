//! How rustc spells Rust's formatting macros: each operand becomes a `fmt::rt::Argument`, a pointer and a function.

use crate::symbols::rust_path;

/// The type that a function formats, if it is the `fmt` of one of the formatting traits, other than `Pointer`.
pub fn formatted_by(symbol: &str) -> Option<String> {
    let path = rust_path(symbol)?;
    let (ty, format) = path.strip_suffix(">::fmt")?.strip_prefix('<')?.rsplit_once(" as core::fmt::")?;
    (format != "Pointer").then(|| ty.to_owned())
}

/// The same for a constructor of `Argument`. The legacy form of a symbol has no type, which gives an empty text.
pub fn wrapped_by(symbol: &str) -> Option<String> {
    let path = rust_path(symbol)?;
    let starts = ["core::fmt::rt::Argument::new_", "<core::fmt::rt::Argument>::new_"];
    let rest = starts.into_iter().find_map(|start| path.strip_prefix(start))?;
    (!rest.starts_with("pointer")).then(|| rest.split_once("::<").map_or("", |(_, ty)| ty).to_owned())
}

/// Whether a value of this type is known not to change while it is borrowed for printing.
pub fn is_frozen(ty: &str) -> bool {
    let is_doubtful =
        |word: &str| word.ends_with("Cell") || word.starts_with("Atomic") || ["dyn", "T"].contains(&word);
    !ty.is_empty() && !ty.split(|c: char| !c.is_alphanumeric()).any(is_doubtful)
}
