//! The view: a struct of the members, which `Deref` leads to, and in which field syntax finds them.
//!
//! Packed, it exists nowhere in memory. Unpacked, the plain twin serves as the view: the record has the same fields in
//! the same places, but hides those of the members, so that both builds take the same programs. Atomic members have other
//! types than in the twin, so their record has a third struct for that.

use std::iter::once;

use proc_macro2::TokenStream;
use quote::{format_ident, quote};
use syn::{Generics, parse_quote};

use super::{
    Form, body, declare,
    definition::storage_field,
    enclose,
    module::{Carrier, visibility_in_child},
};
use crate::model::{Attributes, Field, Record};

/// Whether the first member is field 0 of a tuple record, where the lead has to be.
fn is_chained(record: &Record) -> bool {
    record.is_tuple && record.fields.first().is_some_and(Field::is_packed)
}

/// Unpacked, it is empty, and only has the record's constants.
pub fn definition(record: &Record, form: Form) -> TokenStream {
    // A marker points in front of the first member, so that the pass can tell that member from the whole view.
    let lead = quote!(::tightpack::__private::Lead<()>);
    let numbered =
        record.fields.iter().map(|field| if field.is_packed() { member(field) } else { quote!(()) });
    let fields: Vec<_> = match form {
        Form::Unpacked | Form::Documented => vec![],
        Form::Packed if is_chained(record) => return chained(record),
        Form::Packed if record.is_tuple => once(lead).chain(numbered.skip(1)).collect(),
        Form::Packed => once(quote!(__tightpack_lead: #lead)).chain(record.members().map(member)).collect(),
    };
    let (visibility, view, attributes) = (&record.visibility, record.view(), attributes(record));
    let body = enclose(record, &Generics::default(), fields.into_iter());
    quote!(#attributes #visibility struct #view #body)
}

/// What `Deref` leads to in an unpacked record with atomic members.
pub fn unpacked(record: &Record, form: Form) -> TokenStream {
    let (visibility, name, Attributes { lints, shape, .. }) =
        (&record.visibility, record.unpacked_view(), &record.attributes);
    let body = body(record, &record.generics, member);
    let definition = quote!(#[doc(hidden)] #(#lints)* #[allow(deprecated, non_camel_case_types)] #(#shape)* #visibility struct #name #body);
    if record.has_atomics() && form != Form::Packed { definition } else { TokenStream::new() }
}

fn attributes(record: &Record) -> TokenStream {
    let lints = &record.attributes.lints;
    quote!(#[doc(hidden)] #(#lints)* #[allow(deprecated, non_camel_case_types)] #[repr(C)])
}

/// The type of the lead that has member 0 in it.
fn chained_lead(record: &Record) -> TokenStream {
    let first = format_ident!("{}First", record.view());
    quote!(::tightpack::__private::Lead<#first>)
}

/// The lead takes index 0 of a tuple view. So a member with that index lies inside the lead, which is private to
/// a module, and field access passes on to it through one more `Deref`.
fn chained(record: &Record) -> TokenStream {
    let (visibility, view, attributes) = (&record.visibility, record.view(), attributes(record));
    let (module, first, lead) =
        (format_ident!("__tightpack{view}"), format_ident!("{view}First"), chained_lead(record));
    let mut carrier = Carrier::new(&module);
    let mut fields = vec![carrier.carry(lead.clone())];
    fields.extend(record.fields[1..].iter().map(|field| match field.is_packed() {
        true => {
            let (descriptive, ty) = (&field.attributes.descriptive, carrier.carry(field.seen_ty()));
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
            fn deref(&self) -> &#first { unsafe { &::core::mem::transmute::<&Self, &#lead>(self).first } }
        }
        impl ::core::ops::DerefMut for #view {
            #[inline(always)]
            fn deref_mut(&mut self) -> &mut #first { unsafe { &mut ::core::mem::transmute::<&mut Self, &mut #lead>(self).first } }
        }
    }
}

fn member(member: &Field) -> TokenStream {
    let (descriptive, field) =
        (&member.attributes.descriptive, declare(member, &member.visibility, member.seen_ty()));
    quote!(#(#descriptive)* #field)
}

/// Where a member lies in the packed view.
pub fn offset(record: &Record, Field { name, .. }: &Field) -> TokenStream {
    let (view, lead) = (record.view(), chained_lead(record));
    match is_chained(record) && *name == record.fields[0].name {
        true => quote!(::core::mem::offset_of!(#lead, first)),
        false => quote!(::core::mem::offset_of!(#view, #name)),
    }
}

/// The type that `Deref` leads to.
fn target(record: &Record, form: Form) -> TokenStream {
    let view = record.view();
    if form == Form::Packed { quote!(#view) } else { record.unpacked_view_ty() }
}

/// A reference to the view of `self`. It takes casts and `transmute`, as a debug build calls a method and checks a `*`.
fn reference(record: &Record, form: Form, is_unique: bool) -> TokenStream {
    let (target, storage, byte) =
        (target(record, form), storage_field(record), quote!(::core::primitive::u8));
    let (access, mutable, marker, fail) = match is_unique {
        true => (quote!(mut), quote!(mut), quote!(__tightpack_view), quote!(::tightpack::__private::fail)),
        false => (quote!(const), quote!(), quote!(__tightpack_share), quote!()),
    };
    let pointer = match form {
        Form::Packed => quote! {
            ::tightpack::__private::#marker(
                &raw #access self.#storage as *#access #byte,
                &#target::DESCRIPTOR as *const _ as *const #byte,
                -1,
                #fail
            )
        },
        Form::Unpacked | Form::Documented => {
            quote!({ let () = Self::__TIGHTPACK_IS_LIKE_TWIN; &raw #access *self as *#access #byte })
        }
    };
    quote!(unsafe { ::core::mem::transmute::<*#access #byte, &#mutable #target>(#pointer) })
}

pub fn deref(record: &Record, form: Form) -> TokenStream {
    let (ty, target, (generics, _, bounds)) =
        (record.ty(), target(record, form), record.generics.split_for_impl());
    let (shared, unique) = (reference(record, form, false), reference(record, form, true));
    quote! {
        #[automatically_derived]
        #[doc(hidden)]
        impl #generics ::core::ops::Deref for #ty #bounds {
            type Target = #target;
            #[inline(always)]
            #[track_caller]
            fn deref(&self) -> &#target { #shared }
        }
        #[automatically_derived]
        #[doc(hidden)]
        impl #generics ::core::ops::DerefMut for #ty #bounds {
            #[inline(always)]
            #[track_caller]
            fn deref_mut(&mut self) -> &mut #target { #unique }
        }
    }
}

/// What `split!` calls. The view borrows only the storage, so the plain fields can be borrowed beside it.
pub fn split(record: &Record, form: Form) -> TokenStream {
    let mut borrowing = record.generics.clone();
    borrowing.params.insert(0, parse_quote!('__record));
    let body = body(record, &borrowing, |field| {
        let ty = field.seen_ty();
        declare(field, &field.visibility, quote!(&'__record mut #ty))
    });
    let parts = record.fields.iter().map(|field @ Field { name, .. }| match form {
        // The `Deref` to member 0 would borrow the other members too.
        Form::Packed if is_chained(record) && *name == record.fields[0].name => {
            let lead = chained_lead(record);
            quote!(#name: unsafe { &mut (*(view as *mut #lead)).first.0 })
        }
        Form::Packed if !field.is_packed() => quote!(#name: &mut self.#name),
        _ => quote!(#name: unsafe { &mut (*view).#name }),
    });
    let (ty, (generics, _, bounds), (_, arguments, _)) =
        (record.ty(), record.generics.split_for_impl(), borrowing.split_for_impl());
    let (visibility, lints, target, view) =
        (&record.visibility, &record.attributes.lints, target(record, form), reference(record, form, true));
    let split = quote! {
        #[doc(hidden)]
        #(#lints)*
        #[allow(dead_code)]
        #visibility struct __Parts #body
        impl #generics #ty #bounds {
            #[doc(hidden)]
            #[inline(always)]
            #[track_caller]
            #[allow(dead_code, unused_variables)]
            #visibility fn __tightpack_split<'__record>(&'__record mut self) -> __Parts #arguments {
                let view: *mut #target = #view;
                __Parts { #(#parts),* }
            }
        }
    };
    if record.fields.is_empty() { TokenStream::new() } else { split }
}
