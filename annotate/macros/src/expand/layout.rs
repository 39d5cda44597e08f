//! The constants that describe a record. Both modes evaluate them, so both refuse the same members.

use proc_macro2::{Span, TokenStream};
use quote::{format_ident, quote, quote_spanned};
use syn::{BinOp, Expr, Lit, ext::IdentExt, spanned::Spanned};
use tightpack_layout::Parameter;

use super::{Form, view};
use crate::model::{Field, Record, Written};

/// Gives the view `LAYOUT`, and `DESCRIPTOR` when packed.
pub fn constants(record: &Record, form: Form) -> TokenStream {
    let (view, name) = (record.view(), record.name.unraw().to_string());
    let members: Vec<_> = record.members().map(member).collect();
    let count = members.len();
    // One constant a member, so that each mistake is reported.
    let names: Vec<_> = (0..count).map(|index| format_ident!("__TIGHTPACK_MEMBER_{index}")).collect();
    let span = Span::call_site().located_at(record.name.span());
    let offsets = record
        .members()
        .map(|member| if form == Form::Packed { view::offset(record, member) } else { quote!(0) });
    let layout = quote_spanned!(span=> ::tightpack::__private::Layout::new(#name, [#((#names, #offsets)),*]));
    let descriptor = (form == Form::Packed).then(|| {
        quote! {
            const DESCRIPTOR: [::core::primitive::u8; #view::LAYOUT.describe(&mut [])] =
                ::tightpack::__private::descriptor(#view::LAYOUT);
        }
    });
    quote! {
        #(const #names: ::tightpack::__private::Described = #members;)*
        // Unpacked, nothing uses it. This keeps the user's constants in it from counting as dead code.
        #[allow(dead_code)]
        const __TIGHTPACK_LAYOUT: &::tightpack::__private::Layout<#count> = &#layout;
        impl #view {
            const LAYOUT: &'static ::tightpack::__private::Layout<#count> = __TIGHTPACK_LAYOUT;
            #descriptor
        }
        let _ = #view::LAYOUT;
    }
}

fn member(field: &Field) -> TokenStream {
    let (name, ty) = (field.label(), &field.ty);
    let at = |written: &Written| Span::call_site().located_at(written.span);
    let attributes = field.written.iter().map(attribute);
    let span = field.packing().map_or(Span::call_site(), at);
    let outcome =
        quote_spanned!(span=> ::tightpack::__private::Outcome::of::<#ty>(#name, &mut [#(#attributes),*]));
    // One call an attribute, so that a mistake is reported at its own.
    let outcome = field.written.iter().enumerate().fold(outcome, |outcome, (index, written)| {
        quote_spanned!(at(written)=> ::tightpack::__private::Outcome::blame(#outcome, #index))
    });
    quote_spanned!(span=> ::tightpack::__private::Outcome::member(#outcome))
}

fn attribute(written: &Written) -> TokenStream {
    let variant = format_ident!("{}", format!("{:?}", written.attribute));
    let word = written.word.iter().map(|word| quote!(Word(#word)));
    let numbers = written.arguments.iter().zip(written.attribute.definition().parameters).map(argument);
    let arguments = word.chain(numbers);
    quote! {
        ::tightpack::__private::written(
            ::tightpack::__private::layout::Attribute::#variant,
            &[#(::tightpack::__private::layout::Argument::#arguments),*],
        )
    }
}

/// A variant of the layout crate's `Argument`.
fn argument((value, parameter): (&Expr, &Parameter)) -> TokenStream {
    let span = Span::call_site().located_at(value.span());
    if takes_any_type(value) {
        quote!(Integer(#value))
    } else if *parameter == Parameter::Real {
        quote_spanned!(span=> Real(::tightpack::__private::real(#value) as ::core::primitive::f64))
    } else {
        quote_spanned!(span=> Integer(::tightpack::__private::integer(#value) as ::core::primitive::i128))
    }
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
