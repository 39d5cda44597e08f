//! Lets files hold a record or a `Pack` type, by listing its fields for the feature `hdf5`.

use proc_macro2::TokenStream;
use quote::quote;
use syn::{Generics, Ident, Member, Type, ext::IdentExt, parse_quote};

use super::Form;
use crate::{model::Record, tokens::generic_in};

/// Implements `Stored` by these statements, which have `__path` and `__at`. `types` are those of the fields.
pub fn stored<'a>(
    name: &Ident,
    own: &Generics,
    types: impl Iterator<Item = &'a Type>,
    body: TokenStream,
) -> TokenStream {
    let mut generics = own.clone();
    if !own.params.is_empty() {
        // Without a bound, a generic field would count as one that no file can hold.
        let bounds = &mut generics.make_where_clause().predicates;
        bounds.push(parse_quote!(Self: 'static));
        for ty in types.filter(|ty| generic_in(ty, own).is_some()) {
            bounds.push(parse_quote!(#ty: ::tightpack::hdf5::Stored));
        }
    }
    let (generics, arguments, bounds) = generics.split_for_impl();
    quote! {
        ::tightpack::__if_hdf5! {
            #[allow(deprecated, unused_imports, clippy::all, clippy::pedantic, clippy::nursery)]
            const _: () = {
                use ::tightpack::hdf5::__private::{self as __hdf5, Unknown as _};
                #[automatically_derived]
                impl #generics ::tightpack::hdf5::Stored for #name #arguments #bounds {
                    fn list<__R: 'static, __P: __hdf5::Path<__R, Item = Self>>(__path: __P, mut __at: __hdf5::At<'_, __R>) {
                        #body
                    }
                }
            };
        }
    }
}

/// How a field is read and written.
pub enum Reach {
    Borrowed,
    Copied,
    Atomic,
}

/// The statement that lists a field. `row` is that of a packed member.
pub fn field(name: &Member, ty: &Type, reach: Reach, row: Option<TokenStream>) -> TokenStream {
    let label = match name {
        Member::Named(name) => name.unraw().to_string(),
        Member::Unnamed(index) => index.index.to_string(),
    };
    let path = match reach {
        Reach::Atomic => {
            quote!(__hdf5::copied(__path, |__it| __it.#name.get(), |__it, __value| __it.#name.set(__value)))
        }
        Reach::Copied => {
            quote!(__hdf5::copied(__path, |__it| __it.#name, |__it, __value| __it.#name = __value))
        }
        Reach::Borrowed => quote!(__hdf5::borrowed(__path, |__it| &__it.#name, |__it| &mut __it.#name)),
    };
    let row =
        row.map_or(quote!(::core::option::Option::None), |row| quote!(::core::option::Option::Some(&#row)));
    quote!(<__hdf5::Probe<#ty>>::list(#path, __at.field(#label, #row));)
}

/// The statement that lists an enum.
pub fn number() -> TokenStream {
    quote!(__hdf5::row(__path, __at);)
}

pub(super) fn record(record: &Record, form: Form) -> TokenStream {
    let (view, mut members) = (record.view(), 0usize..);
    let fields = record.fields.iter().map(|it| {
        // An unpacked member holds any value of its type.
        let index = (it.is_packed() && form == Form::Packed).then(|| members.next()).flatten();
        let reach = match it {
            _ if it.is_atomic() => Reach::Atomic,
            _ if it.is_packed() => Reach::Copied,
            _ => Reach::Borrowed,
        };
        field(&it.name, &it.ty, reach, index.map(|index| quote!(#view::LAYOUT.rows[#index])))
    });
    stored(&record.name, &record.generics, record.fields.iter().map(|it| &it.ty), fields.collect())
}
