//! Finds and replaces names in the user's tokens. Working on tokens also reaches into macro calls.

use proc_macro2::{Group, Ident, Spacing, TokenStream, TokenTree};
use quote::ToTokens;
use syn::{Error, GenericParam, Generics};

/// Replaces each name that starts a path by what `replacement` gives for it, if anything.
pub fn replace(
    tokens: TokenStream,
    replacement: &mut impl FnMut(&Ident) -> Option<TokenStream>,
) -> TokenStream {
    let mut out = TokenStream::new();
    let mut joined = None;
    // After `::` or `.`, a name is looked up in what precedes it and not in the scope.
    let mut is_qualified = false;
    for token in tokens {
        match &token {
            TokenTree::Group(group) => {
                let mut replaced = Group::new(group.delimiter(), replace(group.stream(), replacement));
                replaced.set_span(group.span());
                replaced.to_tokens(&mut out);
            }
            TokenTree::Ident(name) if !is_qualified => {
                out.extend(replacement(name).unwrap_or_else(|| name.to_token_stream()));
            }
            _ => token.to_tokens(&mut out),
        }
        let punct = if let TokenTree::Punct(punct) = &token { Some(punct) } else { None };
        is_qualified =
            matches!((joined, punct.map(|p| p.as_char())), (Some(':'), Some(':')) | (None, Some('.')));
        joined = punct.filter(|p| p.spacing() == Spacing::Joint).map(|p| p.as_char());
    }
    out
}

/// The first generic parameter that `tokens` mention.
pub fn generic_in(tokens: impl ToTokens, generics: &Generics) -> Option<Ident> {
    let mut found = None;
    replace(tokens.into_token_stream(), &mut |name| {
        let is_parameter = generics.params.iter().any(|parameter| match parameter {
            GenericParam::Type(parameter) => parameter.ident == *name,
            GenericParam::Const(parameter) => parameter.ident == *name,
            GenericParam::Lifetime(parameter) => parameter.lifetime.ident == *name,
        });
        if is_parameter && found.is_none() {
            found = Some(name.clone());
        }
        None
    });
    found
}

/// The errors as macro calls. syn's own start with `::core::`, which the tokens of edition 2015 cannot name.
pub fn compile_error(errors: Error) -> TokenStream {
    let is_prefix = |token: &TokenTree| !matches!(token, TokenTree::Ident(name) if name == "compile_error");
    errors
        .into_iter()
        .flat_map(|error| error.into_compile_error().into_iter().skip_while(is_prefix))
        .collect()
}

/// Moves `tokens` to the place of `name`, so that an error in them points there.
pub fn located_at(tokens: TokenStream, name: &Ident) -> TokenStream {
    let relocate = |mut token: TokenTree| {
        token.set_span(token.span().located_at(name.span()));
        token
    };
    tokens.into_iter().map(relocate).collect()
}
