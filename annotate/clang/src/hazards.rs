//! Judges code that may rely on the size or the order that a record has without packing, and says what to write
//! instead. An empty message means that all is well.

use tightpack_library::{Purpose, Role, Row};

use crate::text::Text;

fn message(is_hazard: bool, words: impl FnOnce() -> String) -> Text<'static> {
    Text::leak(if is_hazard { words() } else { String::new() })
}

/// `factor * sizeof(name) / divisor`, where the type is a packed record or holds one.
#[repr(C)]
pub struct Division<'a> {
    name: Text<'a>,
    size: u64,
    unpacked_size: u64,
    factor: u64,
    divisor: u64,
    /// Whether the divisor is a `sizeof` too.
    divisor_is_size: bool,
    /// Whether the code adds to the quotient, or takes the remainder as well.
    minds_remainder: bool,
}

#[unsafe(no_mangle)]
extern "C" fn tightpack_division_hazard(division: &Division<'_>) -> Text<'static> {
    let Division { name, size, unpacked_size, factor, divisor, divisor_is_size, minds_remainder } = *division;
    let is_exact = |size: u64| (u128::from(size) * u128::from(factor)).is_multiple_of(divisor.into());
    // A bare number that did not divide the unpacked size either is a unit, such as 1024.
    let was_meant_exactly = divisor_is_size || is_exact(unpacked_size);
    message(divisor != 0 && !is_exact(size) && was_meant_exactly && !minds_remainder, || {
        format!(
            "'{}' has {size} bytes when packed, so this division by {divisor} drops a remainder; count in bytes, \
             or pad the struct to a multiple of {divisor}",
            name.string()
        )
    })
}

/// Two members of a union. `covered` is a packed record or holds one, and the file uses `cover`.
#[repr(C)]
pub struct Overlay<'a> {
    cover: Text<'a>,
    covered: Text<'a>,
    /// Whether packing has changed what lies under `cover`.
    has_moved: bool,
    /// Whether `cover` fits the unpacked struct exactly: in size, or member by member if it is a struct.
    is_as_large: bool,
    /// Whether `cover` repeats the struct's beginning: its tag, all its names, or its type of number as an array.
    starts_alike: bool,
    has_bit_fields: bool,
    /// Whether the union is in a struct with an integer or an enum, which may say which member counts.
    is_beside_tag: bool,
}

#[unsafe(no_mangle)]
extern "C" fn tightpack_overlay_hazard(overlay: &Overlay<'_>) -> Text<'static> {
    let Overlay { cover, covered, has_moved, is_as_large, starts_alike, has_bit_fields, is_beside_tag } =
        *overlay;
    // The alternatives of a tagged union may be as large by chance.
    let is_second_view = starts_alike || (is_as_large && (has_bit_fields || !is_beside_tag));
    let quoted = |name: Text<'_>| match &*name.string() {
        "" => "an anonymous struct".into(),
        name => format!("'{name}'"),
    };
    message(has_moved && is_second_view, || {
        format!(
            "{} lies over {}, whose members packing has moved; convert member by member, or remove the attributes",
            quoted(cover),
            quoted(covered)
        )
    })
}

/// The last member of `record` is a plain struct that ends in `array[0]`.
#[unsafe(no_mangle)]
extern "C" fn tightpack_empty_array_hazard(record: Text<'_>, array: Text<'_>) -> Text<'static> {
    let (record, array) = (record.string(), array.string());
    Text::leak(format!(
        "the packed members of '{record}' lie where the elements of '{array}' would; declare it as '{array}[]'"
    ))
}

#[unsafe(no_mangle)]
extern "C" fn tightpack_thread_hazard(member: Text<'_>) -> Text<'static> {
    Text::leak(format!(
        "several threads write elements of packed member '{}', which are one memory location, so updates can get lost; \
         add [[tightpack::atomic]] or TIGHTPACK_ATOMIC to the member",
        member.string()
    ))
}

/// A function that fills memory with raw bytes. The numbers are positions among its arguments.
#[repr(C)]
#[derive(Default)]
pub struct Transfer {
    to: usize,
    /// Whether the bytes come from the memory at `from`, and not from a file.
    is_copy: bool,
    from: usize,
    /// The product of the arguments in this range is the number of bytes. It is empty if no argument tells.
    size_start: usize,
    size_end: usize,
}

/// Looks up a function at file scope, or a member of a standard class. Its `to` is beyond the arguments if it is no transfer.
#[unsafe(no_mangle)]
extern "C" fn tightpack_transfer(name: Text<'_>, arguments: usize) -> Transfer {
    let name = name.string();
    let bare = name.trim_start_matches("std::").trim_start_matches("__builtin_");
    // The table counts the object as an argument.
    let (row, object) = match bare.contains("::") {
        true => (tightpack_library::named(&format!("std::{bare}")), 1),
        false => (tightpack_library::find(bare), 0),
    };
    let transfer = |row: &Row| {
        let find = |is_written| row.roles.iter().find(|it| matches!(it.1, Role::Writes(_)) == is_written);
        let (&(to, role), from) = (find(true)?, find(false).map_or(0, |it| it.0));
        let size = role.factors().map_or(0..0, |it| it[0] - object..it[it.len() - 1] + 1 - object);
        let is_copy = row.purpose == Purpose::Copies;
        let is_transfer = (is_copy || row.purpose == Purpose::ReadsFile) && size.end <= arguments;
        is_transfer.then_some(Transfer {
            to: to - object,
            is_copy,
            from,
            size_start: size.start,
            size_end: size.end,
        })
    };
    row.and_then(transfer).unwrap_or(Transfer { to: arguments, ..Transfer::default() })
}

#[unsafe(no_mangle)]
extern "C" fn tightpack_read_hazard(function: Text<'_>, record: Text<'_>) -> Text<'static> {
    Text::leak(format!(
        "'{}' fills '{}' with raw bytes, which only a build with the same attributes writes in its layout; read \
         other files into a struct without attributes, and assign member by member",
        function.string(),
        record.string()
    ))
}

#[unsafe(no_mangle)]
extern "C" fn tightpack_copy_hazard(to: Text<'_>, from: Text<'_>, to_is_packed: bool) -> Text<'static> {
    let (to, from) = (to.string(), from.string());
    let packed = if to_is_packed { &to } else { &from };
    Text::leak(format!(
        "the bytes of '{from}' are copied over '{to}', but packing has moved the members of '{packed}'; assign \
         member by member"
    ))
}
