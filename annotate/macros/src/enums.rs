//! `#[derive(Pack)]`: lists the values of a field-less enum for the layout crate.

use proc_macro2::TokenStream;
use quote::quote;
use syn::{Data, DeriveInput, Error, Fields, Ident, Result};

pub fn derive(input: &DeriveInput) -> TokenStream {
    let name = &input.ident;
    let (generics, arguments, bounds) = input.generics.split_for_impl();
    let layout = quote!(::tightpack::__private::layout);
    let mpi = quote!(::tightpack::mpi::__private);
    let (error, values, size) = match variants(input) {
        Ok(variants) => (None, quote!(#(Self::#variants as ::core::primitive::i128),*), quote!(Self)),
        // The stub keeps each member of this type from being a second error.
        Err(error) => (Some(error.into_compile_error()), quote!(0), quote!(())),
    };
    quote! {
        #error
        #[automatically_derived]
        unsafe impl #generics ::tightpack::Pack for #name #arguments #bounds {
            #[allow(deprecated, long_running_const_eval)]
            const DECLARED: #layout::Declared<'static> = #layout::Declared {
                element: #layout::Element::Enum(&const { ::tightpack::__private::sorted([#values]) }),
                size: #layout::Bytes(::core::mem::size_of::<#size>() as ::core::primitive::u64),
                count: 1,
            };
        }
        ::tightpack::__if_mpi!({
            #[automatically_derived]
            unsafe impl #generics #mpi::Describe for #name #arguments #bounds {
                const SHAPE: #mpi::Shape<'static> = #mpi::enumeration::<Self>();
            }
        } {});
    }
}

fn variants(input: &DeriveInput) -> Result<Vec<&Ident>> {
    let name = &input.ident;
    let Data::Enum(data) = &input.data else {
        let message = "only an enum can derive `Pack`; put `#[tightpack::packed]` on a struct";
        return Err(Error::new(name.span(), message));
    };
    if let Some(variant) = data.variants.iter().find(|variant| !matches!(variant.fields, Fields::Unit)) {
        let message = format!(
            "cannot pack enum '{name}': variant '{}' has fields; move them into the record",
            variant.ident
        );
        return Err(Error::new_spanned(&variant.fields, message));
    }
    if let Some(repr) = crate::parse::reprs(&input.attrs).iter().find(|repr| *repr == "align") {
        return Err(Error::new(repr.span(), format!("cannot pack enum '{name}': remove its `repr(align)`")));
    }
    if data.variants.is_empty() {
        return Err(Error::new(
            name.span(),
            format!("cannot pack enum '{name}': it has no variants; add one"),
        ));
    }
    Ok(data.variants.iter().map(|variant| &variant.ident).collect())
}
