//! What the syntax of an expression says about its effects. Operators, indexing and `*` count as having none of their own.

use syn::{
    BinOp, Expr, Macro, Pat, PatIdent, Token, UnOp,
    punctuated::Punctuated,
    visit::{self, Visit},
};

use super::{
    draft::Context,
    syntax::{METAVARIABLE, Matches, last_name},
};

/// The macros that only evaluate their arguments.
const KNOWN_MACROS: &str = "assert assert_eq assert_ne debug_assert debug_assert_eq debug_assert_ne eprint eprintln \
                            format new panic print println unreachable vec write writeln";

pub fn assigns(op: &BinOp) -> bool {
    use BinOp::*;
    matches!(op, AddAssign(_) | SubAssign(_) | MulAssign(_) | DivAssign(_) | RemAssign(_))
        || matches!(op, BitXorAssign(_) | BitAndAssign(_) | BitOrAssign(_) | ShlAssign(_) | ShrAssign(_))
}

/// The place that this one is a part of: `a` for `a.b`, `a[i]`, `*a` and `(a)`.
pub fn base(place: &Expr) -> Option<&Expr> {
    match place {
        Expr::Field(it) => Some(&it.base),
        Expr::Index(it) => Some(&it.expr),
        Expr::Paren(it) => Some(&it.expr),
        Expr::Unary(it) if matches!(it.op, UnOp::Deref(_)) => Some(&it.expr),
        _ => None,
    }
}

/// The parts of a place, from its variable outwards.
pub fn parts(place: &Expr) -> Vec<&Expr> {
    base(place).map_or(Vec::new(), parts).into_iter().chain([place]).collect()
}

pub fn root(place: &Expr) -> &Expr {
    base(place).map_or(place, root)
}

/// The name of the variable that an expression is.
pub fn variable(expr: &Expr) -> Option<String> {
    if let Expr::Path(path) = expr { path.path.get_ident().map(ToString::to_string) } else { None }
}

/// Whether it is a place that can be named again without an effect.
pub fn is_place(expr: &Expr) -> bool {
    matches!(root(expr), Expr::Path(_)) && !has_effects(expr)
}

/// Whether it is such a place in a variable. Each use of a constant is a new value.
pub fn is_variable_place(expr: &Expr) -> bool {
    is_place(expr) && variable(root(expr)).is_some_and(|name| !name.starts_with(char::is_uppercase))
}

/// The place that an expression assigns to, or borrows with `&mut`.
pub fn written(expr: &Expr) -> Option<&Expr> {
    match expr {
        Expr::Assign(it) => Some(&it.left),
        Expr::Binary(it) if assigns(&it.op) => Some(&it.left),
        Expr::Reference(it) if it.mutability.is_some() => Some(&it.expr),
        Expr::RawAddr(it) => Some(&it.expr),
        _ => None,
    }
}

/// Calls a function on each expression, outside in, and collects the bindings and the calls of unknown macros.
pub struct Walk<F> {
    each: F,
    pub bindings: Vec<PatIdent>,
    pub unread: Vec<Macro>,
}

impl<F: FnMut(&Expr)> Walk<F> {
    pub fn new(each: F) -> Self {
        Walk { each, bindings: Vec::new(), unread: Vec::new() }
    }
}

impl<F: FnMut(&Expr)> Visit<'_> for Walk<F> {
    fn visit_expr(&mut self, expr: &Expr) {
        (self.each)(expr);
        visit::visit_expr(self, expr);
    }

    fn visit_pat_ident(&mut self, pat: &PatIdent) {
        // A name with a capital is a constant or a variant.
        if !pat.ident.to_string().starts_with(char::is_uppercase) {
            self.bindings.push(pat.clone());
        }
        visit::visit_pat_ident(self, pat);
    }

    fn visit_macro(&mut self, call: &Macro) {
        if let Some(it) = call.parse_body::<Matches>().ok().filter(|_| last_name(&call.path) == "matches") {
            self.visit_pat(&it.pattern);
            return [&it.scrutinee].into_iter().chain(&it.guard).for_each(|it| self.visit_expr(it));
        }
        match call.parse_body_with(Punctuated::<Expr, Token![,]>::parse_terminated) {
            Ok(arguments) if KNOWN_MACROS.split(' ').any(|name| name == last_name(&call.path)) => {
                arguments.iter().for_each(|it| self.visit_expr(it))
            }
            _ => self.unread.push(call.clone()),
        }
    }
}

pub fn any(expr: &Expr, mut test: impl FnMut(&Expr) -> bool) -> bool {
    let mut found = false;
    Walk::new(|expr: &Expr| found |= test(expr)).visit_expr(expr);
    found
}

pub fn bindings(pattern: &Pat) -> Vec<PatIdent> {
    let mut walk = Walk::new(|_: &Expr| {});
    walk.visit_pat(pattern);
    walk.bindings
}

pub fn has_effects(expr: &Expr) -> bool {
    any(expr, |expr| match expr {
        Expr::Path(_) => variable(expr).is_some_and(|name| name == METAVARIABLE),
        Expr::Lit(_) | Expr::Field(_) | Expr::Index(_) | Expr::Paren(_) | Expr::Unary(_) | Expr::Cast(_) => {
            false
        }
        Expr::Tuple(_) | Expr::Array(_) | Expr::Range(_) | Expr::Reference(_) => false,
        Expr::Binary(it) => assigns(&it.op),
        _ => true,
    })
}

/// Whether it may leave a value behind that is dropped at the end of its statement, such as the guard in `*a.lock()`.
pub fn has_temporaries(expr: &Expr) -> bool {
    let is_made = |expr: &Expr| {
        let is_literal = matches!(root(expr), Expr::Struct(_));
        is_literal || !matches!(root(expr), Expr::Path(_)) && has_effects(root(expr))
    };
    any(expr, |expr| match expr {
        Expr::MethodCall(it) => is_made(&it.receiver),
        Expr::Reference(it) => is_made(&it.expr),
        Expr::Match(it) => is_made(&it.expr),
        Expr::Binary(it) => {
            let compares = matches!(
                it.op,
                BinOp::Eq(_) | BinOp::Ne(_) | BinOp::Lt(_) | BinOp::Le(_) | BinOp::Gt(_) | BinOp::Ge(_)
            );
            compares && (is_made(&it.left) || is_made(&it.right))
        }
        Expr::Macro(it) => last_name(&it.mac.path) != "new",
        Expr::Struct(it) => it.rest.as_deref().is_some_and(is_made),
        Expr::Paren(_) => false,
        _ => base(expr).is_some_and(is_made) || variable(expr).is_some_and(|name| name == METAVARIABLE),
    })
}

impl Context<'_> {
    /// The text of a place, ready for `.field`.
    pub fn as_base(&self, place: &Expr) -> String {
        match (place, self.source.of(place)) {
            (_, "*self") => "self".into(),
            (Expr::Unary(_), text) => format!("({text})"),
            (_, text) => text.into(),
        }
    }
}
