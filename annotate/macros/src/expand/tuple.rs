//! A tuple record, and the function that stands for its constructor.
//!
//! The record must have a field at the index of each member, or its plain fields would move. Field access passes over a
//! private field to the view, so the record goes into a module of its own. That hides its constructor too.

use proc_macro2::{Ident, Span, TokenStream};
use quote::{ToTokens, format_ident, quote};
use syn::parse_quote;

use super::{
    Form,
    definition::{narrowest, offsets, storage_type},
    module::{Carrier, seen_from_child, visibility_in_child},
};
use crate::{
    model::{Attributes, Field, Record},
    tokens,
};

fn parameter_names(record: &Record) -> Vec<Ident> {
    record.fields.iter().map(|field| format_ident!("field{}", field.label())).collect()
}

/// A module inside the record's, with a function of the record's name.
fn constructor(record: &Record) -> TokenStream {
    let is_sealed = record.attributes.shape.iter().any(|it| it.path().is_ident("non_exhaustive"));
    let sealed = is_sealed.then(|| parse_quote!(pub(crate)));
    let callers = narrowest(
        record.fields.iter().map(|field| &field.visibility).chain([&record.visibility]).chain(&sealed),
    );
    let callers = visibility_in_child(&visibility_in_child(&callers));
    let (mut generics, mut carried) = (record.generics.clone(), 0usize..);
    // Callers may not see the carrier, so it must stay out of the signature. A bound gives the parameter its one type.
    let types = record.fields.iter().map(|field @ Field { ty, .. }| {
        if tokens::generic_in(ty, &record.generics).is_some() {
            return quote!(#ty);
        }
        let (parameter, index) = (format_ident!("__Field{}", field.label()), carried.next());
        generics.params.push(parse_quote!(#parameter));
        let bound = parse_quote!(__Types: ::tightpack::__private::Field<#index, Type = #parameter>);
        generics.make_where_clause().predicates.push(bound);
        quote!(#parameter)
    });
    let (names, types) = (parameter_names(record), Vec::from_iter(types));
    let (name, ty, (generics, _, bounds)) = (&record.name, record.ty(), generics.split_for_impl());
    let signature = quote!(#generics (#(#names: #types),*) -> #ty #bounds);
    let (signature, indices) =
        (seen_from_child(seen_from_child(signature)), record.fields.iter().map(|field| &field.name));
    quote! {
        pub(super) mod __tightpack_constructor {
            use super::*;
            #[doc(hidden)]
            #[inline]
            #[track_caller]
            #[allow(dead_code, private_bounds, single_use_lifetimes, clippy::too_many_arguments)]
            #callers const fn #name #signature {
                ::tightpack::Plain::<#ty> { #(#indices: unsafe { ::tightpack::__private::same(#names) }),* }.__tightpack_record()
            }
        }
    }
}

pub fn definition(record: &Record, form: Form, attributes: TokenStream) -> TokenStream {
    let Record { visibility, name, generics, .. } = record;
    let module = format_ident!("__tightpack_{}", name, span = Span::call_site());
    let mut carrier = Carrier::new(&module);
    let mut carry = |ty: TokenStream| match tokens::generic_in(&ty, generics) {
        Some(_) => seen_from_child(ty),
        None => carrier.carry(ty),
    };
    let mut seen = |field: &Field| {
        let ty = carry(field.ty.to_token_stream());
        if field.is_atomic() { quote!(::tightpack::Atomic<#ty>) } else { ty }
    };
    let types: Vec<_> = record.fields.iter().map(&mut seen).collect();
    let names = parameter_names(record);
    let (nothing, storage) =
        (quote!(::core::marker::PhantomData), (form == Form::Packed).then(|| carry(storage_type(record))));
    let (mut fields, mut parameters, mut values) = (Vec::new(), Vec::new(), Vec::new());
    for ((field, ty), name) in record.fields.iter().zip(&types).zip(&names) {
        let (Attributes { descriptive, lints, .. }, visibility) =
            (&field.attributes, visibility_in_child(&field.visibility));
        fields.push(match form {
            _ if !field.is_packed() => quote!(#(#descriptive)* #(#lints)* #visibility #ty),
            Form::Packed => quote!(#nothing<()>),
            Form::Unpacked | Form::Documented => quote!(#ty),
        });
        parameters.extend((!field.is_packed()).then(|| quote!(#name: #ty)));
        values.push(if field.is_packed() { nothing.clone() } else { quote!(#name) });
    }
    fields.extend(storage.iter().map(|ty| quote!(pub(super) #ty)));
    // A record without members needs a private field too.
    let private = record.members().next().is_none().then_some(&nothing).into_iter();
    fields.extend(private.clone().map(|ty| quote!(#ty<()>)));
    let items = match &storage {
        None => offsets(record, form, quote!(pub(super))),
        Some(storage) => quote! {
            #[inline(always)]
            pub(super) const fn __tightpack_assemble(#(#parameters,)* storage: #storage) -> Self { Self(#(#values,)* storage, #(#private)*) }
        },
    };
    let (ty, (impl_generics, _, bounds)) = (record.ty(), generics.split_for_impl());
    let [generics, impl_generics, bounds] =
        [quote!(#generics), quote!(#impl_generics), quote!(#bounds)].map(seen_from_child);
    let (inner_visibility, constructor) = (visibility_in_child(visibility), constructor(record));
    let module_items = carrier.module(quote! {
        #attributes #inner_visibility struct #name #generics (#(#fields),*) #bounds;
        #[allow(clippy::too_many_arguments)]
        impl #impl_generics #ty #bounds { #items }
        #constructor
    });
    // A glob, so that a function of that name which the user has written wins.
    quote! {
        #module_items
        #[allow(deprecated)]
        #visibility use #module::#name;
        #[doc(hidden)]
        #[allow(unused_imports)]
        #visibility use #module::__tightpack_constructor::*;
    }
}
