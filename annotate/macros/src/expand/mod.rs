//! Writes the items that a record becomes.

mod convert;
mod definition;
mod derives;
pub mod hdf5;
mod layout;
mod module;
mod mpi;
mod report;
mod serde;
mod tuple;
mod view;

use proc_macro2::TokenStream;
use quote::quote;
use syn::{Error, Generics, Path};

use crate::{
    model::{Field, Record, last_name, may_be_built_in},
    tokens::compile_error,
};

/// Where a record keeps its packed members.
#[derive(Clone, Copy, PartialEq)]
enum Form {
    /// As bits in the storage. Only the pass can reach them.
    Packed,
    /// As in the plain twin, but in hidden fields.
    Unpacked,
    /// As the user has written them, for rustdoc to show.
    Documented,
}

pub fn supports_derive(path: &Path) -> bool {
    let name = &*last_name(path);
    derives::STANDARD.contains(&name) && may_be_built_in(path) || serde::DERIVES.contains(&name)
}

pub fn record(record: &Record, packing: bool) -> TokenStream {
    let form = match packing {
        _ if record.is_for_rustdoc => Form::Documented,
        true => Form::Packed,
        false => Form::Unpacked,
    };
    let definitions = [
        definition::record(record, form),
        definition::twin(record),
        view::definition(record, form),
        view::unpacked(record, form),
    ];
    let implementations = [
        layout::constants(record, form),
        definition::likeness(record, form),
        view::deref(record, form),
        view::split(record, form),
        convert::conversions(record, form, packing),
        derives::implementations(record),
        serde::implementations(record),
        hdf5::record(record, form),
        report::note(record, form),
    ];
    let mpi = mpi::views(record, form);
    quote! {
        #(#definitions)*
        #mpi
        #[allow(deprecated, long_running_const_eval, single_use_lifetimes, clippy::all, clippy::pedantic, clippy::nursery)]
        const _: () = { #(#implementations)* };
    }
}

/// The errors, and an ordinary struct that stands for both the record and its twin, so that the code that
/// uses them does not fail as well.
pub fn stub(record: &Record, errors: Vec<Error>) -> TokenStream {
    let Record { visibility, name, twin, derives, .. } = record;
    let errors = errors.into_iter().map(compile_error);
    let body = body(record, &record.generics, |field| declare(field, &field.visibility, &field.ty));
    let derives = derives.iter().filter(|path| supports_derive(path));
    let (ty, (generics, _, bounds)) = (record.ty(), record.generics.split_for_impl());
    let alias = (twin != name).then(|| quote!(#[allow(unused_imports)] #visibility use #name as #twin;));
    quote! {
        #(#errors)*
        #[derive(#(#derives),*)]
        #visibility struct #name #body
        #alias
        impl #generics ::tightpack::Record for #ty #bounds {
            type Plain = Self;
            const IS_PACKED: bool = false;
        }
        impl #generics #ty #bounds {
            #[doc(hidden)]
            pub const fn __tightpack_record(self) -> Self { self }
            #[doc(hidden)]
            pub const fn __tightpack_constant_twin(self) -> Self { self }
        }
    }
}

/// Declares a field under its own name, if it has one.
fn declare(field: &Field, visibility: impl quote::ToTokens, ty: impl quote::ToTokens) -> TokenStream {
    let lints = &field.attributes.lints;
    match &field.name {
        syn::Member::Named(name) => quote!(#(#lints)* #visibility #name: #ty),
        syn::Member::Unnamed(_) => quote!(#(#lints)* #visibility #ty),
    }
}

/// What follows the name of a struct that has one field for each of the record's.
fn body(record: &Record, generics: &Generics, field: impl FnMut(&Field) -> TokenStream) -> TokenStream {
    enclose(record, generics, record.fields.iter().map(field))
}

/// What follows the name of a struct of the record's kind, tuple or not, with these fields.
fn enclose(record: &Record, generics: &Generics, fields: impl Iterator<Item = TokenStream>) -> TokenStream {
    let bounds = &generics.where_clause;
    if record.is_tuple {
        quote!(#generics (#(#fields,)*) #bounds;)
    } else {
        quote!(#generics #bounds { #(#fields,)* })
    }
}
