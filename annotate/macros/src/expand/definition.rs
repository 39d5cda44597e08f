//! The struct that takes the place of the user's, and its plain twin.

use proc_macro2::{Ident, Span, TokenStream};
use quote::{ToTokens, format_ident, quote};
use syn::ext::IdentExt;

use super::{
    Form, body, declare, derives, enclose,
    module::{Carrier, seen_from_child, visibility_in_child},
    serde,
};
use crate::{
    model::{Attributes, Field, Record},
    tokens,
};

/// The field that holds the storage. In a tuple record it follows the user's fields.
pub fn storage_field(record: &Record) -> syn::Member {
    if record.is_tuple { record.fields.len().into() } else { format_ident!("__tightpack_storage").into() }
}

/// The field that holds a member in an overlaid record. Its name must not hide the view's field.
pub fn overlaid_field(member: &Field) -> Ident {
    format_ident!("__tightpack_member_{}", member.label())
}

/// The fields that follow the user's: their names and types.
fn added_fields(record: &Record, form: Form) -> Vec<(TokenStream, TokenStream)> {
    let (view, types) = (record.view(), record.members().map(|member| &member.ty));
    let storage =
        |size| (quote!(__tightpack_storage), quote!(::tightpack::__private::Storage<#view, { #size }>));
    match form {
        Form::Packed => vec![storage(quote!(#view::LAYOUT.storage))],
        // The view has no padding, so this adds up to the size that the compiler gives the plain struct.
        Form::Held => vec![
            storage(quote!(::core::mem::size_of::<#view>())),
            (quote!(__tightpack_alignment), quote!([(#(#types,)*); 0])),
        ],
        Form::Overlaid => vec![],
    }
}

/// An expression for a record. `value` gives the fields that it declares, and `storage` the storage.
pub fn assemble(
    record: &Record,
    form: Form,
    value: impl Fn(&Field) -> TokenStream,
    storage: TokenStream,
) -> TokenStream {
    let added = added_fields(record, form).into_iter().map(|(name, _)| name).zip([storage, quote!([])]);
    if record.is_tuple {
        let values = record.plain_fields().map(value).chain(added.map(|(_, value)| value));
        return quote!(Self::__tightpack_assemble(#(#values),*));
    }
    let declared = record.fields.iter().filter(|field| form == Form::Overlaid || !field.is_packed());
    let declared = declared.map(|field| {
        let name = if field.is_packed() { overlaid_field(field).into() } else { field.name.clone() };
        (name.into_token_stream(), value(field))
    });
    let (names, values): (Vec<_>, Vec<_>) = declared.chain(added).unzip();
    quote!(Self { #(#names: #values),* })
}

pub fn record(record: &Record, form: Form) -> TokenStream {
    let Attributes { descriptive, lints, shape, .. } = &record.attributes;
    let (derives, serde) = (derives::direct(record), serde::direct(record));
    let attributes = quote!(#(#descriptive)* #(#lints)* #[derive(#(#derives),*)] #serde #(#shape)*);
    if record.is_tuple {
        return tuple(record, form, attributes);
    }
    let declared = record.fields.iter().filter_map(|field| {
        let Field { visibility, ty, attributes: Attributes { descriptive, .. }, .. } = field;
        if field.is_packed() {
            let name = overlaid_field(field);
            (form == Form::Overlaid)
                .then(|| quote!(#[doc(hidden)] #[allow(non_snake_case)] #visibility #name: #ty))
        } else {
            let field = declare(field, visibility, ty);
            Some(quote!(#(#descriptive)* #field))
        }
    });
    let open = storage_visibility(record);
    let added =
        added_fields(record, form).into_iter().map(|(name, ty)| quote!(#[doc(hidden)] #open #name: #ty));
    let (visibility, name) = (&record.visibility, &record.name);
    let body = enclose(record, &record.generics, declared.chain(added));
    quote!(#attributes #visibility struct #name #body)
}

/// `..base` copies the storage, so it is visible where all members are, and nowhere else.
fn storage_visibility(record: &Record) -> TokenStream {
    let mut narrowest = quote!(pub);
    for member in record.members() {
        let visibility = member.visibility.to_token_stream();
        let spelled = |tokens: &TokenStream| tokens.to_string().replace(' ', "");
        match (spelled(&narrowest).as_str(), spelled(&visibility).as_str()) {
            (_, "pub") => {}
            ("pub" | "pub(crate)", _) => narrowest = visibility,
            (_, "pub(crate)") => {}
            (old, new) if old == new => {}
            _ => return TokenStream::new(),
        }
    }
    narrowest
}

/// A tuple record must have a field at the index of each member, or its plain fields would move. Field
/// access passes over a private field to the view, so the record goes into a module of its own.
fn tuple(record: &Record, form: Form, attributes: TokenStream) -> TokenStream {
    let Record { visibility, name, generics, .. } = record;
    let module = format_ident!("__tightpack_{}", name, span = Span::call_site());
    let mut carrier = Carrier::new(&module);
    let mut carry = |ty: TokenStream| match tokens::generic_in(&ty, generics) {
        Some(_) => seen_from_child(ty),
        None => carrier.carry(ty),
    };
    let (mut fields, mut parameters, mut values) = (Vec::new(), Vec::new(), Vec::new());
    let declared = record.fields.iter().map(|field| {
        let Field { visibility, ty, attributes: Attributes { descriptive, lints, .. }, .. } = field;
        let visibility = visibility_in_child(visibility);
        (!field.is_packed()).then(|| (quote!(#(#descriptive)* #(#lints)* #visibility), ty.to_token_stream()))
    });
    let added = added_fields(record, form).into_iter().map(|(_, ty)| Some((quote!(pub(super)), ty)));
    for (index, field) in declared.chain(added).enumerate() {
        let Some((head, ty)) = field else {
            fields.push(quote!(::core::marker::PhantomData<()>));
            values.push(quote!(::core::marker::PhantomData));
            continue;
        };
        let (ty, parameter) = (carry(ty), format_ident!("field{index}"));
        fields.push(quote!(#head #ty));
        parameters.push(quote!(#parameter: #ty));
        values.push(quote!(#parameter));
    }
    let (ty, (impl_generics, _, bounds)) = (record.ty(), generics.split_for_impl());
    let [generics, impl_generics, bounds] =
        [quote!(#generics), quote!(#impl_generics), quote!(#bounds)].map(seen_from_child);
    let inner_visibility = visibility_in_child(visibility);
    let module_items = carrier.module(quote! {
        #attributes #inner_visibility struct #name #generics (#(#fields),*) #bounds;
        impl #impl_generics #ty #bounds {
            #[inline(always)]
            #[allow(clippy::too_many_arguments)]
            pub(super) const fn __tightpack_assemble(#(#parameters),*) -> Self { Self(#(#values),*) }
        }
    });
    quote!(#module_items #[allow(deprecated)] #visibility use #module::#name;)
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
