//! The note on a record that `tightpack layout` and `tightpack tune` ask for. The pass copies it to their file.

use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, quote, quote_spanned};
use syn::{Type, ext::IdentExt, spanned::Spanned};

use super::{Form, definition::storage_field};
use crate::model::{Field, Record};

/// The parts of the keys `file` and `line`.
fn position(span: Span) -> TokenStream {
    let (file, line) = match crate::versions::place(span.unwrap()) {
        Some(place) => (place.file.to_token_stream(), place.line.to_token_stream()),
        None => (
            quote_spanned!(span=> ::core::file!()),
            quote_spanned!(span=> ::core::line!() as ::core::primitive::usize),
        ),
    };
    quote!(__Part::Json("\"file\":\""), __Part::Text(#file), __Part::Json("\",\"line\":"), __Part::Number(#line),)
}

fn list(key: &str, items: impl Iterator<Item = TokenStream>) -> TokenStream {
    let (open, items) =
        (format!(",\"{key}\":["), items.reduce(|all, next| quote!(#all __Part::Json(","), #next)));
    quote!(__Part::Json(#open), #items __Part::Json("]"),)
}

fn spelled(ty: &Type) -> String {
    ty.to_token_stream().to_string().replace(" ;", ";").replace(" :: ", "::")
}

fn innermost(ty: &Type) -> &Type {
    match ty {
        Type::Array(array) => innermost(&array.elem),
        Type::Group(group) => innermost(&group.elem),
        _ => ty,
    }
}

fn packed(member: &Field) -> TokenStream {
    let ty = spelled(&member.ty);
    let position = position(member.packing().map_or(member.ty.span(), |packing| packing.span));
    quote!(__Part::Json("{\"type\":\""), __Part::Text(#ty), __Part::Json("\","), #position __Part::Json("}"),)
}

/// What depends on generic arguments, and so is known only without them.
fn sizes(record: &Record) -> TokenStream {
    let Record { name, twin, .. } = record;
    let storage = storage_field(record);
    let plain = record.plain_fields().map(|field @ Field { name: field_name, ty, .. }| {
        let (label, element) = (field.label(), spelled(innermost(ty)));
        quote! {
            __Part::Json("{\"name\":\""), __Part::Text(#label), __Part::Json("\",\"element\":\""), __Part::Text(#element),
            __Part::Json("\",\"offset\":"), __Part::Number(::core::mem::offset_of!(#name, #field_name)),
            __Part::Json(",\"size\":"), __Part::Number(::core::mem::size_of::<#ty>()), __Part::Json("}"),
        }
    });
    let views = record.mpi_views.iter().map(|view| {
        let view = view.name.as_ref().unwrap_or(name);
        quote!(__Part::Json("\""), __Part::Hex(&#view::__TIGHTPACK_DESCRIPTION), __Part::Json("\""),)
    });
    let (plain, views) = (list("plain", plain), list("views", views));
    quote! {
        __Part::Json(",\"size\":"), __Part::Number(::core::mem::size_of::<#name>()),
        __Part::Json(",\"natural_size\":"), __Part::Number(::core::mem::size_of::<#twin>()),
        __Part::Json(",\"align\":"), __Part::Number(::core::mem::align_of::<#name>()),
        __Part::Json(",\"storage_offset\":"), __Part::Number(::core::mem::offset_of!(#name, #storage)),
        #plain #views
    }
}

pub fn note(record: &Record, form: Form) -> TokenStream {
    if form != Form::Packed || std::env::var_os("TIGHTPACK_REPORT").is_none() {
        return TokenStream::new();
    }
    let (name, view) = (format!("::{}", record.name.unraw()), record.view());
    let (position, packed) = (position(record.name.span()), list("packed", record.members().map(packed)));
    let sizes = record.generics.params.is_empty().then(|| sizes(record));
    quote! {
        const __TIGHTPACK_PARTS: &[::tightpack::__private::report::Part<'static>] = {
            use ::tightpack::__private::report::Part as __Part;
            &[
                __Part::Json("{\"name\":\""), __Part::Text(::core::module_path!()), __Part::Text(#name), __Part::Json("\","), #position
                __Part::Json(",\"descriptor\":\""), __Part::Hex(&#view::DESCRIPTOR), __Part::Json("\""), #packed #sizes __Part::Json("}\n"),
            ]
        };
        #[used]
        static __TIGHTPACK_REPORT: [::core::primitive::u8; ::tightpack::__private::report::write(__TIGHTPACK_PARTS, &mut [])] =
            ::tightpack::__private::report::line(__TIGHTPACK_PARTS);
    }
}
