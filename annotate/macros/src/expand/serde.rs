//! `Serialize` and `Deserialize`. Serde's own derive runs on a hidden struct with the record's name, fields
//! and attributes, so formats and messages are those of the plain struct.

use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, quote};
use syn::{
    Attribute, Expr, ExprLit, GenericParam, Generics, Lit, LitStr, Meta, MetaNameValue, Path, parse_quote,
};

use super::{body, declare};
use crate::{
    model::{Field, Record, last_name},
    parse, tokens,
};

pub const DERIVES: [&str; 2] = ["Serialize", "Deserialize"];

/// The options whose string is code, and so may name the record.
const CODE: [&str; 6] =
    ["default", "with", "serialize_with", "deserialize_with", "skip_serializing_if", "bound"];

/// The options that make a derive go through another type.
const CONVERSIONS: [&str; 3] = ["into", "from", "try_from"];

fn options(attributes: &[Attribute]) -> impl Iterator<Item = Meta> {
    // What does not parse is left for serde to report.
    attributes
        .iter()
        .flat_map(|attribute| parse::list(attribute).unwrap_or_else(|_| vec![attribute.meta.clone()]))
}

fn key(option: &Meta) -> String {
    last_name(option.path())
}

fn text(option: &Meta) -> Option<&LitStr> {
    let Meta::NameValue(MetaNameValue { value, .. }) = option else { return None };
    let value = if let Expr::Group(group) = value { &*group.expr } else { value };
    if let Expr::Lit(ExprLit { lit: Lit::Str(text), .. }) = value { Some(text) } else { None }
}

/// Whether that derive converts the whole record, and so never looks at its fields.
fn converts(record: &Record, derive: &Path) -> bool {
    options(&record.attributes.serde).any(|option| {
        matches!(
            (&*last_name(derive), &*key(&option)),
            ("Serialize", "into") | ("Deserialize", "from" | "try_from")
        )
    })
}

