//! Finds the syntax around a place in a Rust file, also inside macro calls and `macro_rules!`.

use std::{ops::Range, rc::Rc};

use proc_macro2::{Delimiter, Group, Ident, TokenStream, TokenTree};
use syn::{
    Arm, Block, Expr, ImplItem, Item, Macro, Pat, Signature, Stmt, Token, TraitItem, Type,
    parse::{Parse, ParseStream, Parser, discouraged::Speculative},
    spanned::Spanned,
    visit::{self, Visit},
};

/// What the parser sees in place of a `$name`.
pub const METAVARIABLE: &str = "__metavariable";

pub struct Source {
    pub text: String,
    /// Each node after those around it. There is none if the text is not Rust.
    nodes: Vec<(Range<usize>, Node)>,
}

/// The arguments of `matches!`.
#[derive(Clone)]
pub struct Matches {
    pub scrutinee: Expr,
    pub pattern: Pat,
    pub guard: Option<Expr>,
}

#[derive(Clone)]
pub enum Node {
    /// An `impl` for the type with this name.
    Impl(String),
    /// A `const` or a `static`.
    Constant,
    Function(Rc<Signature>, Rc<Block>),
    Block(Rc<Block>),
    Stmt(Rc<Stmt>),
    Arm(Rc<Arm>),
    Expr(Rc<Expr>),
    Pat(Rc<Pat>),
    /// A call of the macro with this name.
    Macro(String),
    Matches(Rc<Matches>),
}

/// The nodes around a place with their bytes, from the outermost.
pub type Trail = [(Range<usize>, Node)];

pub fn range(node: &impl Spanned) -> Range<usize> {
    node.span().byte_range()
}

pub fn covers(outer: &Range<usize>, inner: &Range<usize>) -> bool {
    outer.start <= inner.start && inner.end <= outer.end
}

pub fn last_name(path: &syn::Path) -> String {
    path.segments.last().map(|segment| segment.ident.to_string()).unwrap_or_default()
}

/// How often `text` has `name` as a word that could be a variable, also in a format string.
pub fn mentions(text: &str, name: &str) -> usize {
    let is_letter = |it: char| it.is_alphanumeric() || it == '_';
    let is_word = |&(at, _): &(usize, &str)| {
        let (before, after) = (&text[..at], &text[at + name.len()..]);
        let is_field = before.ends_with('.') && !before.ends_with("..");
        !before.ends_with(is_letter) && !after.starts_with(is_letter) && !is_field
    };
    text.match_indices(name).filter(is_word).count()
}

impl Node {
    pub fn expr(&self) -> Option<&Expr> {
        if let Node::Expr(expr) = self { Some(expr) } else { None }
    }

    pub fn pat(&self) -> Option<&Pat> {
        if let Node::Pat(pat) = self { Some(pat) } else { None }
    }
}

impl Parse for Matches {
    fn parse(input: ParseStream) -> syn::Result<Self> {
        let (scrutinee, _) = (input.parse()?, input.parse::<Token![,]>()?);
        let pattern = Pat::parse_multi_with_leading_vert(input)?;
        let guard = input.parse::<Option<Token![if]>>()?.map(|_| input.parse()).transpose()?;
        input.parse::<Option<Token![,]>>()?;
        Ok(Matches { scrutinee, pattern, guard })
    }
}

/// Makes the body of a `macro_rules!` look like code: a `$name` is one name, and a repetition is there once.
fn without_metavariables(tokens: TokenStream) -> TokenStream {
    let (mut result, mut tokens) = (Vec::new(), tokens.into_iter());
    let is = |token: &TokenTree, signs: &str| matches!(token, TokenTree::Punct(it) if signs.contains(it.as_char()));
    while let Some(token) = tokens.next() {
        if let TokenTree::Group(group) = &token {
            let mut inner = Group::new(group.delimiter(), without_metavariables(group.stream()));
            inner.set_span(group.span());
            result.push(inner.into());
        } else if !is(&token, "$") {
            result.push(token);
        } else if let Some(next) = tokens.next() {
            if let TokenTree::Group(group) = &next {
                result.extend(without_metavariables(group.stream()));
                tokens.find(|token| is(token, "*+?"));
            } else {
                result.push(
                    Ident::new(METAVARIABLE, token.span().join(next.span()).unwrap_or(next.span())).into(),
                );
            }
        }
    }
    result.into_iter().collect()
}

struct Index(Vec<(Range<usize>, Node)>);

impl Index {
    /// Looks for expressions among tokens of an unknown grammar.
    fn scan(&mut self, input: ParseStream) -> syn::Result<()> {
        while !input.is_empty() {
            let ahead = input.fork();
            if let Ok(expr) = ahead.parse::<Expr>() {
                input.advance_to(&ahead);
                self.visit_expr(&expr);
            } else if let TokenTree::Group(group) = input.parse()? {
                _ = (|input: ParseStream| self.scan(input)).parse2(group.stream());
            }
        }
        Ok(())
    }
}

fn function(signature: &Signature, body: &Block) -> Option<Node> {
    Some(Node::Function(signature.clone().into(), body.clone().into()))
}

/// Defines the methods that add a kind of syntax to the index.
macro_rules! add {
    ($($method:ident($it:ident: $syntax:ty) => $node:expr;)*) => {$(
        fn $method(&mut self, $it: &$syntax) {
            self.0.extend($node.map(|node| (range($it), node)));
            visit::$method(self, $it);
        }
    )*};
}

