//! Computes, beside each logical pointer, the storage and the element that it stands for.

use std::collections::HashMap;

use tightpack_layout::{Bits, Bytes};

use super::{
    element::Element,
    handle::{self, Codes},
    loan::{self, Room},
};
use crate::{
    flow::{self, Flow},
    llvm::{Builder, IntPredicate, Opcode, Value},
    operations::Operation,
    program::{Program, Target},
};

/// A logical pointer at run time.
#[derive(Clone, Copy)]
pub struct Place {
    /// Which of the pointer's targets it is; zero for an ordinary pointer.
    pub tag: Value,
    pub storage: Value,
    /// The number of the element in the member.
    pub index: Value,
}

/// The bit in a tag that stands for [`Target::in_copy`].
pub const IN_COPY: u128 = 1 << 62;

/// What a pointer turns out to be on one path.
#[derive(Clone, Copy)]
#[expect(clippy::large_enum_variant, reason = "it lives only while one access is lowered")]
pub enum Pointee<'a> {
    Plain(Value),
    Packed(Element<'a>),
    /// The logical struct of the record whose storage this is.
    Whole(Value),
}

pub struct Places<'a> {
    pub program: &'a Program,
    pub flow: &'a Flow,
    pub codes: &'a Codes,
    places: HashMap<Value, Place>,
    /// The memory of each `copy`.
    pub rooms: HashMap<Value, Room>,
}

impl Place {
    fn parts(self) -> [Value; 3] {
        [self.tag, self.storage, self.index]
    }

    pub fn select(builder: &Builder, condition: Value, then: Place, otherwise: Place) -> Place {
        let (then, otherwise) = (then.parts(), otherwise.parts());
        Place::from_parts([0, 1, 2].map(|part| builder.select(condition, then[part], otherwise[part])))
    }

    fn from_parts([tag, storage, index]: [Value; 3]) -> Place {
        Place { tag, storage, index }
    }
}

impl<'a> Places<'a> {
    pub fn new(program: &'a Program, flow: &'a Flow, codes: &'a Codes) -> Self {
        let mut places = Places { program, flow, codes, places: HashMap::new(), rooms: HashMap::new() };
        let phis: Vec<_> =
            flow.keys().copied().filter(|pointer| pointer.has_opcode(Opcode::LLVMPHI)).collect();
        for &phi in &phis {
            let builder = Builder::before(phi);
            let parts = places.ordinary().parts().map(|part| builder.phi(part.ty()));
            places.places.insert(phi, Place::from_parts(parts));
        }
        for &pointer in flow.keys() {
            places.compute(pointer);
        }
        for phi in phis {
            for (value, block) in phi.incoming() {
                let incoming = places.compute(value).parts();
                places.places[&phi]
                    .parts()
                    .into_iter()
                    .zip(incoming)
                    .for_each(|(to, it)| to.add_incoming(it, block));
            }
        }
        places
    }

    pub fn tag(&self, target: Target) -> Value {
        let number = (target.record as u128) << 32 | target.member.map_or(1, |member| member as u128 + 2);
        self.program.module.int(Bits(64)).constant(if target.in_copy { number | IN_COPY } else { number })
    }

    pub fn ordinary(&self) -> Place {
        let zero = self.program.module.int(Bits(64)).zero();
        Place { tag: zero, storage: self.program.module.pointer().zero(), index: zero }
    }

    /// `tag`, or zero where `pointer`, which is derived from `from`, is an ordinary one.
    pub fn unless_ordinary(&self, b: &Builder, pointer: Value, from: Place, tag: Value) -> Value {
        match self.flow[&pointer].plain {
            true => b.select(b.compare(IntPredicate::EQ, from.tag, 0), from.tag, tag),
            false => tag,
        }
    }

    /// The place of a pointer that dominates those which are yet to be computed.
    pub fn of(&self, pointer: Value) -> Place {
        self.places.get(&pointer).copied().unwrap_or_else(|| self.ordinary())
    }

