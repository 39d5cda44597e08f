//! Takes the members out of a pattern, which cannot see them.
//!
//! ```text
//! Some(Seat { row: 0, column }) => f(column),
//! Some(seat) if seat.row == 0 => { let column = seat.column; f(column) }
//! ```
//!
//! Each binding keeps its type. A record that is not `Copy` moves only if no destructor can run at another time for it.

mod fields;
mod host;
mod reshape;

use syn::{Expr, Pat};

pub use self::reshape::last_arm;
use self::{
    fields::{Fields, Read, negated},
    host::{Form, Host},
};
use super::{
    draft::{Context, Edit, Ways, insert, replace},
    effects::{base, bindings, has_temporaries, is_place, is_variable_place},
    syntax::{mentions, range},
};
use crate::rust::records::Record;

/// How the names of the bindings start that [`probe`] adds.
pub const PROBE: &str = "tightpack_probe";

/// How a pattern binds a field.
#[derive(Clone, Copy, PartialEq)]
pub enum Mode {
    Value,
    Shared,
    Unique,
}

impl Mode {
    /// The mode in the label that rustc gives to a probe.
    pub fn read(label: &str) -> Option<Mode> {
        let (mut ty, mut mode) = (label.strip_prefix("this expression has type `")?, Mode::Value);
        while let Some(rest) = ty.strip_prefix('&') {
            let rest = if rest.starts_with('\'') { rest.split_once(' ')?.1 } else { rest };
            mode = if rest.starts_with("mut ") && mode != Mode::Shared { Mode::Unique } else { Mode::Shared };
            ty = rest.trim_start_matches("mut ");
        }
        Some(mode)
    }
}

/// Edits that make rustc print the type of what the pattern matches.
pub fn probe(cx: &Context) -> Vec<Edit> {
    let (Some(host), Some((at, _))) = (Host::of(cx), cx.trail.last()) else { return Vec::new() };
    let name = format!("{PROBE}{}", at.start);
    let (question, mut edits) = (format!("let () = {name};"), vec![insert(at.start, format!("{name} @ "))]);
    match (host.form, host.guard) {
        (Form::Matches(_), Some(guard)) => {
            edits.push(insert(range(guard).start, format!("{{ {question} true }} && ")))
        }
        (Form::Matches(_), None) => {
            edits.push(insert(range(host.pattern).end, format!(" if {{ {question} true }}")))
        }
        _ => edits.extend(host.open_with(cx, &[question])),
    }
    edits
}

/// Whether only the borrow checker can tell that edits are right: nothing may move out of a `ref` binding.
pub fn is_tentative(edits: &[Edit]) -> bool {
    edits.iter().any(|edit| edit.text.trim_start_matches('(').starts_with("ref "))
}

fn snake_case(name: &str) -> String {
    let letter = |(at, it): (usize, char)| {
        let starts_word = it.is_uppercase() && name[..at].ends_with(|it: char| !it.is_uppercase());
        starts_word.then_some('_').into_iter().chain(it.to_lowercase())
    };
    name.char_indices().flat_map(letter).collect()
}

/// A record's pattern in its host.
struct Rewrite<'a> {
    cx: &'a Context<'a>,
    host: Host<'a>,
    pattern: &'a Pat,
    fields: Fields<'a>,
}

