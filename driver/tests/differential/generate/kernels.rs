//! Draws the kernels of a unit, and their calls.

use super::{Dice, values::Scope};
use crate::{
    precision::Format,
    program::{
        Arrays, Call, Class, Condition, Expr, Kernel, Object, Operator, Place, Source, Statement, Unit,
    },
    record::{Kind, Record},
};

const KERNELS: usize = 5;

pub(super) fn unit(dice: &mut Dice, record: Record, only_loops: bool) -> Unit {
    // Long enough for vector loops with a remainder, and now and then for more than one tile of records.
    let pool = if only_loops { dice.pick(&[22, 46, 46, 150, 300]) } else { dice.within(2..=12) };
    // Chance alone seldom meets all conditions of the optimisations for pair forces, so one kernel aims at them.
    let kernels = (0..KERNELS)
        .map(|number| kernel(dice, &record, pool, only_loops, only_loops && number == 0))
        .collect();
    let fill = each_element(&record, |place, class| {
        vec![Statement::Assign { place, source: Source::Fitted(Expr::Random(class)), style: 0 }]
    });
    let mut dump = each_element(&record, show);
    dump.push(Statement::EndLine);
    let [fill, dump] = [fill, dump].map(|body| Kernel {
        arrays: Arrays::One,
        body: vec![Statement::Loop { start: Expr::Integer(0), end: Expr::N, body }],
        calls: Vec::new(),
        style: 0,
    });
    Unit { record, pool, fill, dump, kernels }
}

/// Arithmetic may yield any NaN, so each is replaced by one fixed NaN before the bytes are compared.
fn show(place: Place, class: Class) -> Vec<Statement> {
    let value = Expr::Read(Box::new(place.clone()), 0);
    let source = Source::Fitted(Expr::Real(class, f64::NAN));
    let settle = (class != Class::Integer).then(|| Statement::If {
        condition: Condition::Differs(value.clone(), value),
        body: vec![Statement::Assign { place: place.clone(), source, style: 0 }],
    });
    [Statement::Show(place)].into_iter().chain(settle).collect()
}

/// The body of a loop over the records.
fn each_element(record: &Record, visit: impl Fn(Place, Class) -> Vec<Statement>) -> Vec<Statement> {
    let members = record.members.iter().enumerate().flat_map(|(number, member)| {
        let indices = (1..=member.dimensions.len()).map(Expr::Counter).collect();
        let place = Place { object: Object::A(Expr::Counter(0)), member: number, indices };
        member.dimensions.iter().rfold(visit(place, Class::of(&member.kind)), |body, &size| {
            vec![Statement::Loop { start: Expr::Integer(0), end: Expr::Integer(size as u64), body }]
        })
    });
    members.collect()
}

fn kernel(dice: &mut Dice, record: &Record, pool: usize, is_regular: bool, is_ideal: bool) -> Kernel {
    let arrays = dice.pick(&[Arrays::One, Arrays::MayOverlap, Arrays::Disjoint]);
    let calls = (0..3).map(|number| call(dice, arrays, pool, number)).collect();
    let all: Vec<_> = (0..record.members.len()).collect();
    let (mut readable, mut writable) = (all.clone(), all.clone());
    if is_regular && all.len() > 1 && (is_ideal || !dice.one_in(4)) {
        // A loop that does not write what it reads may be unpacked ahead.
        let written = dice.pick(&all);
        (writable, readable) = all.iter().partition(|&&member| member == written || dice.one_in(4));
        if readable.is_empty() || !is_ideal && dice.one_in(5) {
            readable.push(written);
        }
    }
    let mut scope =
        Scope { dice, record, arrays, loops: Vec::new(), readable, writable, is_regular, bound: None };
    let body = match is_regular {
        true if is_ideal => vec![scope.force_loop(true)],
        true => match scope.dice.below(6) {
            0 => vec![scope.pair_loop()],
            1 => vec![scope.over_records(|scope| scope.block(5, 1))],
            2 => vec![scope.force_loop(false)],
            _ => vec![scope.row_loop()],
        },
        false => scope.block(10, 2),
    };
    Kernel { arrays, body, calls, style: dice.style() }
}

/// Arrays that may overlap are the same in the first call, and one record apart in the second.
fn call(dice: &mut Dice, arrays: Arrays, pool: usize, number: usize) -> Call {
    let longest = if arrays == Arrays::Disjoint { pool / 2 } else { pool - 1 };
    let n = if number == 2 {
        dice.between(0, longest as i128) as usize
    } else {
        dice.within(longest / 2..=longest)
    };
    let last = pool - n.max(1);
    let (a, b) = match (arrays, number) {
        (Arrays::Disjoint, _) => (0, last),
        (Arrays::MayOverlap, 1) => (last - 1, last),
        (Arrays::MayOverlap, 2) => (dice.within(0..=last), dice.within(0..=last)),
        _ => dice.pick(&[(0, 0), (last, last)]),
    };
    let (a, b) = if dice.one_in(2) { (a, b) } else { (b, a) };
    Call { a, b, n, k: dice.bits() & !1 | u64::from(dice.one_in(3)) }
}

