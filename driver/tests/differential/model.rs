//! Interprets a program, and so says what it must print. A packed member is an ordinary variable here, whose
//! floats are rounded at each store.

use std::ops::ControlFlow;

use crate::{
    program::{
        Call, Class, Condition, Expr, Kernel, Object, Operator, Place, Program, Source, Statement, Unit,
    },
    record::Kind,
    value::{Value, apply, fit},
};

struct Machine<'a> {
    unit: &'a Unit,
    is_packed: bool,
    /// By record, member and element. The local record follows the pool.
    records: Vec<Vec<Vec<Value>>>,
    call: Call,
    counters: Vec<u64>,
    accumulators: [Value; 3],
    random: u64,
    output: &'a mut String,
}

/// What `program` prints, but for the lines that show its packed bytes.
pub fn output(program: &Program, is_packed: bool) -> String {
    let mut output = String::new();
    for (number, unit) in program.units.iter().enumerate() {
        output += &format!("unit {number}\n");
        if let Some(extent) = unit.record.extent().filter(|_| is_packed) {
            output += &format!("size {}\n", extent.record_size);
        }
        let members = unit.record.members.iter();
        let blank = members.map(|member| vec![Value::Integer(0); member.elements()]).collect();
        let whole = Call { a: 0, b: 0, n: unit.pool, k: 0 };
        let mut machine = Machine {
            unit,
            is_packed,
            records: vec![blank; unit.pool + 1],
            call: whole,
            counters: Vec::new(),
            accumulators: [Value::Integer(0); 3],
            random: 0,
            output: &mut output,
        };
        for kernel in &unit.kernels {
            for &call in &kernel.calls {
                machine.random = call.k;
                machine.run(&unit.fill, Call { k: call.k, ..whole });
                machine.run(kernel, call);
                machine.run(&unit.dump, whole);
            }
        }
    }
    output
}

impl<'a> Machine<'a> {
    fn run(&mut self, kernel: &Kernel, call: Call) {
        self.call = call;
        self.accumulators = [Class::Integer, Class::Single, Class::Double].map(Value::zero);
        self.records[self.unit.pool] = self.records[call.a].clone();
        let _ = self.block(&kernel.body);
        self.accumulators.into_iter().for_each(|value| self.show("total", value));
        self.output.push('\n');
    }

    fn show(&mut self, name: &str, value: Value) {
        *self.output += &match value {
            Value::Integer(value) => format!(" {name}={value:x}"),
            Value::Real(value) if value.is_nan() => format!(" {name}=nan"),
            Value::Real(value) => format!(" {name}={:x}", value.to_bits()),
        };
    }

    /// The sources have the same generator, in their preludes.
    fn random(&mut self, class: Class) -> Value {
        self.random = self.random.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        let bits = self.random ^ self.random >> 29;
        let tame = (bits >> 11) as f64 / (1u64 << 50) as f64 - 4.0;
        match (class, if self.call.k % 2 == 1 { bits % 16 } else { 15 }) {
            (Class::Integer, _) => Value::Integer(bits),
            (Class::Single, 0) => Value::Real(f32::from_bits((bits >> 32) as u32 & 0x807f_ffff).into()),
            (Class::Single, 1) => {
                Value::Real(f32::from_bits((bits >> 32) as u32 & 0x8000_0001 | 0x7f80_0000).into())
            }
            (Class::Double, 0) => Value::Real(f64::from_bits(bits & 0x800f_ffff_ffff_ffff)),
            (Class::Double, 1) => Value::Real(f64::from_bits(bits & 0x8000_0000_0000_0010 | 0x7ff << 52)),
            _ => Value::rounded(class, tame),
        }
    }

    fn evaluate(&mut self, expr: &Expr) -> Value {
        match expr {
            Expr::Integer(value) => Value::Integer(*value),
            Expr::Real(_, value) => Value::Real(*value),
            Expr::N => Value::Integer(self.call.n as u64),
            Expr::K => Value::Integer(self.call.k),
            Expr::Counter(depth) => Value::Integer(self.counters[*depth]),
            Expr::Accumulator(class) => self.accumulators[*class as usize],
            Expr::Random(class) => self.random(*class),
            Expr::Read(place, _) => *self.element(place),
            Expr::Convert(class, value) => Value::rounded(*class, self.evaluate(value).real()),
            Expr::Binary(class, operator, left, right) => {
                apply(*class, *operator, self.evaluate(left), self.evaluate(right))
            }
            Expr::Root(class, value) => Value::rounded(*class, self.evaluate(value).real().abs().sqrt()),
        }
    }

    fn holds(&mut self, condition: &Condition) -> bool {
        match condition {
            Condition::Less(left, right) => self.evaluate(left) < self.evaluate(right),
            Condition::Differs(left, right) => self.evaluate(left) != self.evaluate(right),
        }
    }

    fn position(&mut self, object: &Object) -> usize {
        match object {
            Object::A(index) => self.call.a + self.evaluate(index).integer() as usize,
            Object::B(index) => self.call.b + self.evaluate(index).integer() as usize,
            Object::Local => self.unit.pool,
        }
    }

    fn element(&mut self, place: &Place) -> &mut Value {
        let (record, mut element) = (self.position(&place.object), 0);
        for (index, size) in place.indices.iter().zip(&self.unit.record.members[place.member].dimensions) {
            element = element * size + self.evaluate(index).integer() as usize;
        }
        &mut self.records[record][place.member][element]
    }

