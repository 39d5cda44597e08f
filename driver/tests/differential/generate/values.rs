//! Draws the places, expressions and conditions that are valid at one point of a kernel.

use super::{Dice, pointers::Bound};
use crate::{
    program::{Arrays, Class, Condition, Expr, Object, Operator, Place, Source},
    record::{Kind, Record},
};

/// A point in a kernel.
pub(super) struct Scope<'a> {
    pub dice: &'a mut Dice,
    pub record: &'a Record,
    pub arrays: Arrays,
    /// The end of each enclosing loop, or `None` for a loop over the records.
    pub loops: Vec<Option<usize>>,
    pub readable: Vec<usize>,
    pub writable: Vec<usize>,
    /// Whether indices are only constants and counters, as an optimiser likes them.
    pub is_regular: bool,
    /// The pointers of the enclosing binding.
    pub bound: Option<Bound>,
}

pub(super) fn remainder(value: Expr, count: usize) -> Expr {
    Expr::integer(Operator::Remainder, value, Expr::Integer(count as u64))
}

impl<'a> Scope<'a> {
    pub fn kind(&self, member: usize) -> &'a Kind {
        &self.record.members[member].kind
    }

    pub fn record_loops(&self) -> Vec<usize> {
        (0..self.loops.len()).filter(|&depth| self.loops[depth].is_none()).collect()
    }

    pub fn object(&mut self) -> Object {
        let (loops, one) = (self.record_loops(), Expr::Integer(1));
        if !self.is_regular && self.dice.one_in(8) {
            return Object::Local;
        }
        let index = if loops.is_empty() {
            // `k % n`, but `n` may be 0.
            let half = Expr::integer(Operator::ShiftRight, Expr::N, one.clone());
            let any = Expr::integer(Operator::Remainder, Expr::K, Expr::integer(Operator::Add, half, one));
            self.dice.pick(&[Expr::Integer(0), Expr::Integer(0), any])
        } else {
            let counter = Expr::Counter(self.dice.pick(&loops));
            let next = Expr::integer(Operator::Add, counter.clone(), one.clone());
            match self.dice.below(if self.is_regular { 40 } else { 8 }) {
                0 => Expr::Integer(0),
                1 => Expr::integer(Operator::Subtract, Expr::N, next),
                2 => Expr::integer(Operator::Remainder, next, Expr::N),
                _ => counter,
            }
        };
        let is_b = match index {
            _ if self.arrays == Arrays::One => false,
            Expr::Counter(depth) if self.is_regular && loops.len() > 1 => depth != loops[0],
            _ => self.dice.one_in(2),
        };
        if is_b { Object::B(index) } else { Object::A(index) }
    }

    pub fn index(&mut self, size: usize, may_read: bool) -> Expr {
        let counter = self.loops.iter().rposition(|end| end.is_some_and(|end| end <= size));
        match (counter, self.dice.below(if self.is_regular { 3 } else { 7 })) {
            (Some(depth), 0..=2) => Expr::Counter(depth),
            (_, 3) => remainder(Expr::K, size),
            (_, 4) if !self.loops.is_empty() => remainder(Expr::Counter(self.loops.len() - 1), size),
            (_, 5) if may_read => remainder(self.expr(Class::Integer, 0), size),
            _ => Expr::Integer(self.dice.below(size) as u64),
        }
    }

    /// Without `may_read` the indices read no member, so the place stays the same across a store.
    pub fn place(&mut self, member: usize, may_read: bool) -> Place {
        self.aliased(member, 1, true).unwrap_or_else(|| self.named(member, may_read))
    }

    fn place_to_read(&mut self, member: usize) -> Place {
        self.aliased(member, 1, false).unwrap_or_else(|| self.named(member, true))
    }

    /// One of the members that may be written, or read. In a binding it is mostly the one that is pointed to.
    pub fn member(&mut self, is_written: bool) -> usize {
        match &self.bound {
            Some(bound) if !self.dice.one_in(4) => bound.pointers.member,
            _ => self.dice.pick(if is_written { &self.writable } else { &self.readable }),
        }
    }

    /// A place that no pointer leads to.
    pub fn named(&mut self, member: usize, may_read: bool) -> Place {
        let sizes = self.record.members[member].dimensions.iter();
        let may_read = may_read && self.dice.one_in(2);
        Place {
            object: self.object(),
            member,
            indices: sizes.map(|&size| self.index(size, may_read)).collect(),
        }
    }

    fn literal(&mut self, class: Class) -> Expr {
        let tame = (self.dice.bits() >> 11) as f64 / (1u64 << 51) as f64 - 2.0;
        let tiny = if class == Class::Single { 3e-39 } else { 3e-309 };
        let special = self.dice.pick(&[0.0, -0.0, 1.0, tiny, f64::INFINITY, f64::NEG_INFINITY, f64::NAN]);
        let value = if self.dice.one_in(if self.is_regular { 40 } else { 6 }) { special } else { tame };
        match class {
            Class::Integer => Expr::Integer(self.dice.bits() >> self.dice.pick(&[0, 40, 56, 62])),
            Class::Single => Expr::Real(class, f64::from(value as f32)),
            Class::Double => Expr::Real(class, value),
        }
    }

    fn read(&mut self, class: Class) -> Expr {
        let member = self.member(false);
        let (place, style) =
            (self.place_to_read(member), if self.is_regular { 0 } else { self.dice.style() });
        self.converted(class, place, style)
    }

    /// The value of `place` in `class`. No float becomes an integer, as the languages differ on overflow.
    pub fn converted(&self, class: Class, place: Place, style: usize) -> Expr {
        let own = Class::of(self.kind(place.member));
        let value = Expr::Read(Box::new(place), style);
        match own {
            _ if own == class => value,
            _ if class == Class::Integer => Expr::K,
            Class::Integer => {
                Expr::Convert(class, Box::new(Expr::integer(Operator::And, value, Expr::Integer(0xff))))
            }
            _ => Expr::Convert(class, Box::new(value)),
        }
    }

    pub fn expr(&mut self, class: Class, depth: usize) -> Expr {
        use Operator::{Add, And, Divide, Multiply, ShiftRight, Subtract, Xor};
        if depth == 0 || self.dice.one_in(5) {
            return match self.dice.below(10) {
                0 | 1 => self.literal(class),
                2 if !self.is_regular || self.loops.len() == 1 => Expr::Accumulator(class),
                _ => self.read(class),
            };
        }
        let left = Box::new(self.expr(class, depth - 1));
        let operators: &[_] = match class {
            Class::Integer => &[Add, Subtract, Multiply, And, Xor, ShiftRight],
            _ if self.dice.one_in(10) => return Expr::Root(class, left),
            _ => &[Add, Add, Subtract, Subtract, Multiply, Multiply, Divide],
        };
        let operator = self.dice.pick(operators);
        let right = match operator {
            ShiftRight => Expr::Integer(self.dice.within(1..=40) as u64),
            _ => self.expr(class, depth - 1),
        };
        Expr::Binary(class, operator, left, Box::new(right))
    }

    pub fn condition(&mut self) -> Condition {
        let member = self.dice.pick(&self.readable);
        match Class::of(self.kind(member)) {
            Class::Integer => {
                let value = Expr::Read(Box::new(self.place(member, true)), 0);
                Condition::Differs(remainder(value, self.dice.within(2..=3)), Expr::Integer(0))
            }
            class => Condition::Less(self.expr(class, 1), self.expr(class, 0)),
        }
    }

    /// A value that a member allows, unless it is a float.
    pub fn allowed(&mut self, member: usize) -> i128 {
        match self.kind(member) {
            Kind::Enum { values, .. } => self.dice.pick(values),
            Kind::Range { also: Some(also), .. } if self.dice.one_in(3) => *also,
            Kind::Range { min, max, .. } => self.dice.between(*min, *max),
            Kind::Bool | Kind::Float { .. } => self.dice.between(0, 1),
        }
    }

    pub fn constant(&mut self, member: usize) -> Source {
        match Class::of(self.kind(member)) {
            Class::Integer => Source::Constant(self.allowed(member)),
            class => Source::Fitted(self.literal(class)),
        }
    }

    pub fn alike(&mut self, member: usize) -> usize {
        self.dice.pick(&self.record.alike(member))
    }

    pub fn source(&mut self, member: usize) -> Source {
        match self.dice.below(6) {
            0 => self.constant(member),
            1 if !self.is_regular => {
                let other = self.alike(member);
                Source::Element(self.place_to_read(other))
            }
            _ => Source::Fitted(self.expr(Class::of(self.kind(member)), 2)),
        }
    }
}
