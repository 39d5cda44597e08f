//! Rewrites the uses of a record throughout the statements of a conflict: to read a copy, or to go through `split!`.
//!
//! ```text
//!                              let drag = p.drag;           let parts = tightpack::split!(p);
//! let s = &mut p.speed;        let s = &mut p.speed;        let s = &mut *parts.speed;
//! s.0 *= p.drag;               s.0 *= drag;                 s.0 *= *parts.drag;
//! ```
//!
//! Both need each mention of the record's variable in those statements to be understood. The copy is not `mut`, so
//! rustc confirms that all that it replaces are reads.

use std::ops::Range;

use syn::{BinOp, Block, Expr, ExprField, Local, Stmt, visit::Visit};

use super::put_before;
use crate::{
    fix::{
        draft::{Context, Edit, replace},
        effects::{Walk, assigns, base, bindings, is_place, parts, root, variable, written},
        site::{field_name, member_at},
        syntax::{Node, covers, mentions, range},
    },
    rust::records::Record,
};

pub struct Region<'a> {
    cx: &'a Context<'a>,
    /// The nodes down to its first statement.
    trail: Vec<(Range<usize>, Node)>,
    range: Range<usize>,
    /// Its expressions, outside in.
    exprs: Vec<(&'a Range<usize>, &'a Expr)>,
    /// The names that it binds, and the text of the macro calls in it that cannot be read.
    bound: Vec<String>,
    unread: String,
    /// The members in the conflict, as `record.member`.
    members: Vec<ExprField>,
    records: &'a [Record],
}

/// Whether two places of one variable may share bytes.
fn may_overlap(a: &Expr, b: &Expr) -> bool {
    let names = |place| {
        parts(place)
            .into_iter()
            .filter_map(|it| if let Expr::Field(it) = it { Some(field_name(&it.member)) } else { None })
    };
    names(a).zip(names(b)).all(|(a, b)| a == b)
}

fn is_conditional(node: &Node) -> bool {
    match node.expr() {
        Some(Expr::Binary(it)) => matches!(it.op, BinOp::And(_) | BinOp::Or(_)),
        Some(expr) => matches!(expr, Expr::Closure(_)),
        None => matches!(node, Node::Block(_) | Node::Arm(_) | Node::Macro(_)),
    }
}

/// The statements that touch `part`. If the first keeps a borrow in a variable, they go on to its last use.
fn statements(cx: &Context, block: &Block, part: &Range<usize>) -> Vec<Stmt> {
    let names = |stmt: &Stmt| match stmt {
        Stmt::Local(local) => bindings(&local.pat).iter().map(|it| it.ident.to_string()).collect(),
        _ => Vec::new(),
    };
    let stmts = &block.stmts[block.stmts.partition_point(|it| range(it).end <= part.start)..];
    let mut count = stmts.partition_point(|it| range(it).start < part.end);
    if let [first @ Stmt::Local(Local { init: Some(init), .. }), rest @ ..] = stmts
        && let (Expr::Reference(_), [held]) = (&*init.expr, &names(first)[..])
    {
        let scope = Vec::from_iter(rest.iter().take_while(|it| !names(it).contains(held)));
        count = count.max(
            scope.iter().rposition(|it| mentions(cx.source.of(it), held) > 0).map_or(0, |last| last + 2),
        );
    }
    stmts[..count].to_vec()
}