impl Visit<'_> for Index {
    add! {
        visit_block(it: Block) => Some(Node::Block(it.clone().into()));
        visit_stmt(it: Stmt) => Some(Node::Stmt(it.clone().into()));
        visit_arm(it: Arm) => Some(Node::Arm(it.clone().into()));
        visit_expr(it: Expr) => Some(Node::Expr(it.clone().into()));
        visit_pat(it: Pat) => Some(Node::Pat(it.clone().into()));
        visit_item(it: Item) => match it {
            Item::Const(_) | Item::Static(_) => Some(Node::Constant),
            Item::Fn(item) => function(&item.sig, &item.block),
            Item::Impl(item) => match &*item.self_ty {
                Type::Path(ty) => Some(Node::Impl(last_name(&ty.path))),
                _ => None,
            },
            _ => None,
        };
        visit_impl_item(it: ImplItem) => match it {
            ImplItem::Fn(item) => function(&item.sig, &item.block),
            _ => matches!(it, ImplItem::Const(_)).then_some(Node::Constant),
        };
        visit_trait_item(it: TraitItem) => match it {
            TraitItem::Fn(item) => item.default.as_ref().and_then(|body| function(&item.sig, body)),
            _ => matches!(it, TraitItem::Const(_)).then_some(Node::Constant),
        };
    }

    fn visit_macro(&mut self, call: &Macro) {
        let name = last_name(&call.path);
        self.0.push((range(call), Node::Macro(name.clone())));
        let mut tokens = without_metavariables(call.tokens.clone());
        if let Some(arguments) = syn::parse2::<Matches>(tokens.clone()).ok().filter(|_| name == "matches") {
            self.0.push((range(call), Node::Matches(arguments.clone().into())));
            self.visit_pat(&arguments.pattern);
            return [&arguments.scrutinee]
                .into_iter()
                .chain(&arguments.guard)
                .for_each(|it| self.visit_expr(it));
        }
        if let syn::MacroDelimiter::Brace(braces) = &call.delimiter {
            let mut block = Group::new(Delimiter::Brace, tokens);
            block.set_span(braces.span.join());
            tokens = TokenTree::from(block).into();
        }
        _ = (|input: ParseStream| self.scan(input)).parse2(tokens);
    }
}

impl Source {
    pub fn new(text: String) -> Source {
        // Blanks take the place of a byte order mark and of a `#!` line, so that the offsets stay.
        let mut code = text.trim_start_matches('\u{feff}');
        if code.starts_with("#!/") {
            code = code.trim_start_matches(|it| it != '\n');
        }
        let mut index = Index(Vec::new());
        if let Ok(file) = syn::parse_str(&(" ".repeat(text.len() - code.len()) + code)) {
            index.visit_file(&file);
        }
        Source { text, nodes: index.0 }
    }

    pub fn trail(&self, target: Range<usize>) -> Vec<(Range<usize>, Node)> {
        self.nodes.iter().filter(|(range, _)| covers(range, &target)).cloned().collect()
    }

    /// The expressions inside a part of the text, each after those around it.
    pub fn exprs(&self, part: Range<usize>) -> impl DoubleEndedIterator<Item = (&Range<usize>, &Expr)> {
        let inside = self.nodes.iter().filter(move |(range, _)| covers(&part, range));
        inside.filter_map(|(range, node)| Some((range, node.expr()?)))
    }

    pub fn of(&self, node: &impl Spanned) -> &str {
        &self.text[range(node)]
    }

    fn line_start(&self, at: usize) -> usize {
        self.text[..at].rfind('\n').map_or(0, |end| end + 1)
    }

    pub fn line(&self, at: usize) -> &str {
        self.text[self.line_start(at)..].lines().next().unwrap_or_default()
    }

    /// The line and the column, from 1.
    pub fn position(&self, at: usize) -> (usize, usize) {
        (self.text[..at].matches('\n').count() + 1, self.text[self.line_start(at)..at].chars().count() + 1)
    }

    /// What to put between a statement that starts here and a new one.
    pub fn separator(&self, at: usize) -> String {
        let (start, indent) = (self.line_start(at), &self.text[self.line_start(at)..at]);
        let end = if self.text[..start].ends_with("\r\n") { "\r\n" } else { "\n" };
        if indent.trim().is_empty() { format!("{end}{indent}") } else { " ".into() }
    }

    /// Names like `wish` that the function at the end of `trail` does not use.
    pub fn fresh_names(&self, trail: &Trail, wish: &str) -> impl Iterator<Item = String> {
        let function = trail.iter().find(|(_, node)| matches!(node, Node::Function(..) | Node::Macro(_)));
        let text = function.map_or(&*self.text, |(range, _)| &self.text[range.clone()]);
        let wish =
            if syn::parse_str::<syn::Ident>(wish).is_ok() && wish != METAVARIABLE { wish } else { "value" };
        let names = [wish.to_owned()].into_iter().chain((2..).map(move |number| format!("{wish}{number}")));
        names.filter(|name| mentions(text, name) == 0)
    }

    pub fn fresh_name(&self, trail: &Trail, wish: &str) -> String {
        self.fresh_names(trail, wish).next().unwrap_or_default()
    }
}
