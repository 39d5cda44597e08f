//! `new!` and `constant!`: struct literals for records. Both write a literal of the plain twin, so that the
//! compiler checks names, types and privacy, and keeps the order of evaluation.

use std::collections::HashSet;

use proc_macro2::{Span, TokenStream};
use quote::{format_ident, quote, quote_spanned};
use syn::{
    Error, Expr, ExprStruct, FieldValue, Ident, Member, Path, PathArguments, Result, Token,
    parse::{Parse, ParseStream},
    spanned::Spanned,
    token,
};

pub struct Literal {
    record: Path,
    fields: Vec<FieldValue>,
    base: Option<Box<Expr>>,
}

impl Parse for Literal {
    fn parse(input: ParseStream) -> Result<Self> {
        let usage =
            |span| Error::new(span, "expected a struct literal: `Name { field: value }` or `Name(value)`");
        let mut record: Path = input.parse().map_err(|error| usage(error.span()))?;
        for segment in &mut record.segments {
            if let PathArguments::AngleBracketed(arguments) = &mut segment.arguments {
                arguments.colon2_token.get_or_insert_default();
            }
        }
        let body = if input.peek(token::Paren) {
            let content;
            syn::parenthesized!(content in input);
            let values = content.parse_terminated(Expr::parse, Token![,])?;
            let fields = values.iter().enumerate().map(|(index, value)| {
                let index = syn::Index { index: index as u32, span: value.span() };
                quote!(#index: #value)
            });
            quote!({ #(#fields),* })
        } else if input.peek(token::Brace) {
            input.parse()?
        } else {
            return Err(usage(input.span()));
        };
        let literal: ExprStruct = syn::parse2(quote!(#record #body))?;
        if let (Some(dots), None) = (&literal.dot2_token, &literal.rest) {
            return Err(Error::new_spanned(dots, "`..` needs a base; write `..Default::default()`"));
        }
        let mut seen = HashSet::<&Member>::new();
        if let Some(again) =
            literal.fields.iter().find(|field| field.attrs.is_empty() && !seen.insert(&field.member))
        {
            return Err(Error::new_spanned(&again.member, "this field has a value already; remove one"));
        }
        Ok(Literal { record, fields: literal.fields.into_iter().collect(), base: literal.rest })
    }
}

impl Literal {
    pub fn at_run_time(&self) -> TokenStream {
        self.base.as_ref().map_or_else(|| self.through_twin(None), |base| self.update(base))
    }

    pub fn at_compile_time(&self) -> TokenStream {
        let base = self.base.as_deref().map(|base| match base {
            // Its type may come from the literal, as that of `unsafe { zeroed() }` does.
            Expr::Unsafe(_) | Expr::Block(_) => quote!(#base),
            _ => quote!((#base).__tightpack_constant_twin()),
        });
        let record = self.through_twin(base);
        // Each element of an array takes the interpreter some steps.
        quote!(const {
            #[allow(long_running_const_eval)]
            let record = #record;
            record
        })
    }

    fn through_twin(&self, base: Option<TokenStream>) -> TokenStream {
        let Literal { record, fields, .. } = self;
        let base = base.iter();
        let span = Span::call_site().located_at(record.span());
        let twin = quote_spanned!(span=> ::tightpack::Plain::<#record> { #(#fields,)* #(..#base)* });
        quote!((#twin).__tightpack_record())
    }

    /// A twin would consume the base and skip its destructor. This takes the base's fields the way a literal
    /// does, after the values have been evaluated, and then assigns those.
    fn update(&self, base: &Expr) -> TokenStream {
        let (record, result) = (&self.record, Ident::new("record", Span::mixed_site()));
        let (mut values, mut names, mut assign) = (Vec::new(), Vec::new(), TokenStream::new());
        for (index, FieldValue { attrs, member, expr, .. }) in self.fields.iter().enumerate() {
            let name = format_ident!("value{index}", span = Span::mixed_site().located_at(expr.span()));
            let value = quote! {
                ::tightpack::__private::Meant::record(|#result| { let #record { .. } = #result; })
                    .field(|#result| &raw const #result.#member)
                    .value(::tightpack::__private::Given { value: #expr })
            };
            // A `cfg` may leave the field out.
            values.push(if attrs.is_empty() {
                value
            } else {
                quote!({ let #name = (); #(#attrs)* let #name = #value; #name })
            });
            assign.extend(quote!(#(#attrs)* { #result.#member = #name.for_record(&#result); }));
            names.push(name);
        }
        // Unlike `let`, `match` keeps the values' temporaries to the end of the statement.
        quote!((match (#(#values,)*) {
            (#(#names,)*) => {
                let mut #result = #record { ..#base };
                #assign
                #result
            }
        }))
    }
}
