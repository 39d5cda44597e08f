//! Turns a construct that cannot take the edit into a `match` or a `matches!` that can. The next round edits that.

use std::ops::Range;

use syn::{Expr, ExprIf, ExprLet, Local, PatOr};

use super::{
    fields::tuple,
    host::{Form, Host},
};
use crate::fix::{
    draft::{Context, Edit, Ways, edited, insert, replace},
    effects::{any, bindings, has_temporaries, is_place},
    syntax::{Source, covers, range},
};

/// `A | B => x` becomes `A => x, B => x`, so that each has its own guard and bindings.
pub fn alternatives(cx: &Context, host: &Host, or: &PatOr) -> Ways {
    let each = |whole: Range<usize>| {
        let case = |case| edited(&cx.source.text, whole.clone(), [&replace(or, cx.source.of(case))]);
        or.cases.iter().map(case).collect::<Vec<_>>()
    };
    let (range, text) = match host.form {
        Form::Arm(arm) if !cx.source.of(arm).contains("static ") => {
            let whole = host.range.start..range(&arm.body).end;
            let end = if arm.comma.is_none() && !matches!(*arm.body, Expr::Block(_)) { "," } else { "" };
            (whole.clone(), each(whole).join(&format!(",{}", cx.source.separator(host.range.start))) + end)
        }
        Form::Matches(call) if is_place(&call.scrutinee) => {
            let is_operand = matches!(
                cx.trail.iter().rev().filter_map(|it| it.1.expr()).nth(1),
                Some(
                    Expr::Binary(_)
                        | Expr::Unary(_)
                        | Expr::Cast(_)
                        | Expr::MethodCall(_)
                        | Expr::Reference(_)
                )
            );
            let text = each(host.range.clone()).join(" || ");
            (host.range.clone(), if is_operand { format!("({text})") } else { text })
        }
        Form::If(around, test) => return if_let(cx, around, test),
        _ => return Err("it is one of several alternatives; give each its own `match` arm".into()),
    };
    Ok(vec![vec![Edit { range, text }]])
}

/// `if let P = x { a } else { b }` becomes `match x { P => { a } _ => { b } }`.
pub fn if_let(cx: &Context, around: &ExprIf, test: &ExprLet) -> Ways {
    // Edition 2024 drops the temporaries of the condition before the `else`, and a `match` does not.
    if range(&around.cond) != range(test) || cx.edition >= "2024" && !is_place(&test.expr) {
        return Err("its `if let` cannot become a `match`; write one by hand".into());
    }
    let (start, block) = (range(&around.if_token).start, range(&around.then_branch));
    let is_else_if = cx.source.text[..start].trim_end().ends_with("else");
    let (open, close) = if is_else_if { ("{ ", " } }") } else { ("", " }") };
    let mut edits = vec![
        Edit { range: start..range(&test.expr).start, text: format!("{open}match ") },
        Edit {
            range: range(&test.expr).end..block.start,
            text: format!(" {{ {} => ", cx.source.of(&test.pat)),
        },
    ];
    match &around.else_branch {
        Some((word, other)) => edits.extend([replace(word, "_ =>"), insert(range(other).end, close)]),
        None => edits.push(insert(block.end, format!(" _ => {{}}{close}"))),
    }
    Ok(vec![edits])
}

/// `let P = x;` becomes `let (a, b) = match x { P => (a, b) };`, which drops what is left of `x` at the same time.
pub fn local(cx: &Context, host: &Host, local: &Local, by_value: Range<usize>) -> Ways {
    let Some(init) = local.init.as_ref().filter(|_| !host.has_type) else {
        return Err("its `let` has a type, and would have to become a `match`".into());
    };
    // In `let _ = (a, &f());`, the value of `f()` lives to the end of the block.
    let is_call = matches!(*init.expr, Expr::Call(_) | Expr::MethodCall(_) | Expr::Try(_) | Expr::Await(_));
    if !is_call && any(&init.expr, |it| matches!(it, Expr::Reference(_)) && has_temporaries(it)) {
        return Err("its `let` keeps a temporary, and would have to become a `match`".into());
    }
    let bound = bindings(host.pattern);
    let is_mut = |it: &&syn::PatIdent| it.mutability.is_some() && it.by_ref.is_none();
    let outer =
        tuple(bound.iter().map(|it| format!("{}{}", if is_mut(&it) { "mut " } else { "" }, it.ident)));
    let values = tuple(bound.iter().map(|it| it.ident.to_string()));
    let needless = bound.iter().filter(is_mut).filter(|it| covers(&by_value, &range(it)));
    let needless: Vec<_> = needless
        .map(|it| Edit { range: range(it).start..range(&it.ident).start, text: String::new() })
        .collect();
    let inner = edited(&cx.source.text, range(host.pattern), &needless);
    let (outer, open, close) = match init.diverge {
        Some(_) => {
            (format!("Some({outer})"), "(match ", format!(" {{ {inner} => Some({values}), _ => None }})"))
        }
        None => (outer, "match ", format!(" {{ {inner} => {values} }}")),
    };
    Ok(vec![vec![
        replace(host.pattern, outer),
        insert(range(&init.expr).start, open),
        insert(range(&init.expr).end, close),
    ]])
}

/// The arm that a `match` lacks since guards have taken the place of its patterns. `at` is its scrutinee.
pub fn last_arm(source: &Source, at: Range<usize>, is_edited: impl Fn(usize) -> bool) -> Option<Edit> {
    let trail = source.trail(at);
    let around = trail.iter().rev().filter_map(|it| it.1.expr()).nth(1);
    let Some(Expr::Match(around)) = around else { return None };
    let has_new_guard =
        |arm: &syn::Arm| matches!(&arm.pat, syn::Pat::Guard(it) if is_edited(range(&it.guard).start));
    let last = around.arms.last().filter(|_| around.arms.iter().any(has_new_guard))?;
    let comma = if last.comma.is_none() && !matches!(*last.body, Expr::Block(_)) { "," } else { "" };
    Some(insert(
        range(last).end,
        format!("{comma}{}_ => unreachable!(),", source.separator(range(last).start)),
    ))
}
