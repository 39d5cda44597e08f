//! Tells the errors that come from a record from all others, and finds the code that each is about.

use std::{fmt, ops::Range};

use syn::{Expr, ExprField, Member, Pat};

use super::{
    effects::{base, parts, written},
    syntax::{Node, Source, Trail, last_name, mentions, range},
};
use crate::rust::{diagnostic::Diagnostic, records::Record};

const LITERAL: [&str; 2] = ["E0560", "E0063"];
const PATTERN: [&str; 5] = ["E0026", "E0027", "E0023", "E0532", "E0769"];
pub const BORROW: [&str; 9] =
    ["E0382", "E0499", "E0500", "E0501", "E0502", "E0503", "E0505", "E0506", "E0510"];

pub enum Kind {
    Literal(Record),
    Pattern(Record),
    /// A conflict with the use of this member.
    Borrow(String),
    /// A use of this member during constant evaluation.
    Constant(String),
}

impl fmt::Display for Kind {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Kind::Literal(record) => write!(out, "this literal of `{}`", record.name),
            Kind::Pattern(record) => write!(out, "this pattern of `{}`", record.name),
            Kind::Borrow(member) => write!(out, "this conflict with the member `{member}`"),
            Kind::Constant(member) => write!(out, "this use of the member `{member}`"),
        }
    }
}

pub struct Site {
    pub kind: Kind,
    /// The record's name in a literal or a pattern, or else the place of the error.
    pub at: Range<usize>,
    /// The nodes around it, down to the literal or the pattern.
    pub trail: Vec<(Range<usize>, Node)>,
}

pub fn field_name(member: &Member) -> String {
    match member {
        Member::Named(name) => name.to_string(),
        Member::Unnamed(index) => index.index.to_string(),
    }
}

/// The record that a path with these fields names. Names are all we have, so namesakes are told apart by a guess.
fn record(
    error: &Diagnostic,
    trail: &Trail,
    path: &syn::Path,
    fields: &[String],
    all: &[Record],
) -> Option<Record> {
    let own =
        trail.iter().rev().find_map(|(_, node)| if let Node::Impl(name) = node { Some(name) } else { None });
    let written = Some(last_name(path)).filter(|name| name != "Self").or(own.cloned()).unwrap_or_default();
    let fits = |record: &&Record| {
        (record.name == written || mentions(&error.message, &record.name) > 0)
            && fields.iter().all(|name| record.field(name).is_some())
    };
    let fitting: Vec<_> = all.iter().filter(fits).collect();
    let likelihood = |record: &&&Record| {
        (fields.iter().any(|name| record.has_member(name)), record.file == error.primary().file_name)
    };
    let mut record = (*fitting.iter().max_by_key(likelihood)?).clone();
    record.is_copy = fitting.iter().all(|record| record.is_copy);
    for field in &mut record.fields {
        let mut namesakes = fitting.iter().filter_map(|record| record.field(&field.name));
        field.may_have_destructor = namesakes.any(|field| field.may_have_destructor);
    }
    Some(record)
}

/// The literal or the pattern at the end of `trail`, if it is a record's and the error is about it.
fn literal_or_pattern(error: &Diagnostic, trail: &Trail, records: &[Record]) -> Option<(Kind, Range<usize>)> {
    let (code, span, ((_, node), outer)) = (error.code(), error.primary(), trail.split_last()?);
    let named = |members: Vec<&Member>| members.into_iter().map(|it| (field_name(it), range(it))).collect();
    let (path, fields): (_, Vec<_>) = match (node.expr(), node.pat()) {
        (Some(Expr::Struct(it)), _) => (&it.path, named(it.fields.iter().map(|it| &it.member).collect())),
        (_, Some(Pat::Struct(it))) => (&it.path, named(it.fields.iter().map(|it| &it.member).collect())),
        (_, Some(Pat::TupleStruct(it))) => (&it.path, vec![("0".into(), 0..0)]),
        (Some(Expr::Call(call)), _) => match &*call.func {
            Expr::Path(it) if it.path.is_ident("Self") || code == "E0423" => {
                (&it.path, vec![("0".into(), 0..0)])
            }
            _ => return None,
        },
        _ => return None,
    };
    let (names, mut places): (Vec<_>, Vec<_>) = fields.into_iter().unzip();
    places.push(range(path));
    // A tuple record has a private `PhantomData` at the index of each member, and one more field at its end.
    let is_about_values = code == "E0023" || code == "E0308" && span.says("expected `PhantomData<()>`");
    let is_about_privacy = ["E0451", "E0423", "E0061"].contains(&code)
        || ["tuple struct constructor", "due to private fields", "due to inaccessible fields"]
            .iter()
            .any(|it| error.message.contains(it));
    let is_about_names = (LITERAL.contains(&code) || PATTERN.contains(&code) || is_about_privacy)
        && places.iter().any(|place| place.contains(&span.range().start));
    let is_mended =
        matches!(outer.last(), Some((_, Node::Macro(name))) if name == "new" || name == "constant");
    if is_mended || !is_about_names && !is_about_values {
        return None;
    }
    let record = record(error, trail, path, &names, records)?;
    let is_pattern = node.pat().is_some() || PATTERN.contains(&code) || error.message.starts_with("pattern");
    Some((if is_pattern { Kind::Pattern(record) } else { Kind::Literal(record) }, range(path)))
}

/// The member in the place that `at` is a part of, or that it assigns to or borrows.
pub fn member_at(source: &Source, at: Range<usize>, records: &[Record]) -> Option<ExprField> {
    let trail = source.trail(at.clone());
    let mut inside_out = trail.iter().rev().map_while(|(_, node)| node.expr());
    let mut place = inside_out.next()?;
    for outer in inside_out {
        if base(outer).is_none_or(|it| range(it) != range(place)) {
            break;
        }
        place = outer;
    }
    let place = if let Expr::Reference(it) = place { &it.expr } else { written(place).unwrap_or(place) };
    let is_member = |it: &ExprField| records.iter().any(|record| record.has_member(&field_name(&it.member)));
    let fields =
        parts(place).into_iter().filter_map(|it| if let Expr::Field(it) = it { Some(it) } else { None });
    // rustc points at the record that `Deref` borrows.
    fields.filter(|it| is_member(it)).max_by_key(|it| range(&it.base) == at).cloned()
}

impl Site {
    /// `source` is the file of the error's primary span.
    pub fn of(error: &Diagnostic, source: &Source, records: &[Record]) -> Option<Site> {
        let primary = error.primary();
        let at = primary.range();
        source.text.get(at.clone())?;
        // Rust 1.85 takes the call for an unstable feature.
        let is_constant = ["E0015", "E0658"].contains(&error.code()) && error.message.contains("deref");
        if is_constant || BORROW.contains(&error.code()) {
            let spans = error.spans.iter().filter(|span| span.file_name == primary.file_name);
            let member = spans
                .filter(|span| !span.says("later") || span.with_callers().count() > 1)
                .find_map(|it| member_at(source, it.range(), records))?;
            let kind = if is_constant { Kind::Constant } else { Kind::Borrow }(field_name(&member.member));
            return Some(Site { kind, trail: source.trail(at.clone()), at });
        }
        let mut trail = source.trail(at.start..at.start + 1);
        while !trail.is_empty() {
            if let Some((kind, at)) = literal_or_pattern(error, &trail, records) {
                return Some(Site { kind, at, trail });
            }
            trail.pop();
        }
        None
    }
}
