//! The view: a `repr(packed)` struct of the members, which `Deref` leads to. Field syntax finds the members
//! there, and the compiler refuses references to them, whether or not they are really packed.

use proc_macro2::TokenStream;
use quote::{format_ident, quote};
use syn::Generics;

use super::{
    Form, declare,
    definition::{overlaid_field, storage_field},
    enclose,
};
use crate::model::{Field, Record};

pub fn definition(record: &Record, form: Form) -> TokenStream {
    let (visibility, view, lints) = (&record.visibility, record.view(), &record.attributes.lints);
    let fields = match form {
        Form::Overlaid => overlay(record),
        _ if record.is_tuple => record
            .fields
            .iter()
            .map(|field| if field.is_packed() { member(field) } else { quote!(()) })
            .collect(),
        _ => record.members().map(member).collect(),
    };
    let body = enclose(record, &Generics::default(), fields.into_iter());
    quote! {
        #[doc(hidden)]
        #(#lints)*
        #[allow(deprecated, non_camel_case_types)]
        #[repr(C, packed)]
        #visibility struct #view #body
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
            (*(::tightpack::__private::#marker(
                &raw #access self.#storage as *#access #byte,
                &#view::DESCRIPTOR as *const _ as *const #byte,
                -1,
            ) as *#access ::tightpack::__private::Logical<#view>)).view
        },
        Form::Held => quote!(*(&raw #access self.#storage as *#access #view)),
        Form::Overlaid => {
            quote!(*(::core::ptr::#slice(&raw #access *self as *#access (), 0) as *#access #view))
        }
    }
}
