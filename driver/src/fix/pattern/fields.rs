//! Turns the fields of a record's pattern into tests and `let`s.

use syn::{
    Expr, Lit, Pat, PatLit, UnOp,
    visit::{self, Visit},
};

use super::Mode;
use crate::{
    fix::{
        draft::{Context, Edit, edited, replace},
        effects::{Walk, bindings, variable},
        site::field_name,
        syntax::{last_name, mentions, range},
    },
    rust::records::Record,
};

/// A field that the pattern binds, and a `let` will.
pub struct Read {
    pub field: String,
    pub is_member: bool,
    pub mode: Mode,
    /// The pattern of that `let`, and the names in it.
    pattern: String,
    pub names: Vec<String>,
    is_refutable: bool,
}

#[derive(Default)]
pub struct Fields<'a> {
    /// The plain fields that stay in the pattern.
    pub kept: Vec<(String, &'a Pat)>,
    pub reads: Vec<Read>,
    /// The members that have to match a pattern.
    tested: Vec<(String, &'a Pat)>,
}

/// Whether a member can fail to match. The only enum with fields that can be packed is `Option`.
fn is_refutable(pattern: &Pat) -> bool {
    struct Search(bool);
    impl Visit<'_> for Search {
        fn visit_pat(&mut self, pattern: &Pat) {
            self.0 |= match pattern {
                Pat::Ident(it) => it.ident.to_string().starts_with(char::is_uppercase),
                Pat::TupleStruct(it) => last_name(&it.path) == "Some",
                Pat::Wild(_)
                | Pat::Rest(_)
                | Pat::Struct(_)
                | Pat::Tuple(_)
                | Pat::Slice(_)
                | Pat::Paren(_) => false,
                _ => true,
            };
            visit::visit_pat(self, pattern);
        }
    }
    let mut search = Search(false);
    search.visit_pat(pattern);
    search.0
}

/// The fields that a pattern names, without those that it ignores.
pub fn named<'a>(pattern: &'a Pat, record: &Record) -> Result<Vec<(String, &'a Pat)>, String> {
    let (mut fields, has_rest): (Vec<_>, _) = match pattern {
        Pat::Struct(it) if it.fields.iter().all(|field| field.attrs.is_empty()) => (
            it.fields.iter().map(|field| (field_name(&field.member), &*field.pat)).collect(),
            it.rest.is_some(),
        ),
        Pat::TupleStruct(it) => {
            let rest = it.elems.iter().position(|it| matches!(it, Pat::Rest(_)));
            let index = |at: usize| match rest {
                Some(rest) if at > rest => (at + record.fields.len()).saturating_sub(it.elems.len()),
                _ => at,
            };
            let given = it.elems.iter().enumerate().filter(|(at, _)| Some(*at) != rest);
            (given.map(|(at, pat)| (index(at).to_string(), pat)).collect(), rest.is_some())
        }
        _ => return Err("one of its fields has an attribute".into()),
    };
    if fields.len() > record.fields.len() || !has_rest && fields.len() < record.fields.len() {
        return Err("it does not have the fields of the record".into());
    }
    fields.retain(|(_, pattern)| !matches!(pattern, Pat::Wild(_)));
    Ok(fields)
}

pub fn tuple(items: impl IntoIterator<Item = String>) -> String {
    let items = Vec::from_iter(items);
    if let [one] = &items[..] { one.clone() } else { format!("({})", items.join(", ")) }
}