impl Rewrite<'_> {
    /// The pattern with only the plain fields that stay in it.
    fn rest(&self) -> String {
        let text = |(field, pattern): &(String, &Pat)| match self.cx.source.of(pattern) {
            text if matches!(pattern, Pat::Ident(it) if it.ident == field && it.subpat.is_none()) => {
                format!("{text}, ")
            }
            text => format!("{field}: {text}, "),
        };
        let path = match self.pattern {
            Pat::Struct(it) => self.cx.source.of(&it.path),
            Pat::TupleStruct(it) => self.cx.source.of(&it.path),
            other => self.cx.source.of(other),
        };
        format!("{path} {{ {}.. }}", self.fields.kept.iter().map(text).collect::<String>())
    }

    /// The statements that bind the fields of `subject`.
    fn reads(&self, subject: &str) -> Vec<String> {
        let Rewrite { cx, host, fields, .. } = self;
        let is_in = |text: &str, read: &Read| read.names.iter().any(|name| mentions(text, name) > 0);
        let is_only_in_guard = |read: &&Read| {
            let moves = !read.is_member && read.mode == Mode::Value;
            let is_in_guard = host.guard.is_some_and(|guard| is_in(cx.source.of(guard), read));
            !moves
                && is_in_guard
                && host.body_text(cx).is_some_and(|body| !body.contains('$') && !is_in(body, read))
        };
        let reads = fields.reads.iter().filter(|read| !is_only_in_guard(read)).collect();
        fields::statements(reads, subject, &cx.source.fresh_name(cx.trail, "parts"))
    }

    /// Puts `new` in the pattern's place, and has the tests and the bindings use `subject`.
    fn edits(&self, new: &str, subject: &str) -> Vec<Edit> {
        let Rewrite { cx, host, fields, .. } = self;
        let (mut edits, mut statements) = (vec![replace(self.pattern, new)], self.reads(subject));
        let is_gone = new == "_" && range(host.pattern) == range(self.pattern);
        match (host.form, fields.test(cx, subject)) {
            (Form::Arm(_) | Form::Matches(_), test) => {
                let guard = Vec::from_iter(
                    test.into_iter().chain(host.guard.map(|it| fields.guard(cx, it, subject))),
                );
                match host.guard {
                    Some(old) => edits.push(replace(old, guard.join(" && "))),
                    None if guard.is_empty() => {}
                    None => edits.push(insert(range(host.pattern).end, format!(" if {}", guard[0]))),
                }
            }
            (Form::If(_, old) | Form::While(old), Some(test)) if is_gone => edits = vec![replace(old, test)],
            (Form::If(_, old) | Form::While(old), Some(test))
                if cx.edition >= "2024" && crate::rust::version::has_let_chains() =>
            {
                edits.push(insert(range(old).end, format!(" && {test}")));
            }
            (Form::While(_), Some(test)) => {
                statements.insert(0, format!("if {} {{ break; }}", negated(&test)))
            }
            (Form::Let(local), test) if is_gone => {
                let otherwise = local.init.as_ref().and_then(|init| init.diverge.as_ref());
                let test = test
                    .zip(otherwise)
                    .map(|(test, (_, it))| format!("if {} {}", negated(&test), cx.source.of(it)));
                let text = Vec::from_iter(test.into_iter().chain(statements))
                    .join(&cx.source.separator(host.range.start));
                return vec![Edit { range: host.range.clone(), text }];
            }
            // `mend` has turned the other hosts of a test into a `match`, or else the test cannot fail.
            _ => {}
        }
        edits.into_iter().chain(host.open_with(cx, &statements)).collect()
    }

    /// Whether a binding takes a field that may have a destructor.
    fn moves_destructor(&self, record: &Record) -> bool {
        let mut moved = self.fields.reads.iter().filter(|read| read.mode == Mode::Value);
        moved.any(|read| record.field(&read.field).is_some_and(|field| field.may_have_destructor))
    }

    /// `let X { a, b } = f();` becomes `let (a, b) = { let x = f(); (x.a, x.b) };`, which drops the rest as soon.
    fn in_block(&self, value: &Expr, name: &str) -> Option<Vec<Edit>> {
        let is_alone = range(self.host.pattern) == range(self.pattern) && self.fields.kept.is_empty();
        if !is_alone
            || self.host.has_type
            || has_temporaries(value)
            || base(value).is_some()
            || is_place(value)
        {
            return None;
        }
        let statement = self.reads(name).concat();
        let (names, values) = statement.strip_prefix("let ")?.strip_suffix(';')?.split_once(" = ")?;
        let (open, close) = (format!("{{ let {name} = "), format!("; {values} }}"));
        Some(vec![
            replace(self.pattern, names),
            insert(range(value).start, open),
            insert(range(value).end, close),
        ])
    }

    /// The record as a place, if the pattern is all that is matched with it.
    fn place(&self, record: &Record) -> Option<String> {
        let mut place = self.host.scrutinee.filter(|_| range(self.host.pattern) == range(self.pattern))?;
        if let Expr::Reference(reference) = place {
            place = &reference.expr;
        }
        let text = self.cx.source.of(place);
        let mut kept = self.fields.kept.iter().flat_map(|(_, pattern)| bindings(pattern));
        let is_hidden = kept.any(|it| mentions(text, &it.ident.to_string()) > 0);
        let is_same = is_variable_place(place) || is_place(place) && record.is_copy;
        let keeps_order =
            !self.moves_destructor(record) || self.fields.kept.is_empty() && self.keeps_order_with_tail();
        let is_plain = !self.host.has_type && self.host.chain.is_empty();
        (is_same && keeps_order && is_plain && !is_hidden).then(|| self.cx.as_base(place))
    }

    /// Whether the whole record can move into the binding, and its fields out of that, with no destructor the wiser.
    fn may_move(&self, record: &Record) -> bool {
        let is_read = |name: &str| self.fields.reads.iter().any(|read| read.field == name);
        let (read, unread): (Vec<_>, Vec<_>) =
            record.fields.iter().filter(|it| it.may_have_destructor).partition(|it| is_read(&it.name));
        let is_last = !matches!(self.host.form, Form::Parameter(false))
            && bindings(self.host.pattern).iter().all(|it| range(it).start < range(self.pattern).end);
        self.fields.kept.is_empty()
            && unread.is_empty()
            && (read.is_empty() || is_last && self.keeps_order_with_tail())
    }

    /// Before edition 2024, the temporaries of a block's last expression outlive its variables, but no binding of a pattern.
    fn keeps_order_with_tail(&self) -> bool {
        self.cx.edition >= "2024" || !self.host.tail().is_some_and(has_temporaries)
    }
}

