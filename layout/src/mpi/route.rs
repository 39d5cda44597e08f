//! Looks up the member paths that a view names, and checks that what they lead to can be sent.

// Constant evaluation cannot box a message.
#![allow(clippy::result_large_err)]

use super::{
    Field, Message, Role, Shape,
    text::{distance, equal, whole},
};

/// How deeply structs and bases may be nested.
pub(super) const MAX_DEPTH: usize = 32;

/// The way from a record to one of its parts, which can be sent: a field's index for each struct on the way.
#[derive(Clone, Copy, Debug)]
pub struct Route {
    steps: [u32; MAX_DEPTH],
    length: usize,
}

enum Lookup {
    Missing,
    Found(Route),
    Ambiguous,
}

/// The first name of a path, and what follows its `.` or `::`.
const fn split(path: &str) -> (&str, Option<&str>) {
    let mut at = 0;
    while at < path.len() {
        let (name, rest) = match path.as_bytes().split_at(at) {
            (name, [b'.', rest @ ..] | [b':', b':', rest @ ..]) => (whole(name), whole(rest)),
            _ => {
                at += 1;
                continue;
            }
        };
        return (name.trim_ascii(), Some(rest));
    }
    (path.trim_ascii(), None)
}

const fn is_path(path: &str) -> bool {
    let (name, rest) = split(path);
    let mut left = name.as_bytes();
    while let [b'a'..=b'z' | b'A'..=b'Z' | b'0'..=b'9' | b'_' | b'$' | 0x80.., more @ ..] = left {
        left = more;
    }
    match rest {
        _ if name.is_empty() || !left.is_empty() => false,
        Some(rest) => is_path(rest),
        None => true,
    }
}

/// Finds a name as C++ does: a struct's own member hides those of its bases.
const fn look_up(fields: &[Field<'_>], name: &str, from: Route) -> Lookup {
    let mut found = Lookup::Missing;
    let mut index = 0;
    while index < fields.len() {
        let field = &fields[index];
        let Some(route) = from.then(index) else { break };
        if equal(field.name, name) {
            return Lookup::Found(route);
        }
        if let Role::Base = field.role {
            found = match (found, look_up(field.shape.fields(), name, route)) {
                // The members of an anonymous struct are the struct's own.
                (_, inner @ Lookup::Found(_)) if field.name.is_empty() => return inner,
                (only, Lookup::Missing) | (Lookup::Missing, only) => only,
                _ => Lookup::Ambiguous,
            };
        }
        index += 1;
    }
    found
}

/// The member whose name is closest to `name`, unless `best` is closer, and its distance.
const fn nearest<'a>(
    mut fields: &'a [Field<'a>],
    name: &str,
    mut best: (&'a str, usize),
) -> (&'a str, usize) {
    while let [field, rest @ ..] = fields {
        if let Role::Base = field.role {
            best = nearest(field.shape.fields(), name, best);
        } else if distance(field.name, name) < best.1 {
            best = (field.name, distance(field.name, name));
        }
        fields = rest;
    }
    best
}

impl Route {
    /// The record as a whole, not yet checked.
    pub(super) const ROOT: Route = Route { steps: [0; MAX_DEPTH], length: 0 };

    /// All members of the record `name`.
    pub const fn whole(name: &str, record: &Shape<'_>) -> Result<Route, Message> {
        Route::ROOT.checked(name, record)
    }

