//! Evaluates the operands of an assignment or a call before it borrows the record.
//!
//! ```text
//! all[next()].v += all[0].a * dt;
//! let index = next(); let change = all[0].a * dt; all[index].v += change;
//! ```
//!
//! They keep their order. One stays in its place only if those that pass it cannot change its value.

use std::ops::Range;

use syn::{Expr, Stmt};

use super::put_before;
use crate::fix::{
    draft::{Context, Edit, edited, insert, replace},
    effects::{any, assigns, base, has_effects, has_temporaries, is_place, parts, root, variable, written},
    site::field_name,
    syntax::{Node, covers, mentions, range},
};

/// What is evaluated on the way to an assignment or a call.
enum Step<'a> {
    /// A value, and a name for it.
    Value(&'a Expr, &'static str),
    /// A place that is assigned to or borrowed, after its indices.
    Place(&'a Expr),
}

fn place<'a>(whole: &'a Expr, steps: &mut Vec<Step<'a>>) {
    let indices = parts(whole)
        .into_iter()
        .filter_map(|it| if let Expr::Index(it) = it { Some(&*it.index) } else { None });
    steps.extend(indices.map(|index| Step::Value(index, "index")).chain([Step::Place(whole)]));
}

fn argument<'a>(expr: &'a Expr, steps: &mut Vec<Step<'a>>) {
    match expr {
        Expr::Reference(it) if matches!(root(&it.expr), Expr::Path(_)) => place(&it.expr, steps),
        _ => steps.push(Step::Value(expr, "value")),
    }
}

/// The steps of an expression in their order, if that is known. `first` and `second` are the uses that conflict.
fn steps<'a>(expr: &'a Expr, first: &Range<usize>, second: &Range<usize>) -> Option<Vec<Step<'a>>> {
    let mut steps = Vec::new();
    match expr {
        Expr::Assign(it) => {
            steps.push(Step::Value(&it.right, "value"));
            place(&it.left, &mut steps);
        }
        // On numbers, the right side comes first. It can conflict with the left one only if it comes last.
        Expr::Binary(it) if assigns(&it.op) => {
            let is_right_last = covers(&range(&it.left), first) && covers(&range(&it.right), second);
            if !is_right_last && (has_effects(&it.left) || has_effects(&it.right)) {
                return None;
            }
            place(&it.left, &mut steps);
            steps.push(Step::Value(&it.right, "change"));
        }
        Expr::MethodCall(it) => {
            place(&it.receiver, &mut steps);
            it.args.iter().for_each(|it| argument(it, &mut steps));
        }
        Expr::Call(it) => {
            place(&it.func, &mut steps);
            it.args.iter().for_each(|it| argument(it, &mut steps));
        }
        Expr::Reference(_) => argument(expr, &mut steps),
        _ => return None,
    }
    Some(steps)
}

/// Whether evaluating `later` may change what `earlier` reads.
fn may_change(cx: &Context, later: &Expr, earlier: &Expr) -> bool {
    let text = cx.source.of(later);
    let is_changed = |name: String| {
        let is_root = |place: &Expr| variable(root(place)).as_ref() == Some(&name);
        let is_static =
            name.starts_with(char::is_uppercase) && cx.source.text.contains(&format!("static mut {name}"));
        is_static
            || any(later, |expr| match expr {
                Expr::MethodCall(it) => is_root(&it.receiver),
                Expr::Macro(_) | Expr::Block(_) | Expr::Unsafe(_) | Expr::Match(_) | Expr::If(_) => {
                    mentions(cx.source.of(expr), &name) > 0
                }
                _ => written(expr).is_some_and(is_root),
            })
    };
    // What lies behind a variable can also change through a copy of it.
    let is_reached = |place: &Expr| {
        variable(root(place)).is_none_or(|name| mentions(text, &name) > 0 || text.contains("unsafe"))
    };
    let is_behind = |expr: &Expr| base(expr).is_some() && !matches!(expr, Expr::Paren(_)) && is_reached(expr);
    has_effects(later) && any(earlier, |expr| variable(expr).is_some_and(is_changed) || is_behind(expr))
}

/// Whether `inner` is the first thing that `outer` evaluates, and it always does so.
fn comes_first(outer: &Node, inner: &Range<usize>) -> bool {
    let first = match (outer, outer.expr()) {
        (Node::Stmt(stmt), _) => match &**stmt {
            Stmt::Local(local) => local.init.as_ref().map(|init| &*init.expr),
            Stmt::Expr(expr, _) => Some(expr),
            Stmt::Item(_) | Stmt::Macro(_) => None,
        },
        (_, Some(Expr::Assign(it))) => Some(&*it.right),
        (_, Some(Expr::Binary(it))) if !assigns(&it.op) => Some(&*it.left),
        (_, Some(Expr::MethodCall(it))) => Some(&*it.receiver),
        (_, Some(Expr::Call(it))) if matches!(*it.func, Expr::Path(_)) => it.args.first(),
        (_, Some(Expr::Match(it))) => Some(&*it.expr),
        (_, Some(Expr::If(it))) => Some(&*it.cond),
        (_, Some(Expr::ForLoop(it))) => Some(&*it.expr),
        (_, Some(Expr::Paren(_) | Expr::Try(_) | Expr::Cast(_) | Expr::Unary(_) | Expr::Field(_))) => {
            return true;
        }
        (_, Some(Expr::Reference(_) | Expr::Return(_) | Expr::Let(_))) => return true,
        _ => None,
    };
    first.is_some_and(|first| range(first) == *inner)
}

