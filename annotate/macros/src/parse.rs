//! Reads a struct and its attributes into a [`Record`].

use proc_macro2::{Span, TokenStream, TokenTree};
use quote::{ToTokens, format_ident, quote};
use syn::{
    Attribute, Data, DeriveInput, Error, Expr, Fields, Ident, Item, LitStr, Meta, Path, Result, Token,
    ext::IdentExt,
    parse::{Parse, ParseStream, Parser},
    parse_quote,
    punctuated::Punctuated,
    spanned::Spanned,
};
use tightpack_layout::Parameter;

use crate::{
    model::{Attributes, Field, MpiView, Record, Written},
    tokens,
};

/// Hands a struct to the `Expand` derive. Its own attributes travel inside a helper attribute, so that its
/// derives do not run on it as it stands.
pub fn defer(options: TokenStream, item: TokenStream) -> TokenStream {
    let error = match syn::parse2(item.clone()) {
        Ok(Item::Struct(mut record)) if !matches!(record.fields, Fields::Unit) => {
            let mut attributes = std::mem::take(&mut record.attrs);
            attributes
                .extend(crate::order::derive_comes_first().then(|| parse_quote!(#[tightpack_too_late])));
            return quote! {
                #[derive(::tightpack::__private::Expand)]
                #[::tightpack::__private::erase]
                #[cfg_attr(doc, tightpack_documented)]
                #[tightpack_deferred((#options) #(#attributes)*)]
                #record
            };
        }
        Ok(Item::Enum(_)) => {
            "an enum is not a record; write `#[derive(tightpack::Pack)]` to make it packable"
        }
        Ok(_) => "`#[tightpack::packed]` needs a struct with fields",
        // The compiler reports the syntax error.
        Err(_) => return item,
    };
    let error = tokens::compile_error(Error::new(Span::call_site(), error));
    quote!(#error #item)
}

/// Reads what [`defer`] wrote. The user's mistakes come back beside a record that leaves them out.
pub fn record(input: DeriveInput) -> Result<(Record, Vec<Error>)> {
    let (name, (_, arguments, _)) = (&input.ident, input.generics.split_for_impl());
    let arguments = arguments.as_turbofish();
    let input: DeriveInput = syn::parse2(tokens::replace(input.to_token_stream(), &mut |word| {
        (word == "Self").then(|| tokens::located_at(quote!(#name #arguments), word))
    }))?;
    let deferred = input.attrs.iter().find(|attribute| attribute.path().is_ident("tightpack_deferred"));
    let (Some(deferred), Data::Struct(data)) = (deferred, input.data) else {
        return Err(Error::new(Span::call_site(), "write `#[tightpack::packed]` instead of this derive"));
    };
    let (options, attributes) = deferred.parse_args_with(|input: ParseStream| {
        Ok((input.parse::<proc_macro2::Group>()?.stream(), Attribute::parse_outer(input)?))
    })?;

    let mut errors = Vec::new();
    let fields = data.fields.iter().zip(data.fields.members());
    let mut record = Record {
        attributes: Attributes::default(),
        derives: Vec::new(),
        visibility: input.vis,
        twin: format_ident!("{}Plain", input.ident, span = Span::call_site().located_at(input.ident.span())),
        twin_derives: Vec::new(),
        mpi_views: Vec::new(),
        is_for_rustdoc: input.attrs.iter().any(|attribute| attribute.path().is_ident("tightpack_documented")),
        name: input.ident,
        generics: input.generics,
        is_tuple: matches!(data.fields, Fields::Unnamed(_)),
        fields: fields.map(|(input, name)| field(input, name, &mut errors)).collect(),
    };
    errors.extend(read_options(options, &mut record).err());
    for attribute in attributes {
        if attribute.path().is_ident("derive") {
            errors.extend(list::<Path>(&attribute).map(|paths| record.derives.extend(paths)).err());
        } else if attribute.path().is_ident("tightpack_too_late") {
            let message = "a derive comes before `#[tightpack::packed]`; move the derive below it";
            errors.push(Error::new_spanned(attribute, message));
        } else if attribute.path().is_ident("map_mpi_datatype") {
            errors.extend(mpi_view(&attribute).map(|view| record.mpi_views.push(view)).err());
        } else {
            sort(attribute, &mut record.attributes);
        }
    }
    Ok((record, errors))
}

fn read_options(options: TokenStream, record: &mut Record) -> Result<()> {
    let parser = syn::meta::parser(|option| {
        if option.path.is_ident("plain") {
            record.twin = option.value()?.parse()?;
            Ok(())
        } else if option.path.is_ident("plain_derive") {
            option.parse_nested_meta(|derive| {
                record.twin_derives.push(derive.path);
                Ok(())
            })
        } else {
            Err(option.error("unknown option; write `plain = Name` or `plain_derive(Trait, ...)`"))
        }
    });
    parser.parse2(options)
}

fn mpi_view(attribute: &Attribute) -> Result<MpiView> {
    let span = attribute.path().span();
    if let Meta::Path(_) = attribute.meta {
        return Ok(MpiView { span, name: None, members: Vec::new() });
    }
    let view = attribute.parse_args_with(|input: ParseStream| {
        let (name, _) = (input.parse()?, input.parse::<Token![:]>()?);
        let members = input.parse_terminated(member_path, Token![,])?.into_iter().collect();
        Ok(MpiView { span, name: Some(name), members })
    });
    view.ok().filter(|view| !view.members.is_empty()).ok_or_else(|| {
        let message = "a view has a name and members; write `#[map_mpi_datatype(Name: a, inner.b)]`, or \
                       `#[map_mpi_datatype]` for all members";
        Error::new_spanned(&attribute.meta, message)
    })
}

/// Reads `a.0.b`, bare or as a string. It goes by tokens, as two indices in a row are one float literal.
fn member_path(input: ParseStream) -> Result<LitStr> {
    if input.peek(LitStr) {
        return input.parse();
    }
    let (span, mut path) = (input.span(), String::new());
    while !input.is_empty() && !input.peek(Token![,]) {
        path += &match input.parse()? {
            TokenTree::Ident(name) => format!(" {}", name.unraw()),
            other => other.to_string(),
        };
    }
    Ok(LitStr::new(path.replace(". ", ".").trim(), span))
}

fn field(input: &syn::Field, name: syn::Member, errors: &mut Vec<Error>) -> Field {
    let mut field = Field {
        attributes: Attributes::default(),
        visibility: input.vis.clone(),
        name,
        ty: input.ty.clone(),
        written: Vec::new(),
    };
    errors.extend(input.attrs.iter().filter_map(|attribute| read_attribute(attribute, &mut field).err()));
    field
}

fn read_attribute(input: &Attribute, field: &mut Field) -> Result<()> {
    let name = input.path().get_ident().map(Ident::to_string).unwrap_or_default();
    let Some(attribute) = tightpack_layout::Attribute::from_name(&name) else {
        sort(input.clone(), &mut field.attributes);
        return Ok(());
    };
    let refuse =
        |why| Error::new_spanned(&input.meta, format!("cannot pack member '{}': {why}", field.label()));
    let (word, arguments) = match attribute.definition().parameters {
        [] if matches!(input.meta, Meta::Path(_)) => (None, Vec::new()),
        [Parameter::Word] => {
            let word = input.parse_args_with(Ident::parse_any).map_err(|_| refuse(attribute.wrong_kind()))?;
            (Some(word.unraw().to_string()), Vec::new())
        }
        parameters => {
            let arguments =
                list::<Expr>(input).ok().filter(|all| !all.is_empty() && all.len() == parameters.len());
            (None, arguments.ok_or_else(|| refuse(attribute.wrong_count()))?)
        }
    };
    field.written.push(Written { span: input.path().span(), attribute, word, arguments });
    Ok(())
}

fn sort(attribute: Attribute, into: &mut Attributes) {
    let first = attribute.path().segments.first().map(|segment| segment.ident.to_string());
    match (first.unwrap_or_default().as_str(), &attribute.meta) {
        // The compiler has applied it already.
        ("cfg", _) => {}
        ("doc" | "deprecated" | "must_use" | "rustfmt" | "clippy", _) => into.descriptive.push(attribute),
        // Not every copy would meet the expectation.
        ("expect", Meta::List(syn::MetaList { tokens, .. })) => {
            into.lints.push(parse_quote!(#[allow(#tokens)]))
        }
        ("allow" | "warn" | "deny" | "forbid", _) => into.lints.push(attribute),
        ("repr" | "non_exhaustive", _) => into.shape.push(attribute),
        ("serde", _) => into.serde.push(attribute),
        _ => into.foreign.push(attribute),
    }
}

/// The comma-separated arguments of an attribute.
pub fn list<T: Parse>(attribute: &Attribute) -> Result<Vec<T>> {
    Ok(attribute.parse_args_with(Punctuated::<T, Token![,]>::parse_terminated)?.into_iter().collect())
}

/// The words in the `repr` attributes among `attributes`. The compiler reports malformed ones.
pub fn reprs(attributes: &[Attribute]) -> Vec<Ident> {
    let reprs = attributes.iter().filter(|attribute| attribute.path().is_ident("repr"));
    let items = reprs.flat_map(|attribute| list::<Meta>(attribute).unwrap_or_default());
    items.filter_map(|item| item.path().get_ident().cloned()).collect()
}
