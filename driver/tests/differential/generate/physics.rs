//! Draws loops in the shapes of particle codes. The pass's optimisations look for these, and freely drawn
//! loops seldom have them.

use super::values::Scope;
use crate::{
    precision::Format,
    program::{Arrays, Class, Condition, Expr, Object, Operator, Place, Source, Statement},
    record::Kind,
};

impl Scope<'_> {
    /// An element of `object`, in the row of the innermost loop over elements if the member has one.
    fn element_of(&mut self, object: &Object, member: usize) -> Place {
        Place { object: object.clone(), ..self.place(member, false) }
    }

    /// The members among `members` that a compound assignment can update, or all if there are none.
    fn floats(&self, members: &[usize]) -> Vec<usize> {
        let is_float = |&member: &usize| {
            matches!(self.kind(member), Kind::Float { format: Format::Single | Format::Double, .. })
        };
        Some(members.iter().copied().filter(is_float).collect::<Vec<_>>())
            .filter(|all| !all.is_empty())
            .unwrap_or(members.to_vec())
    }

    fn operand(&mut self, class: Class, objects: &[Object]) -> Expr {
        let members = if self.dice.one_in(8) { self.readable.clone() } else { self.floats(&self.readable) };
        let (member, object) = (self.dice.pick(&members), self.dice.pick(objects));
        let place = self.element_of(&object, member);
        self.converted(class, place, 0)
    }

    /// Sums and products of members.
    fn term(&mut self, class: Class, objects: &[Object], operands: usize) -> Expr {
        (1..operands).fold(self.operand(class, objects), |term, _| {
            let operator = self.dice.pick(&[Operator::Add, Operator::Subtract, Operator::Multiply]);
            Expr::Binary(class, operator, Box::new(term), Box::new(self.operand(class, objects)))
        })
    }

    /// Adds a term to a member, or to each element of its last dimension.
    fn add_to(
        &mut self,
        object: &Object,
        member: usize,
        term: impl FnOnce(&mut Self, Class) -> Expr,
    ) -> Statement {
        let update = |scope: &mut Self| {
            let (kind, place) = (scope.kind(member), scope.element_of(object, member));
            let value = term(scope, Class::of(kind));
            match kind {
                Kind::Float { format: Format::Single | Format::Double, .. } if !scope.dice.one_in(6) => {
                    Statement::Update { place, operator: Operator::Add, value }
                }
                _ => Statement::Assign { place, source: Source::Fitted(value), style: 0 },
            }
        };
        match self.record.members[member].dimensions.last() {
            Some(&size) if size <= 9 => self.repeat(Some(size), |scope| vec![update(scope)]),
            _ => update(self),
        }
    }

    fn other(&self, index: Expr) -> Object {
        if self.arrays == Arrays::One { Object::A(index) } else { Object::B(index) }
    }

    /// Like a drift or a kick: one pass that rewrites some or all members of each record.
    pub fn row_loop(&mut self) -> Statement {
        let own = Object::A(Expr::Counter(0));
        let objects = [own.clone(), self.other(Expr::Counter(0))];
        let objects = &objects[..self.dice.pick(&[1, 1, 2])];
        let all: Vec<_> = (0..self.record.members.len()).collect();
        let written = self.dice.pick(&[self.floats(&self.writable), self.floats(&all), all]);
        self.over_records(|scope| {
            let operands = scope.dice.within(1..=2);
            let update =
                |&member| scope.add_to(&own, member, |scope, class| scope.term(class, objects, operands));
            written.iter().map(update).collect()
        })
    }

    /// Each record sums terms over all others. What it writes may be what later records read.
    /// An ideal loop writes only the sum, and makes the promise where it holds.
    pub fn force_loop(&mut self, is_ideal: bool) -> Statement {
        let (own, other) = (Object::A(Expr::Counter(0)), self.other(Expr::Counter(1)));
        let objects = [own.clone(), other.clone(), other];
        let force = |scope: &mut Self, class| {
            let [near, far] = [3, 2].map(|operands| Box::new(scope.term(class, &objects, operands)));
            match class {
                Class::Integer => *near,
                _ => Expr::Binary(class, Operator::Divide, near, Box::new(Expr::Root(class, far))),
            }
        };
        self.over_records(|outer| {
            let (written, is_direct) = (outer.floats(&outer.writable), outer.dice.one_in(2));
            let (member, is_skipping) = (outer.dice.pick(&written), outer.dice.one_in(3));
            let class = Class::of(outer.kind(member));
            outer.loops.push(None);
            let mut body = vec![match is_direct {
                true => outer.add_to(&own, member, force),
                false => Statement::Accumulate { class, value: force(outer, class) },
            }];
            outer.loops.pop();
            if is_skipping {
                body = vec![Statement::If {
                    condition: Condition::Differs(Expr::Counter(0), Expr::Counter(1)),
                    body,
                }];
            }
            let mut steps = vec![Statement::Loop { start: Expr::Integer(0), end: Expr::N, body }];
            if !is_direct {
                let (place, source) =
                    (outer.element_of(&own, member), Source::Fitted(Expr::Accumulator(class)));
                steps.push(Statement::Assign { place, source, style: 0 });
            }
            let mut is_constant = !outer.readable.contains(&member);
            if !is_ideal && outer.dice.one_in(3) {
                let any = outer.dice.below(outer.record.members.len());
                is_constant &= !outer.readable.contains(&any);
                steps.insert(outer.dice.below(2), outer.write(any));
            }
            steps.extend(
                (is_constant && (is_ideal || is_skipping || outer.dice.one_in(4)))
                    .then_some(Statement::Promise),
            );
            steps
        })
    }
}
