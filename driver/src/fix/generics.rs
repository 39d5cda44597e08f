//! The generic arguments that `new!` needs, and that the literal of a plain struct leaves to inference.
//!
//! Before Rust 1.89, `_` cannot stand for a constant. So the values that the code suggests come next. The literal had one
//! type, so no other value compiles.

use syn::{AngleBracketedGenericArguments, Expr, GenericArgument};

use super::{draft::Context, syntax::range};
use crate::rust::records::{Parameter, Record};

/// Each list may cost a compilation.
const MOST_LISTS: usize = 8;

/// The lengths of the arrays that a literal gives its fields.
fn lengths(text: &str, literal: &Expr) -> Vec<String> {
    let values = match literal {
        Expr::Struct(literal) => Vec::from_iter(literal.fields.iter().map(|field| &field.expr)),
        Expr::Call(call) => Vec::from_iter(&call.args),
        _ => Vec::new(),
    };
    let length = |value: &Expr| match value {
        Expr::Array(array) => Some(array.elems.len().to_string()),
        Expr::Repeat(array) if matches!(*array.len, Expr::Lit(_)) => Some(text[range(&array.len)].into()),
        Expr::Repeat(array) => Some(format!("{{ {} }}", &text[range(&array.len)])),
        _ => None,
    };
    values.into_iter().filter_map(length).collect()
}

/// The argument at `index`, lifetimes aside, wherever `text` has arguments behind `name`.
fn written(text: &str, name: &str, index: usize) -> Vec<String> {
    let argument = |rest: &str| {
        let line = rest.trim_start_matches("::").lines().next().filter(|line| line.starts_with('<'))?;
        let parse = |(end, _)| syn::parse_str::<AngleBracketedGenericArguments>(&line[..=end]).ok();
        let list = line.match_indices('>').find_map(parse)?;
        let mut arguments = list.args.iter().filter(|it| !matches!(it, GenericArgument::Lifetime(_)));
        Some(line[range(arguments.nth(index)?)].to_owned())
    };
    text.split(name).skip(1).filter_map(argument).collect()
}

/// The lists to try behind the name in `literal`, such as `::<_, 3>`, best first.
pub fn arguments(cx: &Context, literal: &Expr, record: &Record) -> Vec<String> {
    let text = &cx.source.text;
    let mut guesses = vec![Vec::new()];
    for (index, parameter) in record.parameters.iter().enumerate() {
        let values = match parameter {
            Parameter::Type => vec!["_".to_owned()],
            Parameter::Constant => [lengths(text, literal), written(text, &record.name, index)].concat(),
        };
        let extended =
            guesses.iter().flat_map(|list| values.iter().map(|it| [list, &[it.clone()][..]].concat()));
        let mut longer = Vec::new();
        for list in extended {
            if longer.len() < MOST_LISTS && !longer.contains(&list) {
                longer.push(list);
            }
        }
        guesses = longer;
    }
    let inferred = vec!["_".to_owned(); record.parameters.len()];
    guesses.retain(|list| *list != inferred);
    [inferred].into_iter().chain(guesses).map(|list| format!("::<{}>", list.join(", "))).collect()
}
