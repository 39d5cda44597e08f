//! The view: a `repr(packed)` struct of the members, which `Deref` leads to. Field syntax finds the members
//! there, and the compiler refuses references to them, whether or not they are really packed.

use std::iter::once;

use proc_macro2::TokenStream;
use quote::{format_ident, quote};
use syn::Generics;

use super::{
    Form, declare,
    definition::{overlaid_field, storage_field},
    enclose,
    module::{Carrier, visibility_in_child},
};
use crate::model::{Field, Record};

pub fn definition(record: &Record, form: Form) -> TokenStream {
    // A marker points in front of the first member, so that the pass can tell that member from the whole view.
    let lead = quote!(::tightpack::__private::Lead<()>);
    let numbered =
        || record.fields.iter().map(|field| if field.is_packed() { member(field) } else { quote!(()) });
    let fields = match (form, record.is_tuple) {
        (Form::Overlaid, _) => overlay(record),
        (Form::Held, true) => numbered().collect(),
        (Form::Held, false) => record.members().map(member).collect(),
        (Form::Packed, true) if record.fields.first().is_some_and(Field::is_packed) => {
            return chained(record);
        }
        (Form::Packed, true) => once(lead).chain(numbered().skip(1)).collect(),
        (Form::Packed, false) => {
            once(quote!(__tightpack_lead: #lead)).chain(record.members().map(member)).collect()
        }
    };
    let (visibility, view, attributes) = (&record.visibility, record.view(), attributes(record));
    let body = enclose(record, &Generics::default(), fields.into_iter());
    quote!(#attributes #visibility struct #view #body)
}

fn attributes(record: &Record) -> TokenStream {
    let lints = &record.attributes.lints;
    quote!(#[doc(hidden)] #(#lints)* #[allow(deprecated, non_camel_case_types)] #[repr(C, packed)])
}

/// The lead takes index 0 of a tuple view. So a member with that index lies inside the lead, which is private to
/// a module, and field access passes on to it through one more `Deref`.
fn chained(record: &Record) -> TokenStream {
    let (visibility, view, attributes) = (&record.visibility, record.view(), attributes(record));
    let (module, first) = (format_ident!("__tightpack{view}"), format_ident!("{view}First"));
    let lead = quote!(::tightpack::__private::Lead<#first>);
    let mut carrier = Carrier::new(&module);
    let mut fields = vec![carrier.carry(lead.clone())];
    fields.extend(record.fields[1..].iter().map(|field @ Field { ty, .. }| match field.is_packed() {
        true => {
            let (descriptive, ty) = (&field.attributes.descriptive, carrier.carry(quote!(#ty)));
            let field = declare(field, visibility_in_child(&field.visibility), ty);
            quote!(#(#descriptive)* #field)
        }
        false => quote!(()),
    }));
    let (inner_visibility, first_member) = (visibility_in_child(visibility), member(&record.fields[0]));
    let module_items = carrier.module(quote!(#attributes #inner_visibility struct #view(#(#fields),*);));
    quote! {
        #module_items
        #[doc(hidden)]
        #visibility use #module::#view;
        #attributes #visibility struct #first(#first_member);
        impl ::core::ops::Deref for #view {
            type Target = #first;
            #[inline(always)]
            fn deref(&self) -> &#first { unsafe { &(*(&raw const *self as *const #lead)).first } }
        }
        impl ::core::ops::DerefMut for #view {
            #[inline(always)]
            fn deref_mut(&mut self) -> &mut #first { unsafe { &mut (*(&raw mut *self as *mut #lead)).first } }
        }
    }
}

fn member(member: &Field) -> TokenStream {
    let (descriptive, field) =
        (&member.attributes.descriptive, declare(member, &member.visibility, &member.ty));
    quote!(#(#descriptive)* #field)
}

/// The members at their offsets in the record. The view covers plain fields too, so it is unsized: safe code
/// cannot swap two of them.
fn overlay(record: &Record) -> Vec<TokenStream> {
    let (name, view) = (&record.name, record.view());
    let mut fields = Vec::new();
    let mut end = quote!(0);
    for (index, field) in record.members().enumerate() {
        let (gap, hidden, ty) = (format_ident!("__tightpack_gap_{index}"), overlaid_field(field), &field.ty);
        let start = quote!(::core::mem::offset_of!(#name, #hidden));
        fields.push(quote!(#gap: ::tightpack::__private::Gap<#view, #index, { #start - (#end) }>));
        fields.push(member(field));
        end = quote!(#start + ::core::mem::size_of::<#ty>());
    }
    fields.push(quote!(__tightpack_end: [()]));
    fields
}

pub fn deref(record: &Record, form: Form) -> TokenStream {
    let (ty, view, (generics, _, bounds)) = (record.ty(), record.view(), record.generics.split_for_impl());
    let (shared, unique) = (place(record, form, false), place(record, form, true));
    quote! {
        #[automatically_derived]
        impl #generics ::core::ops::Deref for #ty #bounds {
            type Target = #view;
            #[inline(always)]
            #[track_caller]
            fn deref(&self) -> &#view { unsafe { &#shared } }
        }
        #[automatically_derived]
        impl #generics ::core::ops::DerefMut for #ty #bounds {
            #[inline(always)]
            #[track_caller]
            fn deref_mut(&mut self) -> &mut #view { unsafe { &mut #unique } }
        }
    }
}

/// The view of `self`, as a place. Pointers are converted by casts, as a method is a call in debug builds.
fn place(record: &Record, form: Form, is_unique: bool) -> TokenStream {
    let (view, storage, byte) = (record.view(), storage_field(record), quote!(::core::primitive::u8));
    let (access, marker, slice) = match is_unique {
        true => (quote!(mut), quote!(__tightpack_view), quote!(slice_from_raw_parts_mut)),
        false => (quote!(const), quote!(__tightpack_share), quote!(slice_from_raw_parts)),
    };
    match form {
        Form::Packed => quote! {
            *(::tightpack::__private::#marker(
                &raw #access self.#storage as *#access #byte,
                &#view::DESCRIPTOR as *const _ as *const #byte,
                -1,
            ) as *#access #view)
        },
        Form::Held => quote!(*(&raw #access self.#storage as *#access #view)),
        Form::Overlaid => {
            quote!(*(::core::ptr::#slice(&raw #access *self as *#access (), 0) as *#access #view))
        }
    }
}
