//! The standard derives. Those that would look at the storage are written out over the user's fields, with
//! the results and the bounds of the compiler's own.

use proc_macro2::{Span, TokenStream};
use quote::{quote, quote_spanned};
use syn::{
    Generics, Path, TypePath,
    ext::IdentExt,
    parse_quote,
    spanned::Spanned,
    visit::{self, Visit},
};

use crate::model::{Field, Record, last_name};

pub const STANDARD: [&str; 9] =
    ["Clone", "Copy", "Debug", "Default", "PartialEq", "Eq", "PartialOrd", "Ord", "Hash"];

/// The derives that are right for the record as it is. A clone must not copy the bytes of atomic members.
pub fn direct(record: &Record) -> impl Iterator<Item = &Path> {
    record
        .derives
        .iter()
        .filter(|path| matches!(last_name(path).as_str(), "Clone" | "Copy") && !record.has_atomics())
}

/// The derives that the twin shares with the record: not those that rest on a hand-written supertrait.
pub fn inherited(record: &Record) -> impl Iterator<Item = &Path> {
    record.derives.iter().filter(|path| {
        let name = last_name(path);
        let supertraits: &[&str] = match name.as_str() {
            "Copy" => &["Clone"],
            "Eq" | "PartialOrd" => &["PartialEq"],
            "Ord" => &["PartialEq", "Eq", "PartialOrd"],
            _ => &[],
        };
        STANDARD.contains(&name.as_str())
            && supertraits.iter().all(|name| record.derives(name))
            && !record.twin_derives.iter().any(|own| last_name(own) == name)
    })
}

pub fn implementations(record: &Record) -> TokenStream {
    record.derives.iter().filter_map(|path| implementation(record, &last_name(path))).collect()
}

