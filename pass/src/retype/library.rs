//! What the table of library functions, and LLVM's intrinsics, mean for plain IR.

use tightpack_library::{Purpose, Role, Row, symbols};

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

/// The row of a call's callee, if that is a declaration whose pointers are all plain buffers.
fn row(call: Value) -> Option<&'static Row> {
    let symbol = call.callee().filter(|callee| callee.blocks().next().is_none())?.name();
    let is_method = |row: &&Row| row.names.contains("::");
    tightpack_library::find(&symbol).filter(|row| !is_method(row) && !symbols::is_fortified(&symbol))
}

fn function(call: Value) -> Option<Known> {
    let row = row(call)?;
    let factors = row.roles.first().and_then(|it| it.1.factors());
    let keeps_no_end = call.argument_count() > 1 && call.operand(1).is_zero();
    Some(match row.purpose {
        Purpose::Allocates(sizes) => Known::Allocate(sizes),
        Purpose::Reallocates(sizes) => Known::Reallocate(sizes),
        Purpose::Releases { is_sized } => Known::Free { sized: is_sized },
        Purpose::UsesText | Purpose::WritesText => {
            factors.map_or(Known::Strings, |it| Known::BoundedStrings(it[0]))
        }
        Purpose::ReadsNumber => keeps_no_end.then_some(Known::Strings)?,
        Purpose::Scans { .. } => Known::Scan,
        Purpose::ReadsFile | Purpose::LooksAtBytes => Known::Bytes(factors?),
        Purpose::Copies | Purpose::GivesMagnitude | Purpose::Other => return None,
    })
}

/// What `call` does, if its callee is a declaration with a known name and fitting arguments.
pub fn known(call: Value) -> Option<Known> {
    let known = match call.callee_name().strip_prefix("llvm.") {
        Some(rest) => intrinsic(rest)?,
        None => function(call)?,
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
    row(call).is_some_and(|row| row.purpose == Purpose::GivesMagnitude)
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
    let row = row(call)?;
    match (row.purpose, operand) {
        (Purpose::WritesText, 0) => Some(
            row.role(0)
                .and_then(Role::factors)
                .map_or(Text::Unbounded, |it| Text::Bounded(call.operand(it[0]))),
        ),
        (Purpose::Scans { format }, _) => scanned(format),
        _ => None,
    }
}
