//! The construct that a pattern belongs to: what it matches, and where the code that uses its bindings starts.

use std::ops::Range;

use syn::{Arm, BinOp, Block, Expr, ExprIf, ExprLet, Local, Pat, Stmt};

use crate::fix::{
    draft::{Context, Edit, insert},
    syntax::{Matches, Node, covers, range},
};

#[derive(Clone, Copy)]
pub enum Form<'a> {
    Let(&'a Local),
    If(&'a ExprIf, &'a ExprLet),
    While(&'a ExprLet),
    Arm(&'a Arm),
    Matches(&'a Matches),
    For,
    /// Of a function or a closure, and whether it is the last.
    Parameter(bool),
}

#[derive(Clone, Copy)]
pub enum Body<'a> {
    /// The statements after a `let`.
    Rest,
    Block(&'a Block),
    Expr(&'a Expr),
    None,
}

pub struct Host<'a> {
    pub form: Form<'a>,
    pub range: Range<usize>,
    /// The whole pattern, without its guard and its type.
    pub pattern: &'a Pat,
    pub has_type: bool,
    pub scrutinee: Option<&'a Expr>,
    pub guard: Option<&'a Expr>,
    /// The conditions that follow in a chain of `let`s.
    pub chain: Range<usize>,
    pub body: Body<'a>,
}

fn body(expr: &Expr) -> Body<'_> {
    match expr {
        Expr::Block(block) if block.label.is_none() && block.attrs.is_empty() => Body::Block(&block.block),
        _ => Body::Expr(expr),
    }
}

impl<'a> Host<'a> {
    /// The host of the pattern at the end of the trail.
    pub fn of(cx: &Context<'a>) -> Option<Host<'a>> {
        let index = cx.trail.iter().rposition(|(_, node)| node.pat().is_none())?;
        let mut patterns = cx.trail[index + 1..].iter().filter_map(|(_, node)| node.pat());
        let pattern = patterns.find(|pat| !matches!(pat, Pat::Guard(_) | Pat::Type(_)))?;
        let is_last =
            |last: Option<Range<usize>>| Form::Parameter(last.is_some_and(|it| covers(&it, &range(pattern))));
        let ((whole, node), outer) = cx.trail[..=index].split_last()?;
        let (mut guard, mut chain) = (None, 0..0);
        let (form, scrutinee, body) = match (node, node.expr()) {
            (Node::Stmt(stmt), _) if matches!(**stmt, Stmt::Local(_)) => {
                let Stmt::Local(local) = &**stmt else { return None };
                (Form::Let(local), Some(&*local.init.as_ref()?.expr), Body::Rest)
            }
            (Node::Arm(arm), _) => {
                let Expr::Match(around) = outer.last()?.1.expr()? else { return None };
                guard = if let Pat::Guard(pat) = &arm.pat { Some(&*pat.guard) } else { None };
                (Form::Arm(arm), Some(&*around.expr), body(&arm.body))
            }
            (Node::Matches(call), _) => {
                guard = call.guard.as_ref();
                (Form::Matches(call), Some(&call.scrutinee), Body::None)
            }
            (Node::Function(signature, block), _) => {
                (is_last(signature.inputs.last().map(range)), None, Body::Block(block))
            }
            (_, Some(Expr::Closure(closure))) => {
                (is_last(closure.inputs.last().map(range)), None, body(&closure.body))
            }
            (_, Some(Expr::ForLoop(it))) => (Form::For, None, Body::Block(&it.body)),
            (_, Some(Expr::Let(test))) => {
                let is_link =
                    |expr: &&Expr| matches!(expr, Expr::Binary(it) if matches!(it.op, BinOp::And(_)));
                let (form, condition, block) =
                    match outer.iter().rev().map_while(|it| it.1.expr()).find(|it| !is_link(it))? {
                        Expr::If(it) => (Form::If(it, test), &it.cond, &it.then_branch),
                        Expr::While(it) => (Form::While(test), &it.cond, &it.body),
                        _ => return None,
                    };
                chain = whole.end..range(condition).end;
                (form, Some(&*test.expr), Body::Block(block))
            }
            _ => return None,
        };
        let has_type = matches!(cx.trail[index + 1].1.pat(), Some(Pat::Type(_)));
        Some(Host { form, range: whole.clone(), pattern, has_type, scrutinee, guard, chain, body })
    }

    /// Puts statements in front of the code that uses the bindings.
    pub fn open_with(&self, cx: &Context, statements: &[String]) -> Vec<Edit> {
        let after = |at, separator: String| {
            vec![insert(at, statements.iter().map(|it| format!("{separator}{it}")).collect::<String>())]
        };
        match self.body {
            _ if statements.is_empty() => Vec::new(),
            Body::Rest => after(self.range.end, cx.source.separator(self.range.start)),
            Body::Block(block) => {
                let first = block.stmts.first().map_or(" ".into(), |it| cx.source.separator(range(it).start));
                after(range(block).start + 1, first)
            }
            Body::Expr(expr) => {
                vec![
                    insert(range(expr).start, format!("{{ {} ", statements.join(" "))),
                    insert(range(expr).end, " }"),
                ]
            }
            Body::None => Vec::new(),
        }
    }

    /// The text in which the bindings are used, if it is known.
    pub fn body_text(&self, cx: &Context<'a>) -> Option<&'a str> {
        match self.body {
            Body::Rest => None,
            Body::Block(block) => Some(cx.source.of(block)),
            Body::Expr(expr) => Some(cx.source.of(expr)),
            Body::None => Some(""),
        }
    }

    /// Whether it is plain to see that only the pattern gives the value a type.
    pub fn needs_type(&self, cx: &Context) -> bool {
        let mut around =
            cx.trail.iter().rev().skip_while(|(_, node)| node.pat().is_some()).map(|it| it.1.expr());
        let is_lone_closure =
            matches!((around.next(), around.next()), (Some(Some(Expr::Closure(_))), Some(None)));
        let value = self.scrutinee.map_or("", |it| cx.source.of(it));
        !self.has_type && (is_lone_closure || value == "Default::default()" || value.ends_with(".into()"))
    }

    /// The expression that gives the body its value.
    pub fn tail(&self) -> Option<&'a Expr> {
        match self.body {
            Body::Block(block) => match block.stmts.last()? {
                Stmt::Expr(tail, None) => Some(tail),
                _ => None,
            },
            Body::Expr(tail) => Some(tail),
            _ => None,
        }
    }
}