/// `moves_field` says that an earlier edit has shown that a field moves out, so that the record has no `Drop`.
pub fn mend(cx: &Context, record: &Record, mode: Option<Mode>, moves_field: bool) -> Ways {
    let (Some(host), [.., (_, outer), (at, node)]) = (Host::of(cx), cx.trail) else {
        return Err("it is assigned to, or stands in a `let` without a value or in an unknown macro".into());
    };
    let pattern = node.pat().ok_or("it is assigned to, or stands in an unknown macro")?;
    if cx.source.of(host.pattern).contains('$')
        || cx.source.text[host.range.clone()].starts_with("#[cfg") && matches!(host.form, Form::Let(_))
    {
        return Err("it has a macro's parameter in it, or a `cfg` on its `let`".into());
    }
    let named = fields::named(pattern, record)?;
    let fields = Fields::new(cx, &named, record, mode.unwrap_or(Mode::Value))?;
    let has_test = fields.test(cx, "").is_some();
    let rewrite = Rewrite { cx, host, pattern, fields };
    let Rewrite { host, fields, .. } = &rewrite;
    if fields.reads.is_empty() && !has_test {
        return Ok(vec![vec![replace(pattern, rewrite.rest())]]);
    }
    let patterns = cx.trail.iter().rev().map_while(|(_, node)| node.pat());
    if let Some(Pat::Or(or)) = patterns.filter(|it| matches!(it, Pat::Or(_))).last() {
        return reshape::alternatives(cx, host, or);
    }
    let mode = mode.ok_or("rustc does not tell the type of what it matches")?;
    let chain = &cx.source.text[host.chain.clone()];
    if fields.reads.iter().flat_map(|read| &read.names).any(|name| mentions(chain, name) > 0) {
        return Err("a later condition uses its bindings".into());
    }

    let place = rewrite.place(record);
    let is_gone = place.is_some() && fields.kept.is_empty();
    let borrows =
        [Mode::Unique, Mode::Shared].into_iter().find(|it| fields.reads.iter().any(|read| read.mode == *it));
    let is_owned = mode == Mode::Value && !record.is_copy;
    let name = cx.source.fresh_name(cx.trail, &snake_case(&record.name));
    match (host.form, host.scrutinee) {
        (Form::If(around, test), _) if has_test && !is_gone && cx.edition < "2024" => {
            return reshape::if_let(cx, around, test);
        }
        (Form::Matches(_), _) if rewrite.moves_destructor(record) => {
            return Err("it drops a field; bind that with `ref`".into());
        }
        (Form::Let(local), Some(value)) => {
            let has_else = local.init.as_ref().is_some_and(|init| init.diverge.is_some());
            // A binding would keep the value to the end of the block.
            let is_temporary = is_owned
                && borrows.is_none()
                && !is_variable_place(value)
                && !matches!(value, Expr::Reference(_));
            if let Some(edits) = rewrite.in_block(value, &name).filter(|_| is_temporary && !has_else) {
                return Ok(vec![edits]);
            }
            if is_temporary || has_test && has_else && !is_gone {
                return reshape::local(cx, host, local, if mode == Mode::Value { at.clone() } else { 0..0 });
            }
        }
        _ => {}
    }
    if let Some(place) = place {
        return Ok(vec![rewrite.edits(&if is_gone { "_".into() } else { rewrite.rest() }, &place)]);
    }
    let binding = match (mode, borrows) {
        (Mode::Value, Some(Mode::Unique)) => format!("ref mut {name}"),
        (Mode::Value, _) if is_owned || borrows.is_some() => format!("ref {name}"),
        _ => name.clone(),
    };
    // The second way keeps the record's name, in case that is what gives the value its type.
    let alone = (fields.kept.is_empty() && !host.needs_type(cx)).then(|| binding.clone());
    let mut bindings = Vec::from_iter(alone.into_iter().chain([format!("{binding} @ {}", rewrite.rest())]));
    // Outside a `match`, the value would move before the tests.
    if is_owned
        && moves_field
        && borrows.is_none()
        && rewrite.may_move(record)
        && (!has_test || matches!(host.form, Form::Arm(_)))
    {
        bindings.insert(1, name.clone());
    }
    if matches!(outer.pat(), Some(Pat::Reference(_))) {
        bindings.iter_mut().filter(|it| it.contains('@')).for_each(|it| *it = format!("({it})"));
    }
    Ok(bindings.iter().map(|binding| rewrite.edits(binding, &name)).collect())
}