    /// The member of the record `name` that `path` names: `x`, `inner.sub` or `Base::x`.
    pub const fn find(name: &str, record: &Shape<'_>, path: &str) -> Result<Route, Message> {
        if !is_path(path) {
            let advice = "' is not a path of member names, such as 'inner.x'; an array is sent whole";
            return Err(Message::of(&["'", path.trim_ascii(), advice]));
        }
        let (mut route, mut left) = (Route::ROOT, Some(path));
        while let Some(text) = left {
            let (member, rest) = split(text);
            let (shape, inside) = (route.shape(record), route.spelled(record));
            let dot = if route.length == 0 { "" } else { "." };
            let owner = Message::of(&["'", name, dot, inside.as_str(), "'"]);
            if let Shape::Refused(_) = shape.flattened().0 {
                break;
            }
            route = match look_up(shape.fields(), member, route) {
                Lookup::Found(route) => route,
                Lookup::Missing => return Err(unknown(owner.as_str(), shape.fields(), member)),
                Lookup::Ambiguous => {
                    return Err(Message::of(&[
                        "several bases of ",
                        owner.as_str(),
                        " have a member '",
                        member,
                        "'; name the base too, as in 'Base::",
                        member,
                        "'",
                    ]));
                }
            };
            left = rest;
        }
        route.checked(name, record)
    }

    /// This route and one more step, unless that is too deep.
    pub(super) const fn then(mut self, index: usize) -> Option<Route> {
        if self.length == MAX_DEPTH {
            return None;
        }
        self.steps[self.length] = index as u32;
        self.length += 1;
        Some(self)
    }

    pub(super) const fn starts_with(&self, start: &Route) -> bool {
        let mut step = start.length;
        if step > self.length {
            return false;
        }
        while step > 0 && self.steps[step - 1] == start.steps[step - 1] {
            step -= 1;
        }
        step == 0
    }

    const fn shape<'a>(&self, record: &'a Shape<'a>) -> &'a Shape<'a> {
        let (mut shape, mut step) = (record, 0);
        while step < self.length {
            shape = shape.fields()[self.steps[step] as usize].shape;
            step += 1;
        }
        shape
    }

    /// The path as a user would write it.
    pub(super) const fn spelled(&self, record: &Shape<'_>) -> Message {
        let (mut text, mut shape, mut step) = (Message::of(&[]), record, 0);
        let mut separator = "";
        while step < self.length {
            let field = &shape.fields()[self.steps[step] as usize];
            (shape, step) = (field.shape, step + 1);
            if !matches!(field.role, Role::Base) || step == self.length {
                text.push(separator);
                text.push(field.name);
                separator = ".";
            }
        }
        text
    }

    const fn checked(self, name: &str, record: &Shape<'_>) -> Result<Route, Message> {
        let Some((culprit, why)) = self.first_refused(self.shape(record)) else { return Ok(self) };
        if culprit.length == 0 {
            return Err(Message::of(&["cannot make an MPI datatype of '", name, "', which ", why]));
        }
        Err(Message::of(&[
            "cannot send member '",
            culprit.spelled(record).as_str(),
            "' of '",
            name,
            "', which ",
            why,
            "; list the members to send, and leave this one out",
        ]))
    }

    /// The first part of `shape`, to which this route leads, that cannot be sent, and why.
    const fn first_refused<'a>(self, shape: &'a Shape<'a>) -> Option<(Route, &'a str)> {
        // MPI counts in `int`.
        const MAX_COUNT: u64 = i32::MAX as u64;
        match shape.flattened() {
            (Shape::Refused(why), _) => return Some((self, why)),
            (Shape::Raw(_), _) if shape.size().0 > MAX_COUNT => return Some((self, "is too large for MPI")),
            (_, count) if count > MAX_COUNT => return Some((self, "has too many elements for MPI")),
            _ => {}
        }
        let (fields, mut index) = (shape.fields(), 0);
        while index < fields.len() {
            let Some(route) = self.then(index) else { return Some((self, "is nested too deeply")) };
            if let Some(refused) = route.first_refused(fields[index].shape) {
                return Some(refused);
            }
            index += 1;
        }
        None
    }
}

const fn unknown(owner: &str, fields: &[Field<'_>], member: &str) -> Message {
    let mut message = Message::of(&["no member named '", member, "' in ", owner]);
    let (suggestion, _) = nearest(fields, member, ("", usize::MAX));
    if !suggestion.is_empty() {
        message.push(Message::of(&["; did you mean '", suggestion, "'?"]).as_str());
    }
    message
}