    fn step(&self, from: Place, step: Value) -> Place {
        let (b, program) = (Builder::before(step), self.program);
        let Some(size) = self.flow[&step].element_size(program) else { return from };
        let (offset, source) = (step.offset(program.module), self.flow[&step.operand(0)].targets[0]);
        let selected =
            source.member.is_none().then(|| flow::selected_member(program, source, step)).flatten();
        let (tag, constant) = match selected {
            Some((member, inside)) => {
                (self.unless_ordinary(&b, step, from, self.tag(member)), inside.0 as i64)
            }
            None => (from.tag, offset.constant),
        };
        let mut index = b.add_no_wrap(from.index, b.index((constant / size.0 as i64) as u64));
        for (count, stride) in offset.scaled {
            let count = b.resize_signed(count, Bits(64));
            let elements = if stride % size.0 == 0 {
                b.mul_no_wrap(count, u128::from(stride / size.0))
            } else {
                b.divide_exactly(b.mul_no_wrap(count, Bytes(stride)), size)
            };
            index = b.add_no_wrap(index, elements);
        }
        Place { tag, index, ..from }
    }

    fn compute(&mut self, pointer: Value) -> Place {
        if let Some(&place) = self.places.get(&pointer) {
            return place;
        }
        if !self.flow.contains_key(&pointer) {
            return self.ordinary();
        }
        let sources: Vec<_> = flow::sources(pointer).into_iter().map(|source| self.compute(source)).collect();
        let operation = Operation::of(pointer);
        if let Some(Operation::Copy | Operation::Reclaim) = operation {
            pointer.arguments().for_each(|other| _ = self.compute(other.value()));
        }
        let place = match (operation, &sources[..]) {
            (Some(Operation::View), _) => Place {
                tag: self.tag(self.flow[&pointer].targets[0]),
                storage: pointer.operand(0),
                ..self.ordinary()
            },
            (Some(Operation::Unpack), _) => handle::unpack(self, pointer),
            (Some(Operation::Copy), _) => loan::copy(self, pointer),
            (Some(Operation::Reclaim), _) => loan::reclaim(self, pointer),
            (_, &[from]) if pointer.has_opcode(Opcode::LLVMGetElementPtr) => self.step(from, pointer),
            (_, &[then, otherwise]) => {
                Place::select(&Builder::before(pointer), pointer.operand(0), then, otherwise)
            }
            _ => sources[0],
        };
        self.places.insert(pointer, place);
        place
    }

    pub fn is_always_logical(&self, pointer: Value) -> bool {
        self.flow.get(&pointer).is_some_and(|origin| !origin.plain)
    }

    /// Emits `body` for each thing that `pointer` may point to, and returns the result of the one that it does.
    /// Only a pointer with several targets needs a branch.
    pub fn dispatch(
        &self,
        builder: &Builder,
        pointer: Value,
        body: &dyn Fn(Pointee<'a>) -> Option<Value>,
    ) -> Option<Value> {
        let Some(origin) = self.flow.get(&pointer) else { return body(Pointee::Plain(pointer)) };
        let Place { tag, storage, index } = self.places[&pointer];
        let pointee = |target| match self.program.member(target) {
            Some((member, placement)) => Pointee::Packed(Element {
                program: self.program,
                target,
                member,
                placement,
                storage,
                index,
                moved: origin.moved,
                is_half: self.program.half(target).is_some(),
            }),
            None => Pointee::Whole(storage),
        };
        let packed = origin.targets.iter().map(|&target| (self.tag(target), pointee(target)));
        let arms: Vec<_> =
            packed.chain(origin.plain.then_some((self.ordinary().tag, Pointee::Plain(pointer)))).collect();
        if let [(_, only)] = arms[..] {
            return body(only);
        }

        let (here, entry) = (builder.position(), builder.split());
        let exits: Vec<_> = arms.iter().map(|_| builder.detour(here.block())).collect();
        let cases: Vec<_> = arms.iter().zip(&exits).map(|(arm, exit)| (arm.0, exit.block())).collect();
        builder.switch(entry, tag, &cases[1..], cases[0].1);
        let emit = |(&(_, pointee), &exit)| {
            builder.move_before(exit);
            body(pointee)
        };
        let results: Vec<_> = arms.iter().zip(&exits).map(emit).collect();
        builder.move_before(here);
        let results: Vec<_> = results.into_iter().collect::<Option<_>>()?;
        let merged = builder.phi(results[0].ty());
        results.into_iter().zip(exits).for_each(|(result, exit)| merged.add_incoming(result, exit.block()));
        Some(merged)
    }
}
