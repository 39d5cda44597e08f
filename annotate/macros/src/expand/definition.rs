//! The struct that takes the place of the user's, and its plain twin.

use proc_macro2::TokenStream;
use quote::{ToTokens, format_ident, quote};
use syn::{Visibility, ext::IdentExt, parse_quote};

use super::{Form, body, declare, derives, enclose, serde, tuple};
use crate::model::{Attributes, Field, Record};

/// The field that holds the storage. In a tuple record it follows the user's fields.
pub fn storage_field(record: &Record) -> syn::Member {
    if record.is_tuple { record.fields.len().into() } else { format_ident!("__tightpack_storage").into() }
}

/// The name under which an unpacked record has a field. That of a member must not hide the view's field.
fn unpacked_name(field: &Field, form: Form) -> syn::Member {
    match field.name {
        syn::Member::Named(_) if field.is_packed() && form == Form::Unpacked => {
            format_ident!("__tightpack_member_{}", field.label()).into()
        }
        _ => field.name.clone(),
    }
}

pub fn storage_type(record: &Record) -> TokenStream {
    let view = record.view();
    let (private, size) = (quote!(::tightpack::__private), quote!({ #view::LAYOUT.storage }));
    match record.has_atomics() {
        true => {
            quote!(#private::atomic::Storage<#view, #size, <() as #private::atomic::Aligned<{ #view::LAYOUT.alignment }>>::Word>)
        }
        false => quote!(#private::Storage<#view, #size>),
    }
}

/// An expression for a packed record. `value` gives the plain fields.
pub fn assemble(record: &Record, value: impl Fn(&Field) -> TokenStream, storage: TokenStream) -> TokenStream {
    let (names, values) = (record.plain_fields().map(|field| &field.name), record.plain_fields().map(value));
    let (name, ty) = (&record.name, record.ty());
    match record.is_tuple {
        true => quote!(<#ty>::__tightpack_assemble(#(#values,)* #storage)),
        false => quote!(#name { #(#names: #values,)* __tightpack_storage: #storage }),
    }
}

/// The constant that lists where an unpacked record has its fields. Only here are all of them visible.
pub fn offsets(record: &Record, form: Form, visibility: TokenStream) -> TokenStream {
    let (count, names) = (record.fields.len(), record.fields.iter().map(|field| unpacked_name(field, form)));
    quote! {
        #visibility const __TIGHTPACK_OFFSETS: [::core::primitive::usize; #count] = [#(::core::mem::offset_of!(Self, #names)),*];
    }
}

/// The constant whose evaluation proves that an unpacked record may be taken for its view.
pub fn likeness(record: &Record, form: Form) -> TokenStream {
    if form == Form::Packed {
        return TokenStream::new();
    }
    let (ty, twin, (generics, _, bounds)) =
        (record.ty(), record.unpacked_view_ty(), record.generics.split_for_impl());
    let names = record.fields.iter().map(|field| &field.name);
    let offsets = (!record.is_tuple || form == Form::Documented).then(|| offsets(record, form, quote!()));
    quote! {
        impl #generics #ty #bounds {
            #offsets
            const __TIGHTPACK_IS_LIKE_TWIN: () = ::tightpack::__private::assert_same_offsets(
                Self::__TIGHTPACK_OFFSETS,
                [#(::core::mem::offset_of!(#twin, #names)),*],
            );
        }
    }
}

pub fn record(record: &Record, form: Form) -> TokenStream {
    let Attributes { descriptive, lints, shape, .. } = &record.attributes;
    let (derives, serde) = (derives::direct(record), serde::direct(record));
    let attributes = quote!(#(#descriptive)* #(#lints)* #[derive(#(#derives),*)] #serde #(#shape)*);
    if record.is_tuple && form != Form::Documented {
        return tuple::definition(record, form, attributes);
    }
    let declared = record.fields.iter().filter_map(|field| {
        let (Field { visibility, attributes: Attributes { descriptive, .. }, .. }, ty) =
            (field, &field.seen_ty());
        let (name, declared) = (unpacked_name(field, form), declare(field, visibility, ty));
        match form {
            Form::Packed if field.is_packed() => None,
            Form::Unpacked if field.is_packed() => {
                Some(quote!(#[doc(hidden)] #[allow(non_snake_case)] #visibility #name: #ty))
            }
            _ => Some(quote!(#(#descriptive)* #declared)),
        }
    });
    // `..base` copies the storage, so it is visible where all members are, and nowhere else.
    let (open, ty) = (narrowest(record.members().map(|member| &member.visibility)), storage_type(record));
    let storage = (form == Form::Packed).then(|| quote!(#[doc(hidden)] #open __tightpack_storage: #ty));
    let (visibility, name) = (&record.visibility, &record.name);
    let body = enclose(record, &record.generics, declared.chain(storage));
    quote!(#attributes #visibility struct #name #body)
}

/// A visibility that is within each of these.
pub fn narrowest<'a>(all: impl Iterator<Item = &'a Visibility>) -> Visibility {
    let spelled = |visibility: &Visibility| visibility.to_token_stream().to_string().replace(' ', "");
    all.fold(parse_quote!(pub), |old, new| match (spelled(&old).as_str(), spelled(new).as_str()) {
        (_, "pub") => old,
        ("pub" | "pub(crate)", _) => new.clone(),
        (_, "pub(crate)") => old,
        (first, second) if first == second => old,
        _ => Visibility::Inherited,
    })
}

pub fn twin(record: &Record) -> TokenStream {
    let Record { visibility, twin, twin_derives, .. } = record;
    let has_serde = twin_derives.iter().any(|path| serde::DERIVES.contains(&&*crate::model::last_name(path)));
    let helpers = |attributes: &Attributes| {
        let helpers = attributes.serde.iter().filter(|_| has_serde).chain(&attributes.foreign);
        quote!(#(#helpers)*)
    };
    let body = body(record, &record.generics, |field| {
        let (descriptive, helpers) = (&field.attributes.descriptive, helpers(&field.attributes));
        let field = declare(field, &field.visibility, &field.ty);
        quote!(#(#descriptive)* #helpers #field)
    });
    let doc = format!("The plain twin of [`{}`]: the same fields, none of them packed.", record.name.unraw());
    let (Attributes { lints, shape, .. }, helpers) = (&record.attributes, helpers(&record.attributes));
    let derives = derives::inherited(record);
    quote! {
        #[doc = #doc]
        #(#lints)*
        #[derive(#(#derives,)* #(#twin_derives),*)]
        #helpers
        #(#shape)*
        #visibility struct #twin #body
    }
}
