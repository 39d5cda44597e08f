//! The constants that describe a record. Both modes evaluate them, so both refuse the same members.

use proc_macro2::{Span, TokenStream};
use quote::{format_ident, quote, quote_spanned};
use syn::{BinOp, Expr, Lit, ext::IdentExt, spanned::Spanned};

use super::Form;
use crate::model::{Field, Kind, Packing, Record};

/// Gives the view `LAYOUT`, and `DESCRIPTOR` when packed.
pub fn constants(record: &Record, form: Form) -> TokenStream {
    let (view, name) = (record.view(), record.name.unraw().to_string());
    let members: Vec<_> = record.fields.iter().filter_map(|f| Some(member(f, f.packing.as_ref()?))).collect();
    let count = members.len();
    // One constant a member, so that each mistake is reported.
    let names: Vec<_> = (0..count).map(|index| format_ident!("__TIGHTPACK_MEMBER_{index}")).collect();
    let span = Span::call_site().located_at(record.name.span());
    let layout = quote_spanned!(span=> ::tightpack::__private::Layout::new(#name, [#(#names),*]));
    let descriptor = (form == Form::Packed).then(|| {
        quote! {
            const DESCRIPTOR: [::core::primitive::u8; #view::LAYOUT.descriptor_length()] =
                ::tightpack::__private::descriptor(#view::LAYOUT);
        }
    });
    quote! {
        #(const #names: ::tightpack::__private::layout::Member<'static> = #members;)*
        const __TIGHTPACK_LAYOUT: &::tightpack::__private::Layout<#count> = &#layout;
        impl #view {
            const LAYOUT: &'static ::tightpack::__private::Layout<#count> = __TIGHTPACK_LAYOUT;
            #descriptor
        }
        // Unpacked, nothing else uses it, and the user's constants in it would count as dead code.
        let _ = #view::LAYOUT;
    }
}

fn member(field: &Field, packing: &Packing) -> TokenStream {
    let (name, ty) = (field.label(), &field.ty);
    let group = field.group.as_ref().map(|group| group.unraw().to_string()).unwrap_or_default();
    let arguments = packing.kind.arguments().into_iter().map(argument);
    let attribute = match packing.kind {
        Kind::Pack => quote!(Pack),
        Kind::Range(..) => quote!(Range(#(#arguments),*)),
        Kind::Mantissa(_) => quote!(Mantissa(#(#arguments),*)),
    };
    let member = quote_spanned! {Span::call_site().located_at(packing.span)=>
        ::tightpack::__private::member::<#ty>(#name, #group, ::tightpack::__private::layout::Attribute::#attribute)
    };
    let Some(mode) = &field.rounding else { return member };
    quote_spanned! {Span::call_site().located_at(mode.span())=>
        ::tightpack::__private::rounded(#member, ::tightpack::__private::layout::Rounding::#mode)
    }
}

/// An argument as an `i128`.
fn argument(value: &Expr) -> TokenStream {
    if takes_any_type(value) {
        return quote!(#value);
    }
    let span = Span::call_site().located_at(value.span());
    quote_spanned!(span=> ::tightpack::__private::integer(#value) as ::core::primitive::i128)
}

/// Whether the type of `value` comes from its context. Under a cast, `1 << 40` would be an `i32`.
fn takes_any_type(value: &Expr) -> bool {
    match value {
        Expr::Lit(literal) => matches!(&literal.lit, Lit::Int(integer) if integer.suffix().is_empty()),
        Expr::Paren(inner) => takes_any_type(&inner.expr),
        Expr::Group(inner) => takes_any_type(&inner.expr),
        Expr::Unary(inner) => takes_any_type(&inner.expr),
        Expr::Binary(binary) => {
            let is_shift = matches!(binary.op, BinOp::Shl(_) | BinOp::Shr(_));
            takes_any_type(&binary.left) && (is_shift || takes_any_type(&binary.right))
        }
        _ => false,
    }
}