/// The attributes that put converting derives on the record itself.
pub fn direct(record: &Record) -> Option<TokenStream> {
    let derives: Vec<_> = record.derives.iter().filter(|path| converts(record, path)).collect();
    let is_needed = |key: &str| CONVERSIONS.contains(&key) || key == "bound" || key == "crate";
    let options = options(&record.attributes.serde).filter(|option| is_needed(&key(option)));
    (!derives.is_empty()).then(|| quote!(#[derive(#(#derives),*)] #[serde(#(#options),*)]))
}

pub fn implementations(record: &Record) -> TokenStream {
    let path = options(&record.attributes.serde).find(|option| key(option) == "crate");
    let serde = path.and_then(|option| text(&option)?.parse().ok()).unwrap_or_else(|| quote!(::serde));
    let (ty, parameters) = (record.ty(), unbounded(&record.generics));
    let derives = record.derives.iter().filter(|path| !converts(record, path));
    let implementations = derives.filter_map(|derive| match &*last_name(derive) {
        "Serialize" => Some(serialize(record, derive, &serde)),
        "Deserialize" => Some(deserialize(record, derive, &serde)),
        _ => None,
    });
    let implementations = implementations.map(|items| unshadow(record, items));
    quote!(#(const _: () = { type __Record #parameters = #ty; const _: () = { #implementations }; };)*)
}

/// The hidden struct shadows the record. So the items are written with `__Twin` for the former, and the
/// names are exchanged at the end.
fn unshadow(record: &Record, items: TokenStream) -> TokenStream {
    tokens::replace(items, &mut |word| match word {
        word if *word == record.name => Some(Ident::new("__Record", word.span()).into_token_stream()),
        word if word == "__Twin" => Some(record.name.to_token_stream()),
        _ => None,
    })
}

/// An option for the hidden struct, in which `Self` and the record's name still mean the record.
fn forward(record: &Record, option: Meta) -> TokenStream {
    let code = text(&option).filter(|_| CODE.contains(&&*key(&option)));
    let Some((text, code)) = code.and_then(|text| Some((text, text.parse::<TokenStream>().ok()?))) else {
        return option.into_token_stream();
    };
    let (path, code) = (option.path(), unshadow(record, without_self(record, code)));
    let text = LitStr::new(&code.to_string(), text.span());
    quote!(#path = #text)
}

fn without_self(record: &Record, code: TokenStream) -> TokenStream {
    let (name, (_, arguments, _)) = (&record.name, record.generics.split_for_impl());
    let arguments = arguments.as_turbofish();
    tokens::replace(code, &mut |word| (word == "Self").then(|| quote!(#name #arguments)))
}

/// The record's own options, but for those that only make sense on the record.
fn container_options(record: &Record) -> impl Iterator<Item = TokenStream> {
    let is_forwarded = |key: &str| !CONVERSIONS.contains(&key) && key != "default";
    let options = options(&record.attributes.serde).filter(move |option| is_forwarded(&key(option)));
    options.map(|option| forward(record, option))
}

/// Serialises a twin that borrows the plain fields and holds copies of the members.
fn serialize(record: &Record, derive: &Path, serde: &TokenStream) -> TokenStream {
    let mut borrowing = record.generics.clone();
    if record.plain_fields().next().is_some() {
        borrowing.params.insert(0, parse_quote!('__record));
    }
    let mut predicates = TokenStream::new();
    let body = body(record, &borrowing, |field @ Field { ty, .. }| {
        let options = options(&field.attributes.serde).map(|option| match text(&option) {
            // A generic predicate must see the field's own type, and not a reference to it.
            Some(text) if key(&option) == "skip_serializing_if" && !field.is_packed() => {
                let name = quote::format_ident!("__skip_{}", field.label());
                let predicate =
                    without_self(record, text.parse().unwrap_or_else(syn::Error::into_compile_error));
                predicates.extend(quote!(fn #name(field: &#ty) -> bool { #predicate(field) }));
                let path = format!("Self::{name}");
                quote!(skip_serializing_if = #path)
            }
            _ => forward(record, option),
        });
        let declared =
            declare(field, quote!(), if field.is_packed() { quote!(#ty) } else { quote!(&'__record #ty) });
        quote!(#(#[serde(#options)])* #declared)
    });
    let values = record.fields.iter().map(|field @ Field { name, .. }| match field.is_packed() {
        true => {
            let value = field.value_in(quote!(self));
            quote!(#name: #value)
        }
        false => quote!(#name: &self.#name),
    });
    let (twin_generics, twin_arguments, twin_bounds) = borrowing.split_for_impl();
    let mut generics = record.generics.clone();
    generics
        .make_where_clause()
        .predicates
        .push(parse_quote!(for<'__record> __Twin #twin_arguments: #serde::Serialize));
    let (ty, (generics, _, bounds)) = (record.ty(), generics.split_for_impl());
    let (options, lints) = (container_options(record), &record.attributes.lints);
    quote! {
        #(#lints)*
        #[allow(dead_code)]
        #[derive(#derive)]
        #(#[serde(#options)])*
        pub struct __Twin #body
        #[allow(non_snake_case, clippy::ptr_arg)]
        impl #twin_generics __Twin #twin_arguments #twin_bounds { #predicates }
        #[automatically_derived]
        impl #generics #serde::Serialize for #ty #bounds {
            fn serialize<__S: #serde::Serializer>(&self, to: __S) -> ::core::result::Result<__S::Ok, __S::Error> {
                #serde::Serialize::serialize(&__Twin { #(#values),* }, to)
            }
        }
    }
}

/// Deserialises a twin that owns every field, checks its ranges, and packs it.
fn deserialize(record: &Record, derive: &Path, serde: &TokenStream) -> TokenStream {
    let body = body(record, &record.generics, |field| {
        let options = options(&field.attributes.serde).map(|option| forward(record, option));
        let declared = declare(field, quote!(), &field.ty);
        quote!(#(#[serde(#options)])* #declared)
    });
    let mut generics = record.generics.clone();
    let (_, arguments, _) = record.generics.split_for_impl();
    generics.params.insert(0, parse_quote!('de));
    generics.make_where_clause().predicates.push(parse_quote!(__Twin #arguments: #serde::Deserialize<'de>));
    let (ty, (generics, _, bounds)) = (record.ty(), generics.split_for_impl());
    let (options, lints, plain) = (container_options(record), &record.attributes.lints, &record.twin);
    let names: Vec<_> = record.fields.iter().map(|field| &field.name).collect();
    let view = record.view();
    let checks = record.members().enumerate().map(|(index, Field { name, .. })| {
        quote!(unsafe { #view::LAYOUT.admit(#index, &twin.#name) }.map_err(<__D::Error as #serde::de::Error>::custom)?;)
    });
    let default = container_default(record);
    let default_option = default.as_ref().map(|_| quote!(#[serde(default)]));
    quote! {
        #(#lints)*
        #[derive(#derive)]
        #(#[serde(#options)])*
        #default_option
        pub struct __Twin #body
        #default
        #[automatically_derived]
        impl #generics #serde::Deserialize<'de> for #ty #bounds {
            fn deserialize<__D: #serde::Deserializer<'de>>(from: __D) -> ::core::result::Result<Self, __D::Error> {
                let twin: __Twin #arguments = #serde::Deserialize::deserialize(from)?;
                #(#checks)*
                ::core::result::Result::Ok(::core::convert::From::from(#plain { #(#names: twin.#names),* }))
            }
        }
    }
}

/// `Default` for the owned twin, from the record that `#[serde(default)]` asks for.
fn container_default(record: &Record) -> Option<TokenStream> {
    let option = options(&record.attributes.serde).find(|option| key(option) == "default")?;
    let (ty, plain, mut generics) = (record.ty(), &record.twin, record.generics.clone());
    let function = match text(&option) {
        Some(text) => without_self(record, text.parse().unwrap_or_else(syn::Error::into_compile_error)),
        None => {
            generics.make_where_clause().predicates.push(parse_quote!(#ty: ::core::default::Default));
            quote!(<#ty as ::core::default::Default>::default)
        }
    };
    let (generics, arguments, bounds) = generics.split_for_impl();
    let names: Vec<_> = record.fields.iter().map(|field| &field.name).collect();
    Some(quote! {
        impl #generics ::core::default::Default for __Twin #arguments #bounds {
            fn default() -> Self {
                let plain = <#plain #arguments as ::core::convert::From<#ty>>::from(#function());
                Self { #(#names: plain.#names),* }
            }
        }
    })
}

/// The parameters for a type alias, which takes no bounds.
fn unbounded(generics: &Generics) -> Generics {
    let mut generics = generics.clone();
    for parameter in &mut generics.params {
        match parameter {
            GenericParam::Type(parameter) => parameter.bounds.clear(),
            GenericParam::Lifetime(parameter) => parameter.bounds.clear(),
            GenericParam::Const(_) => {}
        }
    }
    generics
}
