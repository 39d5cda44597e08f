//! Puts the literal of a record inside `new!` or `constant!`.

use syn::{Expr, ExprStruct};

use super::{
    draft::{Context, Edit, Ways, insert},
    effects::{is_variable_place, variable},
    generics,
    site::field_name,
    syntax::{Node, last_name, mentions, range},
};
use crate::rust::records::Record;

/// `new!` takes all of `..base`, and drops the fields that it replaces at once. A literal leaves those in the
/// base. So where that shows, this names each field that comes from the base.
fn spell_out(cx: &Context, literal: &ExprStruct, record: &Record) -> Option<Edit> {
    let (dots, base) =
        (literal.dot2_token.as_ref()?, literal.rest.as_deref().filter(|it| is_variable_place(it))?);
    let is_given =
        |name: &str| literal.fields.iter().any(|it| field_name(&it.member).trim_start_matches("r#") == name);
    let mut rest: Vec<_> = record.fields.iter().filter(|field| !is_given(&field.name)).collect();
    // Members cannot be read once a field has moved.
    rest.sort_by_key(|field| !field.is_member);
    let place = cx.as_base(base);
    let fields: Vec<_> = rest.iter().map(|field| format!("{0}: {place}.{0}", field.name)).collect();
    Some(Edit { range: range(dots).start..range(base).end, text: fields.join(", ") })
}

pub fn mend(cx: &Context, record: &Record) -> Ways {
    let [.., (around, outer), (whole, node)] = cx.trail else { return Err("it is not in an item".into()) };
    let (path, literal) = match node.expr() {
        Some(Expr::Struct(literal)) => (&literal.path, Some(literal).filter(|it| it.rest.is_some())),
        Some(Expr::Call(call)) => match &*call.func {
            Expr::Path(callee) => (&callee.path, None),
            _ => return Err("it is not a literal".into()),
        },
        _ => return Err("it is not a literal".into()),
    };
    let has_arguments = path.segments.last().is_some_and(|last| !last.arguments.is_none());
    let mut arguments = node.expr().map(|it| generics::arguments(cx, it, record)).unwrap_or_default();
    match last_name(path) {
        name if record.parameters.is_empty() || has_arguments || name == "Self" => {
            arguments = vec![String::new()]
        }
        // With a base, `new!` can do without them.
        name if name == record.name => arguments.extend(literal.map(|_| String::new())),
        _ => arguments.insert(0, String::new()),
    }
    let way = |name: &str, arguments: &str| {
        let (call, mut edits) = (format!("tightpack::{name}!"), vec![insert(range(path).end, arguments)]);
        match outer.expr() {
            Some(Expr::Paren(_)) => edits.push(insert(around.start, call)),
            _ => edits.extend([insert(whole.start, call + "("), insert(whole.end, ")")]),
        }
        edits
    };

    let given =
        literal.iter().flat_map(|it| &it.fields).filter_map(|it| record.field(&field_name(&it.member)));
    let replaced: Vec<_> = given.filter(|field| !field.is_member && !record.is_copy).collect();
    let scope = cx.trail.iter().rfind(|(_, node)| {
        matches!(node, Node::Function(..) | Node::Constant) || matches!(node.expr(), Some(Expr::Closure(_)))
    });
    let is_used_later = |base: &Expr| {
        let later = &cx.source.text[whole.end..scope.map_or(whole.end, |(range, _)| range.end)];
        variable(base).is_none_or(|name| mentions(later, &name) > 0)
    };
    let keeps_base =
        !replaced.is_empty() && literal.and_then(|it| it.rest.as_deref()).is_some_and(is_used_later);
    // Each is a macro, and whether the base is spelled out. A reference is `'static` only if it is to a constant.
    let forms = match scope {
        _ if replaced.iter().any(|field| field.may_have_destructor) => &[("new", true)][..],
        Some((_, Node::Constant)) if literal.is_some() => &[("constant", false)],
        _ if keeps_base => &[("new", true), ("new", false), ("constant", false)],
        _ => &[("new", false), ("new", true), ("constant", false)],
    };
    let mut ways = Vec::new();
    for (&(name, is_spelled_out), arguments) in
        forms.iter().flat_map(|form| arguments.iter().map(move |it| (form, it)))
    {
        match literal.filter(|_| is_spelled_out).and_then(|literal| spell_out(cx, literal, record)) {
            None if is_spelled_out => {}
            fields => ways.push(way(name, arguments).into_iter().chain(fields).collect()),
        }
    }
    if ways.is_empty() {
        return Err("`new!` would drop a field of the base sooner; put the base in a variable".into());
    }
    Ok(ways)
}
