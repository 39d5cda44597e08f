//! Interprets a program, and so says what it must print. A packed member is an ordinary variable here, whose
//! floats are rounded at each store.

use std::ops::ControlFlow;

use crate::{
    pointers::{Binding, Loan, Relation, Target, Turn, Work},
    program::{
        Call, Class, Condition, Expr, Kernel, Object, Operator, Place, Program, Source, Statement, Unit,
    },
    record::Kind,
    value::{Value, apply, fit},
};

/// Where an element lies.
#[derive(Clone, Copy, PartialEq)]
struct Address {
    record: usize,
    member: usize,
    element: usize,
}

impl Address {
    fn after(self, elements: usize) -> Address {
        Address { element: self.element + elements, ..self }
    }
}

struct Machine<'a> {
    unit: &'a Unit,
    is_packed: bool,
    /// By record, member and element. The local record follows the pool, and then comes one for each binding's plain array.
    records: Vec<Vec<Vec<Value>>>,
    call: Call,
    counters: Vec<u64>,
    /// Those of the innermost binding.
    pointers: Vec<Address>,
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
            pointers: Vec::new(),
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
            Expr::Relate(relation, places) => {
                let [first, second] = places.each_ref().map(|place| self.address(place));
                Value::Integer(match relation {
                    Relation::Same => (first == second).into(),
                    Relation::Before => (first.element < second.element).into(),
                    Relation::Distance => first.element.wrapping_sub(second.element) as u64,
                })
            }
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
            Object::Pointer(..) => unreachable!("a pointer stands only in a place"),
        }
    }

    fn address(&mut self, place: &Place) -> Address {
        if let Object::Pointer(_, which) = &place.object {
            let [which, index] =
                [which, &place.indices[0]].map(|expr| self.evaluate(expr).integer() as usize);
            return self.pointers[which].after(index);
        }
        let (record, mut element) = (self.position(&place.object), 0);
        for (index, size) in place.indices.iter().zip(&self.unit.record.members[place.member].dimensions) {
            element = element * size + self.evaluate(index).integer() as usize;
        }
        Address { record, member: place.member, element }
    }

    fn at(&mut self, address: Address) -> &mut Value {
        &mut self.records[address.record][address.member][address.element]
    }

    fn element(&mut self, place: &Place) -> &mut Value {
        let address = self.address(place);
        self.at(address)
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

    fn store_at(&mut self, address: Address, value: Value) -> Value {
        let is_plain = address.record > self.unit.pool;
        let value = if is_plain { value } else { self.stored(address.member, value) };
        *self.at(address) = value;
        value
    }

    fn store(&mut self, place: &Place, value: Value) -> Value {
        let address = self.address(place);
        self.store_at(address, value)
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

    fn target(&mut self, target: &Target) -> Address {
        match target {
            Target::Element { place, .. } => self.address(place),
            Target::Plain => Address { record: self.records.len() - 1, member: 0, element: 0 },
            Target::Either(condition, arms) => {
                let arm = usize::from(!self.holds(condition));
                self.target(&arms[arm])
            }
        }
    }

    fn bind(&mut self, Binding { pointers, plain, targets, rounds, turn, body }: &Binding) {
        let values = plain.iter().map(|value| self.source(pointers.member, value)).collect();
        self.records.push(vec![values]);
        let addresses = targets.iter().map(|target| self.target(target)).collect();
        let outer = std::mem::replace(&mut self.pointers, addresses);
        for _ in 0..self.evaluate(rounds).integer() {
            let _ = self.block(body);
            match turn {
                Turn::Advance => self.pointers.iter_mut().for_each(|address| *address = address.after(1)),
                Turn::Rotate => self.pointers.rotate_left(1),
            }
        }
        self.pointers = outer;
        self.records.pop().into_iter().flatten().flatten().for_each(|value| self.show("plain", value));
    }

    fn lend(&mut self, Loan { to, from, length, work, .. }: &Loan) {
        let (class, length) = (Class::of(self.kind(to.member)), self.evaluate(length).integer() as usize);
        let (to, from) = (self.address(to), self.address(from));
        let before: Vec<_> = (0..length).map(|index| *self.at(from.after(index))).collect();
        for (index, old) in before.into_iter().enumerate() {
            let (factor, element) = (*self.at(from.after(index)), self.at(to.after(index)));
            *element = match work {
                Work::Move => old,
                Work::Mix => {
                    apply(class, Operator::Add, apply(class, Operator::Multiply, *element, factor), factor)
                }
            };
        }
        for address in (0..length).map(|index| to.after(index)) {
            let value = *self.at(address);
            self.store_at(address, value);
        }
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
            Statement::Bind(binding) => self.bind(binding),
            Statement::Repoint { which, target, .. } => self.pointers[*which] = self.target(target),
            Statement::Lend(loan) => self.lend(loan),
            Statement::Show(place) => {
                let value = *self.element(place);
                self.show(&format!("m{}", place.member), value);
            }
            Statement::EndLine => self.output.push('\n'),
            Statement::If { .. } | Statement::Loop { .. } | Statement::Break | Statement::Promise => {}
        }
    }
}