impl<'a> Fields<'a> {
    pub fn new(
        cx: &Context,
        named: &[(String, &'a Pat)],
        record: &Record,
        mode: Mode,
    ) -> Result<Self, String> {
        let mut fields = Fields::default();
        let has_member = named.iter().any(|(name, _)| record.has_member(name));
        for (field, pattern) in named.iter().cloned() {
            let (is_member, bound) = (record.has_member(&field), bindings(pattern));
            // A binding of the whole field, as in `a`, `ref mut a` and `a @ 1..=5`.
            let whole = bound.first().filter(|it| bound.len() == 1 && range(it) == range(pattern));
            if !is_member && (!has_member || whole.is_none_or(|it| it.subpat.is_some())) {
                fields.kept.push((field, pattern));
                continue;
            }
            let is_refutable = bound.is_empty() || is_refutable(pattern);
            fields.tested.extend(is_refutable.then(|| (field.clone(), pattern)));
            let (mode, text) = match whole.map(|it| (it.by_ref.is_some(), it.mutability.is_some(), &it.ident))
            {
                Some((true, is_mut, name)) => {
                    (if is_mut { Mode::Unique } else { Mode::Shared }, name.to_string())
                }
                Some((false, true, name)) => (Mode::Value, format!("mut {name}")),
                Some((false, false, name)) => (mode, name.to_string()),
                None if bound.is_empty() => continue,
                None if bound.iter().any(|it| it.by_ref.is_some()) => {
                    return Err("it has `ref` inside a member".into());
                }
                None => (mode, cx.source.of(pattern).into()),
            };
            let names = bound.iter().map(|it| it.ident.to_string()).collect();
            let is_refutable = is_refutable && whole.is_none();
            fields.reads.push(Read { field, is_member, mode, pattern: text, names, is_refutable });
        }
        Ok(fields)
    }

    /// The condition that the members of `subject` match.
    pub fn test(&self, cx: &Context, subject: &str) -> Option<String> {
        let test = |(field, pattern): &(String, &Pat)| match pattern {
            Pat::Lit(PatLit { lit: Lit::Bool(it), .. }) => {
                format!("{}{subject}.{field}", if it.value { "" } else { "!" })
            }
            Pat::Lit(it) => format!("{subject}.{field} == {}", cx.source.of(it)),
            _ => format!("matches!({subject}.{field}, {})", without_bindings(cx, pattern)),
        };
        Some(self.tested.iter().map(test).collect::<Vec<_>>().join(" && ")).filter(|it| !it.is_empty())
    }

    /// A guard with the fields of `subject` in place of their bindings.
    pub fn guard(&self, cx: &Context, guard: &Expr, subject: &str) -> String {
        let (text, mut edits) = (cx.source.of(guard), Vec::<Edit>::new());
        let is_used = |read: &&Read| read.names.iter().any(|name| mentions(text, name) > 0);
        let used: Vec<_> = self.reads.iter().filter(is_used).collect();
        let mut walk = Walk::new(|expr: &Expr| {
            let (inner, is_deref) = match expr {
                Expr::Unary(it) if matches!(it.op, UnOp::Deref(_)) => (&*it.expr, true),
                _ => (expr, false),
            };
            let is_new = edits.last().is_none_or(|last| last.range.end < range(expr).end);
            let name = variable(inner).filter(|_| is_new);
            let Some(read) =
                used.iter().find(|it| Some(it.pattern.trim_start_matches("mut ")) == name.as_deref())
            else {
                return;
            };
            match (read.mode, is_deref) {
                (Mode::Value, true) => {}
                (Mode::Value, false) | (_, true) => {
                    edits.push(replace(expr, format!("{subject}.{}", read.field)))
                }
                (_, false) => edits.push(replace(expr, format!("(&{subject}.{})", read.field))),
            }
        });
        walk.visit_expr(guard);
        if edits.len()
            == used.iter().flat_map(|read| &read.names).map(|name| mentions(text, name)).sum::<usize>()
        {
            let text = edited(&cx.source.text, range(guard), &edits);
            let is_or = matches!(guard, Expr::Binary(it) if matches!(it.op, syn::BinOp::Or(_)));
            return if is_or && !self.tested.is_empty() { format!("({text})") } else { text };
        }
        // A guard only ever reads its bindings.
        let values = used.iter().map(|read| {
            format!("{}{subject}.{}", if read.mode == Mode::Value { "" } else { "&" }, read.field)
        });
        format!("{{ {} {text} }}", bind(&used, values))
    }
}

fn without_bindings(cx: &Context, pattern: &Pat) -> String {
    let erase = |it: &syn::PatIdent| match &it.subpat {
        Some((_, inner)) => Edit { range: range(it).start..range(inner).start, text: String::new() },
        // In `Arrow { x, .. }` the name is also the field's.
        None if is_shorthand(pattern, it) => replace(it, format!("{}: _", it.ident)),
        None => replace(it, "_"),
    };
    edited(&cx.source.text, range(pattern), &bindings(pattern).iter().map(erase).collect::<Vec<_>>())
}

fn is_shorthand(pattern: &Pat, binding: &syn::PatIdent) -> bool {
    struct Search(std::ops::Range<usize>, bool);
    impl Visit<'_> for Search {
        fn visit_field_pat(&mut self, field: &syn::FieldPat) {
            self.1 |= field.colon_token.is_none() && range(&field.pat) == self.0;
            visit::visit_field_pat(self, field);
        }
    }
    let mut search = Search(range(binding), false);
    search.visit_pat(pattern);
    search.1
}

/// One `let` for all, so that no binding hides the subject from the others.
fn bind(reads: &[&Read], values: impl IntoIterator<Item = String>) -> String {
    let otherwise = if reads.iter().any(|read| read.is_refutable) { " else { unreachable!() }" } else { "" };
    format!("let {} = {}{otherwise};", tuple(reads.iter().map(|read| read.pattern.clone())), tuple(values))
}

/// The opposite of what [`Fields::test`] gives.
pub fn negated(test: &str) -> String {
    match test.strip_prefix('!') {
        _ if test.contains(" && ") => format!("!({test})"),
        Some(rest) => rest.into(),
        None if test.starts_with("matches!") || !test.contains(" == ") => format!("!{test}"),
        None => test.replacen(" == ", " != ", 1),
    }
}

/// The statements that read from `subject`. `parts` is a free name.
pub fn statements(mut reads: Vec<&Read>, subject: &str, parts: &str) -> Vec<String> {
    // Members cannot be read once a field has moved, or is borrowed. They have no destructors, so their order is free.
    reads.sort_by_key(|read| !(read.is_member && read.mode == Mode::Value));
    let others = reads.iter().filter(|read| !(read.is_member && read.mode == Mode::Value));
    let needs_split = others.clone().count() > 1
        && others.clone().any(|read| read.is_member)
        && others.clone().any(|read| read.mode == Mode::Unique);
    let values = reads.iter().map(|Read { field, mode, .. }| match (needs_split, mode) {
        (false, Mode::Value) => format!("{subject}.{field}"),
        (false, Mode::Shared) => format!("&{subject}.{field}"),
        (false, Mode::Unique) => format!("&mut {subject}.{field}"),
        (true, Mode::Value) => format!("*{parts}.{field}"),
        (true, Mode::Shared) => format!("&*{parts}.{field}"),
        (true, Mode::Unique) => format!("{parts}.{field}"),
    });
    let split = needs_split.then(|| format!("let {parts} = tightpack::split!({subject});"));
    split.into_iter().chain((!reads.is_empty()).then(|| bind(&reads, values))).collect()
}