fn implementation(record: &Record, name: &str) -> Option<TokenStream> {
    let ours: Vec<_> = record.fields.iter().map(|field| borrow(quote!(self), field)).collect();
    let theirs: Vec<_> = record.fields.iter().map(|field| borrow(quote!(other), field)).collect();
    let (cmp, some) = (quote!(::core::cmp), quote!(::core::option::Option::Some));
    let (path, items) = match name {
        "Clone" if record.has_atomics() => (quote!(::core::clone::Clone), clone(record, &ours)),
        "Debug" => (quote!(::core::fmt::Debug), debug(record, &ours)),
        "Default" => (quote!(::core::default::Default), default(record)),
        "PartialEq" => (
            quote!(#cmp::PartialEq),
            quote! {
                #[inline]
                fn eq(&self, other: &Self) -> ::core::primitive::bool {
                    #(if !#cmp::PartialEq::eq(#ours, #theirs) { return false; })*
                    true
                }
            },
        ),
        "Eq" => (quote!(#cmp::Eq), TokenStream::new()),
        "PartialOrd" => (
            quote!(#cmp::PartialOrd),
            ordering(
                quote!(partial_cmp(&self, other: &Self) -> ::core::option::Option<#cmp::Ordering>),
                quote!(#some(#cmp::Ordering::Equal)),
                ours.iter().zip(&theirs).map(|(a, b)| quote!(#cmp::PartialOrd::partial_cmp(#a, #b))),
            ),
        ),
        "Ord" => (
            quote!(#cmp::Ord),
            ordering(
                quote!(cmp(&self, other: &Self) -> #cmp::Ordering),
                quote!(#cmp::Ordering::Equal),
                ours.iter().zip(&theirs).map(|(a, b)| quote!(#cmp::Ord::cmp(#a, #b))),
            ),
        ),
        "Hash" => (
            quote!(::core::hash::Hash),
            quote! {
                #[inline]
                fn hash<__H: ::core::hash::Hasher>(&self, state: &mut __H) {
                    #(::core::hash::Hash::hash(#ours, state);)*
                }
            },
        ),
        _ => return None,
    };
    let (ty, generics) = (record.ty(), bounded(record, &path));
    let (generics, _, bounds) = generics.split_for_impl();
    // `Eq` has no method whose body would check the fields.
    let check = (name == "Eq").then(|| {
        let types = record.fields.iter().map(|field| &field.ty);
        quote! {
            const _: () = {
                fn __is_eq<T: #path + ?::core::marker::Sized>() {}
                fn __fields_are_eq #generics (_: &#ty) #bounds { #(__is_eq::<#types>();)* }
            };
        }
    });
    Some(quote! {
        #[automatically_derived]
        impl #generics #path for #ty #bounds { #items }
        #check
    })
}

/// A reference to a plain field, or to a copy of a member.
fn borrow(record: TokenStream, field: &Field) -> TokenStream {
    let (name, span) = (&field.name, Span::call_site().located_at(field.ty.span()));
    if field.is_packed() {
        let load = field.is_atomic().then(|| quote!(.get()));
        quote_spanned!(span=> &{ #record.#name #load })
    } else {
        quote_spanned!(span=> &#record.#name)
    }
}

fn debug(record: &Record, values: &[TokenStream]) -> TokenStream {
    let (name, labels) = (record.name.unraw().to_string(), record.fields.iter().map(Field::label));
    let fields = match record.is_tuple {
        true => quote!(let mut out = formatter.debug_tuple(#name); #(out.field(#values);)*),
        false => quote!(let mut out = formatter.debug_struct(#name); #(out.field(#labels, #values);)*),
    };
    quote! {
        #[inline]
        fn fmt(&self, formatter: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
            #fields
            out.finish()
        }
    }
}

fn clone(record: &Record, values: &[TokenStream]) -> TokenStream {
    let (twin, names) = (&record.twin, record.fields.iter().map(|field| &field.name));
    quote! {
        #[inline]
        fn clone(&self) -> Self { ::core::convert::From::from(#twin { #(#names: ::core::clone::Clone::clone(#values)),* }) }
    }
}

fn default(record: &Record) -> TokenStream {
    let twin = &record.twin;
    let fields = record.fields.iter().map(|Field { name, ty, .. }| {
        quote_spanned!(Span::call_site().located_at(ty.span())=> #name: ::core::default::Default::default())
    });
    quote! {
        #[inline]
        fn default() -> Self { ::core::convert::From::from(#twin { #(#fields),* }) }
    }
}

fn ordering(
    signature: TokenStream,
    equal: TokenStream,
    steps: impl Iterator<Item = TokenStream>,
) -> TokenStream {
    quote! {
        #[inline]
        fn #signature {
            #(match #steps { #equal => {} unequal => return unequal })*
            #equal
        }
    }
}

/// The record's generics, with `bound` on each type parameter and on the associated types that fields use.
fn bounded(record: &Record, bound: &TokenStream) -> Generics {
    struct Associated<'a>(&'a Generics, Vec<&'a TypePath>);
    impl<'a> Visit<'a> for Associated<'a> {
        fn visit_type_path(&mut self, ty: &'a TypePath) {
            let starts_at_parameter =
                |path: &Path| self.0.type_params().any(|p| p.ident == path.segments[0].ident);
            if ty.qself.is_none() && ty.path.segments.len() > 1 && starts_at_parameter(&ty.path) {
                self.1.push(ty);
            }
            visit::visit_type_path(self, ty);
        }
    }
    let mut associated = Associated(&record.generics, Vec::new());
    record.fields.iter().for_each(|field| associated.visit_type(&field.ty));
    let parameters = record.generics.type_params().map(|parameter| &parameter.ident);
    let types = parameters.map(|name| quote!(#name)).chain(associated.1.iter().map(|ty| quote!(#ty)));
    let mut generics = record.generics.clone();
    for ty in types {
        generics.make_where_clause().predicates.push(parse_quote!(#ty: #bound));
    }
    generics
}
