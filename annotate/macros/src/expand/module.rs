//! Puts a tuple struct into a module of its own, where its fields can be private even to the user's module.

use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, quote};
use syn::{Visibility, parse_quote};

use crate::tokens;

/// A module cannot name the items of a function around it, so types reach it through a trait.
pub struct Carrier<'a> {
    module: &'a Ident,
    types: Vec<TokenStream>,
}

impl<'a> Carrier<'a> {
    pub fn new(module: &'a Ident) -> Self {
        Carrier { module, types: Vec::new() }
    }

    /// How the module spells `ty`.
    pub fn carry(&mut self, ty: TokenStream) -> TokenStream {
        let index = self.types.len();
        self.types.push(ty);
        quote!(<__Types as ::tightpack::__private::Field<#index>>::Type)
    }

    /// The module with these items.
    pub fn module(self, items: TokenStream) -> TokenStream {
        let (Carrier { module, types }, index) = (&self, 0..self.types.len());
        quote! {
            #[allow(non_snake_case, deprecated, single_use_lifetimes)]
            mod #module {
                #[allow(unused_imports)]
                use super::*;
                pub(super) enum __Types {}
                #items
            }
            #(impl ::tightpack::__private::Field<#index> for #module::__Types { type Type = #types; })*
        }
    }
}

/// Rewrites relative paths for use one module further down.
pub fn seen_from_child(paths: TokenStream) -> TokenStream {
    tokens::replace(paths, &mut |word| match word.to_string().as_str() {
        "self" => Some(quote!(super)),
        "super" => Some(quote!(super::super)),
        _ => None,
    })
}

pub fn visibility_in_child(visibility: &Visibility) -> Visibility {
    match visibility {
        Visibility::Inherited => parse_quote!(pub(super)),
        Visibility::Restricted(restricted) => {
            let path = seen_from_child(restricted.path.to_token_stream());
            parse_quote!(pub(in #path))
        }
        Visibility::Public(_) => parse_quote!(pub),
    }
}