impl Scope<'_> {
    fn block(&mut self, most: usize, depth: usize) -> Vec<Statement> {
        (0..self.dice.within(most.div_ceil(3)..=most)).map(|_| self.statement(depth)).collect()
    }

    pub fn repeat(
        &mut self,
        end: Option<usize>,
        body: impl FnOnce(&mut Self) -> Vec<Statement>,
    ) -> Statement {
        let start = match self.record_loops().last() {
            Some(&outer) if end.is_none() && self.dice.one_in(4) => {
                Expr::integer(Operator::Add, Expr::Counter(outer), Expr::Integer(1))
            }
            _ => Expr::Integer(0),
        };
        self.loops.push(end);
        let body = body(self);
        self.loops.pop();
        Statement::Loop { start, end: end.map_or(Expr::N, |end| Expr::Integer(end as u64)), body }
    }

    pub fn over_records(&mut self, body: impl FnOnce(&mut Self) -> Vec<Statement>) -> Statement {
        self.repeat(None, body)
    }

    /// The shape of a force calculation.
    fn pair_loop(&mut self) -> Statement {
        self.over_records(|outer| {
            let mut body = outer.block(1, 0);
            body.truncate(outer.dice.below(2));
            body.push(outer.over_records(|inner| {
                let body = inner.block(3, 1);
                let condition = Condition::Differs(Expr::Counter(0), Expr::Counter(1));
                if inner.dice.one_in(3) { vec![Statement::If { condition, body }] } else { body }
            }));
            body.extend(outer.block(2, 0));
            body
        })
    }

    fn statement(&mut self, depth: usize) -> Statement {
        let member = self.member(true);
        if let Some(bound) = self.bound.clone().filter(|_| self.dice.one_in(5)) {
            return self.on_pointers(&bound);
        }
        match self.dice.below(if self.is_regular { 10 } else { 21 }) {
            0 if depth > 0 => {
                let condition = self.condition();
                let mut body = self.block(2, depth - 1);
                let is_in_loop = self.loops.len() > self.bound.as_ref().map_or(0, |bound| bound.depth);
                body.extend((is_in_loop && self.dice.one_in(4)).then_some(Statement::Break));
                Statement::If { condition, body }
            }
            1 | 2 if depth > 0 => {
                let end = self.record.members[member].dimensions.last().copied().unwrap_or(3);
                self.repeat(Some(end), |scope| vec![scope.write(member), scope.statement(depth - 1)])
            }
            3 => {
                let read = self.member(false);
                let class = Class::of(self.kind(read));
                Statement::Accumulate { class, value: self.expr(class, 2) }
            }
            4 if self.is_regular && self.dice.one_in(10) => self.whole_record(),
            10 if depth > 0 => self.over_records(|scope| scope.block(3, depth - 1)),
            11 | 12 => self.whole_record(),
            13..=15 => self.unusual(member),
            5 | 16..=18 if depth > 0 => self.binding(member, |scope| scope.block(5, depth - 1)),
            19 | 20 => self.loan(member),
            _ => self.write(member),
        }
    }

    pub fn write(&mut self, member: usize) -> Statement {
        let (kind, place) = (self.kind(member), self.place(member, true));
        let style = if self.is_regular { 0 } else { self.dice.style() };
        match kind {
            // A compound assignment to a long double would compute in long double.
            Kind::Float { format: Format::Single | Format::Double, .. } if !self.dice.one_in(3) => {
                let operator =
                    self.dice.pick(&[Operator::Add, Operator::Add, Operator::Subtract, Operator::Multiply]);
                Statement::Update { place, operator, value: self.expr(Class::of(kind), 2) }
            }
            Kind::Range { also: None, .. } if self.dice.one_in(3) => {
                Statement::Step { place, is_up: self.dice.one_in(2), style }
            }
            _ => Statement::Assign { place, source: self.source(member), style },
        }
    }

    fn unusual(&mut self, member: usize) -> Statement {
        let (place, named) = (self.place(member, false), self.named(member, false));
        let (other, rank) = (self.alike(member), self.record.members[member].dimensions.len());
        match self.dice.below(6) {
            0 | 1 if matches!(self.kind(member), Kind::Range { .. }) => {
                Statement::Overflow { place: named, repair: self.allowed(member) }
            }
            1 | 2 if rank > 0 => Statement::CopyMember { to: named.object, from: self.object(), member },
            0 | 5 if rank == 1 => {
                Statement::Fill { object: named.object, member, source: self.constant(member) }
            }
            3 if rank == 1 => Statement::Sum { object: named.object, member },
            0 | 3 => Statement::Swap { first: place, second: self.place(other, false) },
            4 => Statement::Choose {
                condition: self.condition(),
                first: place,
                second: self.place(other, true),
                source: self.source(member),
            },
            _ => Statement::Keep { place, source: self.source(member) },
        }
    }

    fn whole_record(&mut self) -> Statement {
        let (object, style) = (self.object(), self.dice.style());
        match self.dice.below(7) {
            3 => Statement::Compare { first: object, second: self.object() },
            0 if self.record.members.iter().all(|member| member.kind.allows_zero()) => {
                Statement::Zero { object, style }
            }
            0 | 1 => Statement::Copy { to: object, from: self.object(), style },
            2 => Statement::SwapRecords { first: object, second: self.object(), style },
            _ => {
                let is_constant = self.dice.one_in(2);
                let members = 0..self.record.members.len();
                let values = members.map(|member| self.initialisers(member, is_constant)).collect();
                Statement::Initialise { object, values, style }
            }
        }
    }

    /// Often ends in zeros, which C and C++ leave out.
    fn initialisers(&mut self, member: usize, is_constant: bool) -> Vec<Source> {
        let (kind, count) = (self.kind(member), self.record.members[member].elements());
        let given = if kind.allows_zero() && self.dice.one_in(2) { self.dice.below(count) } else { count };
        let element = |index| match index < given {
            true if !is_constant && self.dice.one_in(count) => self.source(member),
            true => self.constant(member),
            false if kind.is_float() => Source::Fitted(Expr::Real(Class::of(kind), 0.0)),
            false => Source::Constant(0),
        };
        (0..count).map(element).collect()
    }
}
