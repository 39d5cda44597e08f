//! MPI views, as C++ calls them: it hands over a record's shape piece by piece, and gets each view's description.
//!
//! Shapes stay until the compiler exits.

use tightpack_layout::{
    Bytes,
    mpi::{Basic, Field, Role, Route, Shape, describe, read},
};

use crate::text::{List, Text};

type Kept = &'static Shape<'static>;

fn keep(shape: Shape<'static>) -> Kept {
    Box::leak(Box::new(shape))
}

fn keep_text(text: Text<'_>) -> &'static str {
    text.string().into_owned().leak()
}

/// A number of the type that C spells like this. What MPI has no type for goes as bytes.
#[unsafe(no_mangle)]
extern "C" fn tightpack_mpi_number(spelling: Text<'_>, size: u64) -> Kept {
    let size = Bytes(size);
    let basic = match &*spelling.string() {
        "float" => Basic::Float,
        "double" => Basic::Double,
        "long double" => Basic::LongDouble,
        "char" => Basic::Char,
        "signed char" => Basic::SignedChar,
        "unsigned char" => Basic::UnsignedChar,
        "wchar_t" => Basic::Wchar,
        "short" => Basic::Short,
        "unsigned short" => Basic::UnsignedShort,
        "int" => Basic::Int,
        "unsigned int" => Basic::Unsigned,
        "long" => Basic::Long,
        "unsigned long" => Basic::UnsignedLong,
        "long long" => Basic::LongLong,
        "unsigned long long" => Basic::UnsignedLongLong,
        // `MPI_CXX_BOOL` is null in some libraries.
        "bool" | "_Bool" | "char8_t" | "char16_t" | "char32_t" => return keep(Shape::integer(size, false)),
        _ => return keep(Shape::Raw(size)),
    };
    keep(Shape::Basic(basic, size))
}

/// An enum, or an integer of fixed width.
#[unsafe(no_mangle)]
extern "C" fn tightpack_mpi_integer(size: u64, signed: bool) -> Kept {
    keep(Shape::integer(Bytes(size), signed))
}

#[unsafe(no_mangle)]
extern "C" fn tightpack_mpi_array(element: Kept, count: u64) -> Kept {
    keep(Shape::Array(element, count))
}

#[unsafe(no_mangle)]
extern "C" fn tightpack_mpi_refused(why: Text<'_>) -> Kept {
    keep(Shape::Refused(keep_text(why)))
}

fn holds_refused(shape: &Shape<'_>) -> bool {
    match shape {
        Shape::Refused(_) => true,
        Shape::Array(element, _) => holds_refused(element),
        Shape::Struct(fields, _) => fields.iter().any(|field| holds_refused(field.shape)),
        Shape::Basic(..) | Shape::Raw(_) => false,
    }
}

#[unsafe(no_mangle)]
extern "C" fn tightpack_mpi_can_send(shape: Kept) -> bool {
    !holds_refused(shape)
}

/// A base or a member.
#[repr(C)]
pub struct Part<'a> {
    name: Text<'a>,
    offset: u64,
    /// None for a member that shares `group_size` bytes with the others at its offset: a packed one, a
    /// bit-field, or a member of a union.
    shape: Option<&'static Shape<'static>>,
    group_size: u64,
    is_base: bool,
}

#[unsafe(no_mangle)]
extern "C" fn tightpack_mpi_struct(parts: List<'_, Part<'_>>, size: u64) -> Kept {
    let field = |part: &Part<'_>| Field {
        name: keep_text(part.name),
        role: match part.shape {
            None => Role::Grouped(format!("{}+{}", part.offset, part.group_size).leak()),
            Some(_) if part.is_base => Role::Base,
            Some(_) => Role::Plain,
        },
        offset: Bytes(part.offset),
        shape: part.shape.unwrap_or_else(|| keep(Shape::Raw(Bytes(part.group_size)))),
    };
    let mut fields: Vec<_> = parts.items().iter().map(field).collect();
    // In the order of memory, so that neighbours merge.
    fields.sort_by_key(|field| field.offset);
    keep(Shape::Struct(fields.leak(), Bytes(size)))
}

/// Some bytes of a record's storage.
#[repr(C)]
pub struct Group {
    start: u64,
    size: u64,
}

#[unsafe(no_mangle)]
extern "C" fn tightpack_mpi_group(record: &tightpack_layout::Record, member: usize) -> Group {
    let placement = record.placement(member);
    Group { start: placement.group_start.0, size: placement.group_size.0 }
}

/// Either `errors`, one a line, or the rest.
#[repr(C)]
pub struct Outcome {
    errors: Text<'static>,
    description: Text<'static>,
    remark: Text<'static>,
}

fn view(names: [&str; 2], record: Kept, members: &str) -> Result<(Vec<u8>, Option<String>), String> {
    let (mut routes, mut errors) = (Vec::new(), Vec::new());
    for path in members.split(',') {
        let found = if members.is_empty() {
            Route::whole(names[0], record)
        } else {
            Route::find(names[0], record, path)
        };
        match found {
            Ok(route) => routes.push(route),
            Err(message) => errors.push(message.as_str().to_owned()),
        }
    }
    if !errors.is_empty() {
        return Err(errors.join("\n"));
    }
    let mut bytes = vec![0; describe(names, record, &routes, &mut []).length];
    describe(names, record, &routes, &mut bytes);
    let view =
        read(&bytes).map_err(|error| format!("cannot make an MPI datatype of '{}': {error}", names[0]))?;
    Ok((bytes, view.remark()))
}

/// `members` holds paths between commas. Without any, the view has all members.
#[unsafe(no_mangle)]
extern "C" fn tightpack_mpi_view(
    record: Text<'_>,
    name: Text<'_>,
    shape: Kept,
    members: Text<'_>,
) -> Outcome {
    let result = view([&record.string(), &name.string()], shape, members.string().trim());
    let errors = Text::leak(result.as_ref().err().cloned().unwrap_or_default());
    let (description, remark) = result.unwrap_or_default();
    Outcome { errors, description: Text::leak(description), remark: Text::leak(remark.unwrap_or_default()) }
}

/// The C source that generated bodies call.
#[unsafe(no_mangle)]
extern "C" fn tightpack_mpi_glue() -> Text<'static> {
    Text::new(include_bytes!("../../../runtime-c/tightpack_mpi.h"))
}