impl<'a> Region<'a> {
    /// The statements that hold `all` spans of an error, from the first of the `uses` that conflict.
    pub fn around(
        cx: &'a Context,
        uses: &[Range<usize>],
        all: &[Range<usize>],
        records: &'a [Record],
    ) -> Result<Self, String> {
        let start = all.iter().map(|at| at.start).min().unwrap_or_default();
        let whole = start..all.iter().map(|at| at.end).max().unwrap_or_default();
        let mut trail = cx.source.trail(whole.clone());

        let mut walk = Walk::new(|_: &Expr| {});
        let range = loop {
            let (at, node) = trail.last().ok_or("its parts are not in one function")?;
            if let Node::Block(block) = node {
                let stmts = statements(cx, block, &whole);
                let (first, last) =
                    stmts.first().zip(stmts.last()).ok_or("its parts are not in one function")?;
                stmts.iter().for_each(|it| walk.visit_stmt(it));
                trail.push((range(first), Node::Stmt(first.clone().into())));
                break range(first).start..range(last).end;
            }
            if let Some(expr) = node.expr().filter(|_| put_before(cx, &trail, &[]).is_some()) {
                walk.visit_expr(expr);
                break at.clone();
            }
            trail.pop();
        };
        let bound = walk.bindings.iter().map(|it| it.ident.to_string()).collect();
        let unread = walk.unread.iter().map(|it| cx.source.of(it)).collect();
        let mut members: Vec<_> =
            uses.iter().filter_map(|at| member_at(cx.source, at.clone(), records)).collect();
        members.dedup_by_key(|member| cx.source.of(member));
        if members.is_empty() {
            return Err("it arises between a macro and its arguments".into());
        }
        Ok(Region {
            cx,
            trail,
            exprs: cx.source.exprs(range.clone()).collect(),
            range,
            bound,
            unread,
            members,
            records,
        })
    }

    /// The expression around another.
    fn parent(&self, expr: &Expr) -> Option<&Expr> {
        let at = range(expr);
        self.exprs.iter().rev().find(|(it, _)| covers(it, &at) && **it != at).map(|it| it.1)
    }

    /// The largest places in the region that start with a variable.
    fn places(&self, name: String) -> impl Iterator<Item = &Expr> {
        let is_part =
            |expr: &Expr| self.parent(expr).and_then(base).is_some_and(|it| range(it) == range(expr));
        self.exprs
            .iter()
            .map(|it| it.1)
            .filter(move |it| variable(root(it)).as_ref() == Some(&name) && !is_part(it))
    }

    /// Whether a place is certainly only read.
    fn is_read(&self, place: &Expr) -> bool {
        match self.parent(place) {
            Some(Expr::Binary(it)) => !assigns(&it.op) || range(&it.right) == range(place),
            Some(Expr::Assign(it)) => range(&it.right) == range(place),
            Some(Expr::MethodCall(it)) => range(&it.receiver) != range(place),

            Some(parent) if written(parent).is_some_and(|it| range(it) == range(place)) => false,
            _ => mentions(&self.cx.source.text[self.range.clone()], "ref") == 0,
        }
    }

    /// The places that start as `record` does, if it means the same at the start of the region and throughout.
    fn mentions_of(&self, record: &Expr) -> Result<Vec<&Expr>, String> {
        let text = self.cx.source.of(record);
        let name = variable(root(record))
            .filter(|_| is_place(record))
            .ok_or(format!("`{text}` has a call in it"))?;
        let code = &self.cx.source.text[self.range.clone()];
        if mentions(code, "unsafe") > 0 || code.contains('$') || mentions(&self.unread, &name) > 0 {
            return Err("its statements have `unsafe`, or a macro that cannot be read".into());
        }
        // The largest places in its indices.
        let is_input = |(at, it): &(&Range<usize>, &Expr)| {
            self.parent(it).and_then(base).is_none_or(|base| range(base) != **at) && **at != range(record)
        };
        for (_, input) in self.cx.source.exprs(range(record)).filter(is_input) {
            let Some(index) = variable(root(input)) else { continue };
            let is_written = self.places(index.clone()).any(|it| {
                may_overlap(it, input) && !(self.is_read(it) && parts(it).len() >= parts(input).len())
            });
            if is_written || self.bound.contains(&index) || mentions(&self.unread, &index) > 0 {
                return Err(format!("`{}` may change between the two uses", self.cx.source.of(input)));
            }
        }
        // An index may be out of bounds, and a pointer null, where the program did not use it.
        let may_fail = parts(record).iter().any(|it| matches!(it, Expr::Index(_) | Expr::Unary(_)));
        let is_used_at_once = |at: &Range<usize>| {
            let trail = self.cx.source.trail(at.clone());
            covers(&self.trail[self.trail.len() - 1].0, at)
                && !trail.iter().skip(self.trail.len()).any(|(_, node)| is_conditional(node))
        };
        if may_fail
            && !self
                .exprs
                .iter()
                .any(|&(at, _)| self.cx.source.text[at.clone()] == *text && is_used_at_once(at))
        {
            return Err(format!("`{text}` would be evaluated where it was not"));
        }
        if self.bound.contains(&name) {
            return Err(format!("`{name}` is bound between the two uses"));
        }
        Ok(self.places(name).collect())
    }