    fn kind(&self, member: usize) -> &'a Kind {
        &self.unit.record.members[member].kind
    }

    /// What `member` holds once `value` is stored in it.
    fn stored(&self, member: usize, value: Value) -> Value {
        let member = &self.unit.record.members[member];
        match member.kind {
            Kind::Float { format, precision } if self.is_packed && member.is_packed => {
                Value::Real(precision.stored(format, member.rounding, value.real()))
            }
            _ => value,
        }
    }

    fn store(&mut self, place: &Place, value: Value) -> Value {
        let value = self.stored(place.member, value);
        *self.element(place) = value;
        value
    }

    fn source(&mut self, member: usize, source: &Source) -> Value {
        match source {
            Source::Fitted(expr) => fit(self.kind(member), self.evaluate(expr)),
            Source::Constant(value) => Value::Integer(*value as u64),
            Source::Element(place) => *self.element(place),
        }
    }

    fn assign(&mut self, place: &Place, source: &Source) -> Value {
        let value = self.source(place.member, source);
        self.store(place, value)
    }

    fn accumulate(&mut self, class: Class, value: Value) {
        let total = &mut self.accumulators[class as usize];
        *total = apply(class, Operator::Add, *total, value);
    }

    fn block(&mut self, body: &[Statement]) -> ControlFlow<()> {
        body.iter().try_for_each(|statement| match statement {
            Statement::Break => ControlFlow::Break(()),
            Statement::If { condition, body } if self.holds(condition) => self.block(body),
            Statement::Loop { start, end, body } => {
                let mut counters = self.evaluate(start).integer()..self.evaluate(end).integer();
                let _ = counters.try_for_each(|counter| {
                    self.counters.push(counter);
                    let flow = self.block(body);
                    self.counters.pop();
                    flow
                });
                ControlFlow::Continue(())
            }
            _ => {
                self.execute(statement);
                ControlFlow::Continue(())
            }
        })
    }

    fn execute(&mut self, statement: &Statement) {
        match statement {
            Statement::Assign { place, source, .. } => _ = self.assign(place, source),
            Statement::Keep { place, source } => {
                self.accumulators[Class::of(self.kind(place.member)) as usize] = self.assign(place, source);
            }
            Statement::Choose { condition, first, second, source } => {
                let place = if self.holds(condition) { first } else { second };
                self.assign(place, source);
            }
            Statement::Update { place, operator, value } => {
                let class = Class::of(self.kind(place.member));
                let value = apply(class, *operator, *self.element(place), self.evaluate(value));
                self.store(place, value);
            }
            Statement::Step { place, is_up, .. } => {
                let Kind::Range { min, max, .. } = *self.kind(place.member) else { unreachable!() };
                let (value, (limit, step)) = (self.element(place), if *is_up { (max, 1) } else { (min, -1) });
                if value.integer() != limit as u64 {
                    *value = Value::Integer(value.integer().wrapping_add_signed(step));
                }
            }
            Statement::Overflow { place, repair } => {
                self.random(Class::Integer);
                self.assign(place, &Source::Constant(*repair));
            }
            Statement::Swap { first, second } => {
                let values = (*self.element(first), *self.element(second));
                self.store(first, values.1);
                self.store(second, values.0);
            }
            Statement::Accumulate { class, value } => {
                let value = self.evaluate(value);
                self.accumulate(*class, value);
            }
            Statement::Sum { object, member } => {
                let record = self.position(object);
                for value in self.records[record][*member].clone() {
                    self.accumulate(Class::of(self.kind(*member)), value);
                }
            }
            Statement::Fill { object, member, source } => {
                let (record, value) = (self.position(object), self.source(*member, source));
                let value = self.stored(*member, value);
                self.records[record][*member].fill(value);
            }
            Statement::Compare { first, second } => {
                let (first, second) = (self.position(first), self.position(second));
                self.accumulate(
                    Class::Integer,
                    Value::Integer((self.records[first] == self.records[second]).into()),
                );
            }
            Statement::CopyMember { to, from, member } => {
                let (to, from) = (self.position(to), self.position(from));
                self.records[to][*member] = self.records[from][*member].clone();
            }
            Statement::Copy { to, from, .. } => {
                let (to, from) = (self.position(to), self.position(from));
                self.records[to] = self.records[from].clone();
            }
            Statement::SwapRecords { first, second, .. } => {
                let (first, second) = (self.position(first), self.position(second));
                self.records.swap(first, second);
            }
            Statement::Initialise { object, values, .. } => {
                let record = self.position(object);
                let mut element = |member, source| {
                    let value = self.source(member, source);
                    self.stored(member, value)
                };
                let members = values.iter().enumerate();
                let new = members.map(|(member, all)| all.iter().map(|one| element(member, one)).collect());
                self.records[record] = new.collect();
            }
            Statement::Zero { object, .. } => {
                let record = self.position(object);
                for (values, member) in self.records[record].iter_mut().zip(&self.unit.record.members) {
                    values.fill(Value::zero(Class::of(&member.kind)));
                }
            }
            Statement::Show(place) => {
                let value = *self.element(place);
                self.show(&format!("m{}", place.member), value);
            }
            Statement::EndLine => self.output.push('\n'),
            Statement::If { .. } | Statement::Loop { .. } | Statement::Break | Statement::Promise => {}
        }
    }
}
