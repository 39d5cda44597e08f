//! Mends the conflicts that arise because using a member borrows the whole record.

mod operands;
mod region;

use syn::{BinOp, Expr, Stmt};

use self::region::Region;
use super::{
    draft::{Context, Edit, Ways, insert},
    effects::any,
    syntax::{Node, Trail, range},
};
use crate::rust::{
    diagnostic::{Diagnostic, Span},
    records::Record,
};

/// Puts statements in front of the node at the end of a trail, if it is a statement, or if a block can take its place
/// because its temporaries end with it.
fn put_before(cx: &Context, trail: &Trail, statements: &[String]) -> Option<Vec<Edit>> {
    let [.., (_, outer), (at, node)] = trail else { return None };
    if let Node::Stmt(stmt) = node {
        let separator = cx.source.separator(at.start);
        let is_plain = !matches!(**stmt, Stmt::Item(_)) && !cx.source.of(stmt).starts_with("#[cfg");
        return is_plain.then(|| vec![insert(at.start, statements.join(&separator) + &separator)]);
    }
    let is_scope = match (outer, outer.expr()) {
        (Node::Arm(arm), _) => range(&arm.body) == *at,
        (_, Some(Expr::Closure(_))) => true,
        (_, Some(Expr::While(_) | Expr::If(_))) => {
            !any(node.expr()?, |it| matches!(it, Expr::Let(_))) || matches!(node.expr(), Some(Expr::If(_)))
        }
        (_, Some(Expr::Binary(it))) => {
            matches!(it.op, BinOp::And(_) | BinOp::Or(_)) && range(&it.right) == *at
        }
        _ => false,
    };
    is_scope.then(|| vec![insert(at.start, format!("{{ {} ", statements.join(" "))), insert(at.end, " }")])
}

pub fn mend(cx: &Context, error: &Diagnostic, records: &[Record]) -> Ways {
    let spans = error.spans.iter().filter(|span| span.file_name == error.primary().file_name);
    let is_use =
        |span: &&Span| span.is_primary || span.says("moved") || span.says("borrow") && !span.says("later");
    // The uses that conflict, from the one that rustc refuses.
    let mut uses: Vec<_> = spans.clone().filter(is_use).map(Span::range).collect();
    uses.sort_by_key(|at| (*at != error.primary().range(), at.start));
    let all: Vec<_> = spans.filter(|span| is_use(span) || span.says("later")).map(Span::range).collect();

    let region = Region::around(cx, &uses, &all, records);
    let hoisted = operands::hoist(cx, &uses).unwrap_or_default();
    let copies = region.iter().flat_map(Region::copies);
    let split = region.as_ref().map_err(String::clone).and_then(Region::split);
    let ways =
        hoisted.by_let.map(Ok).into_iter().chain(copies).chain(hoisted.by_match.map(Ok)).chain([split]);
    let ways: Vec<_> = ways.collect();
    match ways.first() {
        Some(Err(reason)) if ways.iter().all(Result::is_err) => Err(reason.clone()),
        _ => Ok(ways.into_iter().flatten().collect()),
    }
}