    fn finish(&self, statement: String, edits: Vec<Edit>) -> Result<Vec<Edit>, String> {
        let before = put_before(self.cx, &self.trail, &[statement]).ok_or("its statement has a `cfg`")?;
        Ok(before.into_iter().chain(edits).collect())
    }

    fn copy(&self, field: &ExprField) -> Result<Vec<Edit>, String> {
        let (source, place) = (self.cx.source, Expr::Field(field.clone()));
        let (text, name) = (source.of(field), source.fresh_name(self.cx.trail, &field_name(&field.member)));
        let mut edits = Vec::new();
        for mention in self.mentions_of(&field.base)?.into_iter().filter(|it| may_overlap(it, &place)) {
            let is_written =
                self.parent(mention).and_then(written).is_some_and(|it| range(it) == range(mention));
            let is_field = |it: &&Expr| matches!(it, Expr::Field(it) if it.member == field.member);
            match parts(mention).into_iter().find(|it| source.of(it) == text) {
                Some(part) if !is_written => edits.push(replace(part, &name)),
                None if self.is_read(mention) && parts(mention).iter().any(is_field) => {}
                _ => return Err(format!("`{text}` may change between the two uses")),
            }
        }
        self.finish(format!("let {name} = {text};"), edits)
    }

    /// For each member in the conflict, the edits that read it before the region.
    pub fn copies(&self) -> impl Iterator<Item = Result<Vec<Edit>, String>> {
        // It may be a plain field with the name of another record's member, which a `let` would move.
        let may_move = |member: &ExprField| {
            let mut namesakes =
                self.records.iter().filter_map(|record| record.field(&field_name(&member.member)));
            namesakes.any(|field| field.may_have_destructor)
        };
        self.members.iter().filter(move |member| !may_move(member)).map(|member| self.copy(member))
    }

    /// The edits that borrow all fields before the region.
    pub fn split(&self) -> Result<Vec<Edit>, String> {
        let (source, record) = (self.cx.source, &*self.members[0].base);
        let (text, name) = (source.of(record), source.fresh_name(self.cx.trail, "parts"));
        if mentions(&source.text[self.range.clone()], "move") > 0 {
            return Err("a `move` closure would take references where it took copies".into());
        }
        let mut fields = Vec::new();
        for mention in self.mentions_of(record)?.into_iter().filter(|it| may_overlap(it, record)) {
            let is_field = |it: &&Expr| matches!(it, Expr::Field(it) if source.of(&it.base) == text);
            let Some(part @ Expr::Field(field)) = parts(mention).into_iter().find(is_field) else {
                return Err(format!("`{}` is used as a whole between the two uses", source.of(mention)));
            };
            fields.push((part, field_name(&field.member)));
        }
        let edit = |(part, field): &(&Expr, String)| {
            let is_base = |it: &Expr| range(it) == range(part);
            match self.parent(part) {
                Some(Expr::Field(it)) if is_base(&it.base) => replace(part, format!("{name}.{field}")),
                Some(Expr::Index(it)) if is_base(&it.expr) => replace(part, format!("{name}.{field}")),
                Some(Expr::MethodCall(it)) if is_base(&it.receiver) => {
                    replace(part, format!("(*{name}.{field})"))
                }
                Some(Expr::Call(it)) if is_base(&it.func) => replace(part, format!("(*{name}.{field})")),
                Some(Expr::Try(_) | Expr::Await(_)) => replace(part, format!("(*{name}.{field})")),
                // An argument is borrowed again anyway.
                Some(outer @ Expr::Reference(it))
                    if it.mutability.is_some()
                        && matches!(self.parent(outer), Some(Expr::Call(_)))
                        && fields.iter().filter(|it| it.1 == *field).count() == 1 =>
                {
                    replace(outer, format!("{name}.{field}"))
                }
                _ => replace(part, format!("*{name}.{field}")),
            }
        };
        self.finish(format!("let {name} = tightpack::split!({text});"), fields.iter().map(edit).collect())
    }
}