/// The values to evaluate early, so that the one with the second use is among them.
fn choose<'a>(
    cx: &Context,
    steps: &[Step<'a>],
    first: &Range<usize>,
    second: &Range<usize>,
) -> Option<Vec<(&'a Expr, &'static str)>> {
    let last = steps.iter().position(
        |step| matches!(step, Step::Value(it, _) if covers(&range(it), second) && !covers(&range(it), first)),
    )?;
    let mut early = Vec::<(&Expr, _)>::new();
    for (index, step) in steps[..=last].iter().enumerate().rev() {
        let is_passed_badly = |expr: &Expr| early.iter().any(|(later, _)| may_change(cx, later, expr));
        match *step {
            Step::Value(expr, _) if index == last && variable(expr).is_some() => return None,
            Step::Value(expr, _) if index < last && covers(&range(expr), first) => return None,
            Step::Value(expr, name) => {
                let is_inert =
                    is_place(expr) || matches!(expr, Expr::Lit(_)) || name == "index" && !has_effects(expr);
                if index == last || !is_inert || is_passed_badly(expr) {
                    early.push((expr, name));
                }
            }
            // Nothing could change a place while it was borrowed, but its variable could be pointed elsewhere.
            Step::Place(expr) => {
                let is_borrowed = range(expr).start <= first.end && first.start <= range(expr).end;
                let assigns_root = |it: &Expr| {
                    written(it).and_then(variable).is_some_and(|it| Some(it) == variable(root(expr)))
                };
                let is_moved = early.iter().any(|(later, _)| any(later, assigns_root));
                if !matches!(root(expr), Expr::Path(_)) || is_moved || !is_borrowed && is_passed_badly(expr) {
                    return None;
                }
            }
        }
    }
    early.reverse();
    Some(early)
}

/// The two ways to evaluate operands early.
#[derive(Default)]
pub struct Hoisted {
    pub by_let: Option<Vec<Edit>>,
    /// A `match` evaluates them right where they were, and keeps their temporaries as long.
    pub by_match: Option<Vec<Edit>>,
}

/// `uses` starts with the one that rustc refuses.
pub fn hoist(cx: &Context, uses: &[Range<usize>]) -> Option<Hoisted> {
    let [second, first, ..] = uses else { return None };
    let (depth, early) = cx.trail.iter().enumerate().rev().find_map(|(depth, (at, node))| {
        let steps = steps(node.expr().filter(|_| covers(at, first))?, first, second)?;
        Some((depth, choose(cx, &steps, first, second)?))
    })?;
    let whole = &cx.trail[depth].0;
    if cx.source.text[whole.clone()].contains("$(") {
        return None;
    }
    let (mut names, mut values, mut edits) = (Vec::<String>::new(), Vec::new(), Vec::new());
    for &(expr, wish) in &early {
        let wish = if let Expr::Field(it) = expr { field_name(&it.member) } else { wish.into() };
        let name = cx.source.fresh_names(cx.trail, &wish).find(|name| !names.contains(name))?;
        values.push(cx.source.of(if let Expr::Paren(it) = expr { &*it.expr } else { expr }));
        edits.push(replace(expr, &name));
        names.push(name);
    }
    let is_first = |depth: &usize| comes_first(&cx.trail[depth - 1].1, &cx.trail[*depth].0);
    let outermost = (1..=depth).rev().find(|depth| !is_first(depth))?;
    let lets: Vec<_> =
        names.iter().zip(&values).map(|(name, value)| format!("let {name} = {value};")).collect();
    let before = (outermost..=depth).find_map(|depth| put_before(cx, &cx.trail[..=depth], &lets));
    if let Some(before) = before.filter(|_| !early.iter().any(|(expr, _)| has_temporaries(expr))) {
        return Some(Hoisted { by_let: Some(before.into_iter().chain(edits).collect()), by_match: None });
    }
    // The arm would end the temporaries that are left in it.
    syn::parse_str(&edited(&cx.source.text, whole.clone(), &edits))
        .ok()
        .filter(|rest| !has_temporaries(rest))?;
    let open = format!("match ({},) {{ ({},) => ", values.join(", "), names.join(", "));
    edits.extend([insert(whole.start, open), insert(whole.end, " }")]);
    Some(Hoisted { by_let: None, by_match: Some(edits) })
}
