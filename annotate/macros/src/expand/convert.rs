//! Conversions between a record and its plain twin, at run time and for constants.

use proc_macro2::TokenStream;
use quote::quote;

use super::{
    Form,
    definition::{assemble, storage_field},
};
use crate::model::{Field, Record};

pub fn conversions(record: &Record, form: Form) -> TokenStream {
    let (ty, (generics, arguments, bounds)) = (record.ty(), record.generics.split_for_impl());
    let (twin, is_packed) = (&record.twin, form == Form::Packed);
    let (pack, unpack, constant) = (pack(record, form), unpack(record), constant(record, form));
    quote! {
        #[automatically_derived]
        impl #generics ::tightpack::Record for #ty #bounds {
            type Plain = #twin #arguments;
            const IS_PACKED: ::core::primitive::bool = #is_packed;
        }
        #[automatically_derived]
        impl #generics ::core::convert::From<#twin #arguments> for #ty #bounds {
            #[inline]
            #[track_caller]
            fn from(plain: #twin #arguments) -> Self { #pack }
        }
        #[automatically_derived]
        impl #generics ::core::convert::From<#ty> for #twin #arguments #bounds {
            #[inline]
            fn from(record: #ty) -> Self { #unpack }
        }
        impl #generics #ty #bounds {
            #[doc(hidden)]
            #[inline]
            pub const fn __tightpack_constant(plain: #twin #arguments) -> Self { #constant }
        }
    }
}

/// The storage is valid once every member is assigned, and nothing before that can panic or read it.
fn pack(record: &Record, form: Form) -> TokenStream {
    let moved = |Field { name, .. }: &Field| quote!(plain.#name);
    let assembled =
        assemble(record, form, moved, quote!(unsafe { ::tightpack::__private::Storage::zeroed() }));
    let names: Vec<_> = record.members().map(|member| &member.name).collect();
    if form == Form::Overlaid || names.is_empty() {
        return assembled;
    }
    quote! {
        let mut record = #assembled;
        let view = &mut *record;
        #(view.#names = plain.#names;)*
        record
    }
}

/// The plain fields move by `read`, as the record may implement `Drop`. Its destructor does not run.
fn unpack(record: &Record) -> TokenStream {
    let fields = record.fields.iter().map(|field @ Field { name, .. }| match field.is_packed() {
        true => quote!(#name: view.#name),
        false => quote!(#name: unsafe { ::core::ptr::read(&raw const record.#name) }),
    });
    let view = record.members().next().map(|_| quote!(let view = &**record;));
    quote! {
        let record = ::core::mem::ManuallyDrop::new(record);
        let record = &*record;
        #view
        Self { #(#fields),* }
    }
}

/// A `const fn` cannot move fields out of a value that may need dropping, so they move by `read` here too.
fn constant(record: &Record, form: Form) -> TokenStream {
    let (view, storage) = (record.view(), storage_field(record));
    let read = |Field { name, .. }: &Field| quote!(::core::ptr::read(&raw const plain.#name));
    let assembled = assemble(record, form, read, quote!(::tightpack::__private::Storage::zeroed()));
    let stores = record.members().enumerate().map(|(index, member @ Field { name, .. })| match form {
        Form::Packed => quote!(record.#storage.encode(#view::LAYOUT, #index, &plain.#name);),
        Form::Held => {
            let value = read(member);
            quote!((&raw mut (*(&raw mut record.#storage as *mut #view)).#name).write_unaligned(#value);)
        }
        Form::Overlaid => TokenStream::new(),
    });
    quote! {
        let whole = plain;
        let plain = &whole;
        let record = unsafe {
            #[allow(unused_mut)]
            let mut record = #assembled;
            #(#stores)*
            record
        };
        #[allow(clippy::forget_non_drop, forgetting_copy_types)]
        ::core::mem::forget(whole);
        record
    }
}
