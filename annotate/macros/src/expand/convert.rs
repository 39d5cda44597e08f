//! Conversions between a record and its plain twin, at run time and for constants.

use proc_macro2::TokenStream;
use quote::quote;

use super::{
    Form,
    definition::{assemble, storage_field, storage_type},
};
use crate::model::{Field, Record};

pub fn conversions(record: &Record, form: Form, packing: bool) -> TokenStream {
    let (ty, twin, (generics, _, bounds)) = (record.ty(), record.twin_ty(), record.generics.split_for_impl());
    let [pack, unpack, unpack_constant] = match form {
        Form::Packed => [pack(record), unpack(record, false), unpack(record, true)],
        Form::Unpacked | Form::Documented => [true, false, false]
            .map(|is_to_record| reinterpret(record, is_to_record))
            .map(|body| quote!(let () = <#ty>::__TIGHTPACK_IS_LIKE_TWIN; #body)),
    };
    // The fields move by `read`: a `const fn` cannot move them out, and the record may implement `Drop`.
    let [pack, unpack, unpack_constant] = [pack, unpack, unpack_constant].map(|body| {
        quote! {
            let converted = { let from = &whole; #body };
            #[allow(clippy::forget_non_drop, forgetting_copy_types)]
            ::core::mem::forget(whole);
            converted
        }
    });
    quote! {
        #[automatically_derived]
        impl #generics ::tightpack::Record for #ty #bounds {
            type Plain = #twin;
            const IS_PACKED: ::core::primitive::bool = #packing;
        }
        #[automatically_derived]
        impl #generics ::core::convert::From<#twin> for #ty #bounds {
            #[inline]
            #[track_caller]
            fn from(plain: #twin) -> Self { plain.__tightpack_record() }
        }
        #[automatically_derived]
        impl #generics ::core::convert::From<#ty> for #twin #bounds {
            #[inline]
            #[allow(unused_variables)]
            fn from(whole: #ty) -> Self { #unpack }
        }
        #[allow(unused_variables, unused_unsafe)]
        impl #generics #ty #bounds {
            #[doc(hidden)]
            #[inline]
            pub const fn __tightpack_constant_twin(self) -> #twin { let whole = self; #unpack_constant }
        }
        #[allow(unused_variables, unused_unsafe)]
        impl #generics #twin #bounds {
            #[doc(hidden)]
            #[inline]
            #[track_caller]
            pub const fn __tightpack_record(self) -> #ty { let whole = self; #pack }
            #[doc(hidden)]
            #[inline]
            pub const fn __tightpack_constant_twin(self) -> Self { self }
        }
    }
}

fn moved(Field { name, .. }: &Field) -> TokenStream {
    quote!(unsafe { ::core::ptr::read(&raw const from.#name) })
}

/// A conversion in an unpacked build, where the record has the layout of its view. An `Atomic` has that of its value.
fn reinterpret(record: &Record, is_to_record: bool) -> TokenStream {
    let (twin, view, view_ty) = (&record.twin, record.unpacked_view(), record.unpacked_view_ty());
    let names = record.fields.iter().map(|field| &field.name);
    let values =
        record.fields.iter().map(|field @ Field { name, .. }| match (field.is_atomic(), is_to_record) {
            (true, true) => quote!(::tightpack::Atomic::new(from.#name)),
            (true, false) => quote!(unsafe { ::core::ptr::read(&raw const from.#name as *const _) }),
            (false, _) => moved(field),
        });
    match (record.has_atomics(), is_to_record) {
        (false, _) => quote!(unsafe { ::core::ptr::read(&raw const *from as *const _) }),
        (true, true) => quote! {
            let view: #view_ty = #view { #(#names: #values),* };
            unsafe { ::tightpack::__private::same(view) }
        },
        (true, false) => quote! {
            let from = unsafe { &*(&raw const *from as *const #view_ty) };
            #twin { #(#names: #values),* }
        },
    }
}

/// The members come first: a store may panic, and the plain fields must then have one owner.
fn pack(record: &Record) -> TokenStream {
    let (view, byte) = (record.view(), quote!(::core::primitive::u8));
    let stores = record.members().zip(0..).map(|(Field { name, .. }, index): (_, i32)| {
        quote! {
            ::tightpack::__private::store(
                &raw mut storage as *mut #byte,
                &#view::DESCRIPTOR as *const _ as *const #byte,
                #index,
                ::tightpack::__private::fail,
                &raw const from.#name as *const #byte,
                &raw const #view::LAYOUT.rows as *const _,
            );
        }
    });
    let (assembled, ty) = (assemble(record, moved, quote!(storage)), storage_type(record));
    quote! {
        #[allow(unused_mut)]
        let mut storage = unsafe { <#ty>::zeroed() };
        unsafe { #(#stores)* }
        #assembled
    }
}

fn unpack(record: &Record, is_constant: bool) -> TokenStream {
    let (view, twin, storage) = (record.view(), &record.twin, storage_field(record));
    let mut rows = (0usize..).map(|index| quote!(#view::LAYOUT.rows[#index]));
    let fields = record.fields.iter().map(|field @ Field { name, .. }| {
        let value = match field.is_packed().then(|| rows.next()) {
            None => moved(field),
            Some(row) if is_constant => quote!(unsafe { #row.decode(&raw const from.#storage as *const _) }),
            Some(_) => field.value_in(quote!(from)),
        };
        quote!(#name: #value)
    });
    quote!(#twin { #(#fields),* })
}
