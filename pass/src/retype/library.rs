//! What the pass knows about functions that have no body in the module.

use crate::llvm::{Use, Value};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Known {
    /// Returns new memory, whose size is the product of these arguments.
    Allocate(&'static [usize]),
    /// `realloc` and `reallocarray`, with the same.
    Reallocate(&'static [usize]),
    /// Frees its first argument. A sized `delete` has the size second.
    Free {
        sized: bool,
    },
    /// `llvm.memcpy` and `llvm.memmove`.
    Copy,
    /// `llvm.memset`.
    Fill,
    /// Reads or writes strings, keeps no pointer, and returns nothing but a pointer into the first.
    Strings,
    /// The same, with the size of the first string in this argument.
    BoundedStrings(usize),
    /// Stores a number or a string through each pointer.
    Scan,
    /// Reads or writes bytes, as many as the product of these arguments, and keeps no pointer.
    Bytes(&'static [usize]),
    /// Returns its argument.
    Identity,
    Lifetime,
    ObjectSize,
    /// Can be left out.
    Hint,
}

/// When a call writes a string of a length that only it knows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Text {
    Unbounded,
    /// With its end, the string has at most this many bytes.
    Bounded(Value),
    /// If it converts more than this many items.
    Scanned(usize),
}

/// These can store a pointer to the end of the number.
const NUMBER_READERS: [&str; 6] = ["strtol", "strtoll", "strtoul", "strtoull", "strtod", "strtof"];

fn intrinsic(name: &str) -> Option<Known> {
    Some(match name.split('.').collect::<Vec<_>>()[..] {
        [_, "element" | "inline", ..] => return None,
        ["memcpy" | "memmove", ..] => Known::Copy,
        ["memset", ..] => Known::Fill,
        ["lifetime", ..] => Known::Lifetime,
        ["objectsize", ..] => Known::ObjectSize,
        ["threadlocal", "address", ..] => Known::Identity,
        ["assume" | "prefetch" | "fake" | "var", ..] => Known::Hint,
        _ => return None,
    })
}

fn operator(name: &str) -> Option<Known> {
    let after = |prefixes: [&str; 2]| prefixes.into_iter().find_map(|prefix| name.strip_prefix(prefix));
    // Any other ending is a placement form of the program's own.
    let is_standard =
        |rest| ["", "St11align_val_t", "RKSt9nothrow_t", "St11align_val_tRKSt9nothrow_t"].contains(&rest);
    if let Some(rest) = after(["_Znw", "_Zna"]) {
        return is_standard(rest.strip_prefix(['m', 'j'])?).then_some(Known::Allocate(&[0]));
    }
    let rest = after(["_ZdlPv", "_ZdaPv"])?;
    let without_size = rest.strip_prefix(['m', 'j']);
    is_standard(without_size.unwrap_or(rest)).then_some(Known::Free { sized: without_size.is_some() })
}

fn without_version(name: &str) -> &str {
    name.trim_start_matches("__isoc99_").trim_start_matches("__isoc23_")
}

fn function(name: &str) -> Option<Known> {
    Some(match without_version(name) {
        "malloc" => Known::Allocate(&[0]),
        "calloc" => Known::Allocate(&[0, 1]),
        "aligned_alloc" => Known::Allocate(&[1]),
        "realloc" => Known::Reallocate(&[1]),
        "reallocarray" => Known::Reallocate(&[1, 2]),
        "free" => Known::Free { sized: false },
        "printf" | "fprintf" | "sprintf" | "puts" | "fputs" | "strlen" | "strnlen" | "strcmp" | "strncmp"
        | "strcasecmp" | "strcpy" | "stpcpy" | "strcat" | "strncat" | "strchr" | "strrchr" | "strstr"
        | "strspn" | "strcspn" | "atoi" | "atol" | "atof" => Known::Strings,
        "snprintf" | "fgets" => Known::BoundedStrings(1),
        "strncpy" => Known::BoundedStrings(2),
        "scanf" | "fscanf" | "sscanf" => Known::Scan,
        "memcmp" | "bcmp" => Known::Bytes(&[2]),
        "fread" | "fwrite" => Known::Bytes(&[1, 2]),
        _ => return operator(name),
    })
}

/// What `call` does, if its callee is a declaration with a known name and fitting arguments.
pub fn known(call: Value) -> Option<Known> {
    let name = call.callee().filter(|callee| callee.blocks().next().is_none())?.name();
    let keeps_no_end = || call.argument_count() > 1 && call.operand(1).is_zero();
    let known = match name.strip_prefix("llvm.") {
        Some(rest) => intrinsic(rest)?,
        None if NUMBER_READERS.contains(&name.trim_start_matches("__isoc23_")) && keeps_no_end() => {
            Known::Strings
        }
        None => function(&name)?,
    };
    let is_number = |&index: &usize| index < call.argument_count() && call.operand(index).ty().is_integer();
    let fits = match known {
        Known::Allocate(sizes) | Known::Reallocate(sizes) => {
            sizes.iter().all(is_number) && call.ty().is_pointer()
        }
        Known::Bytes(sizes) => sizes.iter().all(is_number),
        Known::BoundedStrings(size) => is_number(&size),
        Known::Free { sized } => !sized || is_number(&1),
        _ => true,
    };
    fits.then_some(known)
}

/// The product of some arguments, if all are constants.
pub fn constant_product(call: Value, arguments: &[usize]) -> Option<i64> {
    arguments.iter().try_fold(1_i64, |product, &index| product.checked_mul(call.operand(index).integer()?))
}

pub fn is_absolute_value(call: Value) -> bool {
    let name = call.callee_name();
    name.starts_with("llvm.abs.") || ["labs", "llabs", "imaxabs"].contains(&name.as_str())
}

/// The letter of each conversion in a format of `scanf` that takes an argument, or of its size if it has one.
fn conversions(format: &[u8]) -> Vec<u8> {
    let (mut rest, mut letters) = (format.iter().copied().peekable(), Vec::new());
    while rest.any(|byte| byte == b'%') {
        let is_dropped = rest.next_if_eq(&b'*').is_some();
        let Some(letter) = rest.find(|byte| !byte.is_ascii_digit()).filter(|&it| it != b'%') else {
            continue;
        };
        if letter == b'[' {
            // The first character of a set may be a bracket.
            rest.next_if_eq(&b'^');
            rest.by_ref().skip(1).find(|&byte| byte == b']');
        }
        letters.extend((!is_dropped).then_some(letter));
    }
    letters
}

/// The string that a call may write through this argument.
pub fn text_written(Use { user: call, operand }: Use) -> Option<Text> {
    known(call)?;
    let scanned = |format: usize| {
        let index = operand.checked_sub(format + 1).filter(|_| call.ty().is_integer())?;
        let letters =
            conversions(&call.operand(format).constant_contents()?.bytes(call.function().module())?);
        let is_text = b"s[".contains(letters.get(index)?);
        is_text.then(|| Text::Scanned(letters[..index].iter().filter(|&&it| it != b'n').count()))
    };
    match (without_version(&call.callee_name()), operand) {
        ("strcpy" | "stpcpy" | "strcat" | "strncat" | "sprintf", 0) => Some(Text::Unbounded),
        ("snprintf" | "fgets", 0) => Some(Text::Bounded(call.operand(1))),
        ("scanf", _) => scanned(0),
        ("fscanf" | "sscanf", _) => scanned(1),
        _ => None,
    }
}
