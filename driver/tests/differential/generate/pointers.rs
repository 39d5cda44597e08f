//! Draws pointers to members, and what is done through them. They often alias each other and the members that are named.

use super::values::{Scope, remainder};
use crate::{
    pointers::{Binding, Loan, Pointers, Relation, Target, Turn, Work},
    precision::Format,
    program::{Class, Expr, Object, Operator, Place, Statement},
    record::Kind,
};

/// What is known in the body of a binding.
#[derive(Clone)]
pub(super) struct Bound {
    pub pointers: Pointers,
    /// How many loops lie around the binding.
    pub depth: usize,
    /// How many elements each pointer has in front of it.
    length: usize,
    /// Places that the pointers were first set to, by name.
    named: Vec<Place>,
    /// Whether all of them stay in one row of one member.
    is_in_one_row: bool,
}

impl Scope<'_> {
    fn bound_like(&self, member: usize) -> Option<Bound> {
        self.bound.clone().filter(|bound| self.record.alike(member).contains(&bound.pointers.member))
    }

    /// The first of `length` elements behind one of the first `count` pointers.
    fn behind(&mut self, bound: &Bound, count: usize, length: usize) -> Place {
        let which = match self.index(count, false) {
            counter @ Expr::Counter(_) => remainder(counter, count),
            other => other,
        };
        let object = Object::Pointer(bound.pointers, which);
        let indices = vec![self.index(bound.length - length + 1, false)];
        Place { object, member: bound.pointers.member, indices }
    }

    /// The first of `length` elements in the row of `place`.
    fn beside(&mut self, place: &Place, length: usize) -> Place {
        let (mut place, row) = (place.clone(), self.record.members[place.member].row());
        if let Some(last) = place.indices.last_mut() {
            *last = self.index(row - length + 1, false);
        }
        place
    }

    /// Often the first of `length` elements like `member` that the pointers may reach: through one of them, or by name.
    pub fn aliased(&mut self, member: usize, length: usize, is_written: bool) -> Option<Place> {
        let bound = self.bound_like(member).filter(|bound| bound.length >= length)?;
        let count = if is_written { bound.pointers.writable } else { bound.pointers.count };
        match self.dice.below(8) {
            0..=4 if count > 0 => Some(self.behind(&bound, count, length)),
            0..=6 => Some(self.dice.pick(&bound.named)),
            _ => None,
        }
    }

    /// The first of `length` elements in a member like `member`, by name.
    fn named_span(&mut self, member: usize, length: usize) -> Place {
        let mut members = self.record.alike(member);
        members.retain(|&other| self.record.members[other].row() >= length);
        let other = self.dice.pick(&members);
        let place = self.named(other, false);
        self.beside(&place, length)
    }

    fn span(&mut self, member: usize, length: usize, is_written: bool) -> Place {
        self.aliased(member, length, is_written).unwrap_or_else(|| self.named_span(member, length))
    }

    /// A number from 1 to `most`, often one that only `k` tells.
    fn up_to(&mut self, most: usize) -> Expr {
        match most > 1 && !self.dice.one_in(3) {
            true => Expr::integer(Operator::Add, remainder(Expr::K, most), Expr::Integer(1)),
            false => Expr::Integer(most as u64),
        }
    }

    /// A target with `bound.length` elements. With `plain`, it may be the plain array, and then says so there.
    fn target(&mut self, bound: &Bound, mut plain: Option<&mut bool>, may_choose: bool) -> Target {
        let (member, length, known) = (bound.pointers.member, bound.length, self.dice.pick(&bound.named));
        let place = match (self.dice.below(8), &mut plain) {
            (0..=2, _) if may_choose => {
                let arms = [(); 2].map(|()| self.target(bound, plain.as_deref_mut(), false));
                return Target::Either(self.condition(), Box::new(arms));
            }
            (0 | 1, Some(is_used)) if !bound.is_in_one_row => {
                **is_used = true;
                return Target::Plain;
            }
            (2 | 4 | 6, _) if !bound.is_in_one_row && self.bound.is_some() => self.span(member, length, true),
            (3 | 5, _) => self.beside(&known, length),
            _ => known,
        };
        Target::Element { place, style: self.dice.style() }
    }

    pub fn binding(&mut self, member: usize, body: impl FnOnce(&mut Self) -> Vec<Statement>) -> Statement {
        let count: usize = self.dice.pick(&[1, 2, 2, 3]);
        let writable = self.dice.pick(&[count, count, count, count - 1, 1, 0]);
        let reach = self.dice.between(1, self.record.members[member].row() as i128) as usize;
        let (turn, rounds) = match self.dice.below(3) {
            0 | 1 if reach > 1 => (Turn::Advance, self.dice.within(1..=reach)),
            0 | 2 if writable.is_multiple_of(count) => (Turn::Rotate, self.dice.within(1..=4)),
            _ => (Turn::Rotate, 1),
        };
        let (id, style) = (self.dice.bits() as u32, self.dice.style());
        let can_change = turn == Turn::Rotate && self.dice.one_in(3);
        let pointers = Pointers { id, member, count, writable, can_change, style };
        let is_in_one_row = self.dice.one_in(3);
        let named = (0..if is_in_one_row { 1 } else { 2 }).map(|_| self.named_span(member, reach)).collect();
        let mut bound = Bound { pointers, depth: self.loops.len(), length: reach, named, is_in_one_row };

        let mut has_plain = false;
        let targets = (0..count).map(|_| self.target(&bound, Some(&mut has_plain), true)).collect();
        let plain = (0..if has_plain { reach } else { 0 }).map(|_| self.constant(member)).collect();
        if turn == Turn::Advance {
            bound.length -= rounds - 1;
        }
        let outer = self.bound.replace(bound);
        let body = body(self);
        self.bound = outer;
        Statement::Bind(Binding { pointers, plain, targets, rounds: self.up_to(rounds), turn, body })
    }

    /// Sets a pointer anew, or asks about its address.
    pub fn on_pointers(&mut self, bound: &Bound) -> Statement {
        let Pointers { member, count, can_change, .. } = bound.pointers;
        if can_change && !self.dice.one_in(3) {
            let (which, target) = (self.dice.below(count), self.target(bound, None, true));
            return Statement::Repoint { pointers: bound.pointers, which, target };
        }
        let (first, named) = (self.behind(bound, count, 1), self.dice.pick(&bound.named));
        let second = if self.dice.one_in(3) { named } else { self.behind(bound, count, 1) };
        let relation = match bound.is_in_one_row {
            true => self.dice.pick(&[Relation::Same, Relation::Before, Relation::Distance]),
            // Records without a byte have no addresses of their own.
            false if self.kind(member).width() == 0 => return self.loan(member),
            false => Relation::Same,
        };
        Statement::Accumulate {
            class: Class::Integer,
            value: Expr::Relate(relation, Box::new([first, second])),
        }
    }

    pub fn loan(&mut self, member: usize) -> Statement {
        let most = self.dice.between(1, self.record.members[member].row() as i128) as usize;
        let to = self.span(member, most, true);
        let is_beside = !to.is_pointed_to() && self.dice.one_in(2);
        let from = if is_beside { self.beside(&to, most) } else { self.span(member, most, false) };
        let can_mix =
            matches!(self.kind(member), Kind::Float { format: Format::Single | Format::Double, .. });
        let work = if can_mix && self.dice.one_in(2) { Work::Mix } else { Work::Move };
        Statement::Lend(Loan { to, from, length: self.up_to(most), work, style: self.dice.style() })
    }
}
