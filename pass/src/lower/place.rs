//! Computes, beside each logical pointer, the storage and the element that it stands for.

use std::collections::HashMap;

use tightpack_layout::{Bits, Bytes};

use super::element::Element;
use crate::{
    flow::{self, Flow},
    llvm::{Builder, Opcode, Value},
    program::{Program, Target},
};

/// A logical pointer at run time.
#[derive(Clone, Copy)]
struct Place {
    /// Which of the pointer's targets it is; zero for an ordinary pointer.
    tag: Value,
    storage: Value,
    /// The number of the element in the member.
    index: Value,
}

/// What a pointer turns out to be on one path.
#[derive(Clone, Copy)]
pub enum Pointee<'a> {
    Plain(Value),
    Packed(Element<'a>),
    /// The logical struct of the record whose storage this is.
    Whole(Value),
}

pub struct Places<'a> {
    pub program: &'a Program,
    flow: &'a Flow,
    places: HashMap<Value, Place>,
}

impl Place {
    fn parts(self) -> [Value; 3] {
        [self.tag, self.storage, self.index]
    }

    fn from_parts([tag, storage, index]: [Value; 3]) -> Place {
        Place { tag, storage, index }
    }
}

impl<'a> Places<'a> {
    pub fn new(program: &'a Program, flow: &'a Flow) -> Self {
        let mut places = Places { program, flow, places: HashMap::new() };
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

    fn tag(&self, target: Target) -> Value {
        let number = (target.record as u128) << 32 | target.member.map_or(1, |member| member as u128 + 2);
        self.program.module.int(Bits(64)).constant(number)
    }

    fn ordinary(&self) -> Place {
        let zero = self.program.module.int(Bits(64)).zero();
        Place { tag: zero, storage: self.program.module.pointer().zero(), index: zero }
    }

    fn step(&self, from: Place, step: Value) -> Place {
        let (b, program) = (Builder::before(step), self.program);
        let Some(size) = self.flow[&step].element_size(program) else { return from };
        let (offset, source) = (step.offset(program.module), self.flow[&step.operand(0)].targets[0]);
        let selected =
            source.member.is_none().then(|| flow::selected_member(program, source, step)).flatten();
        let (tag, constant) = match selected {
            Some((member, inside)) => (self.tag(member), inside.0 as i64),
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
        let place = match (self.program.view(pointer), &sources[..]) {
            (Some((target, _)), _) => {
                Place { tag: self.tag(target), storage: pointer.operand(0), ..self.ordinary() }
            }
            (_, &[from]) if pointer.has_opcode(Opcode::LLVMGetElementPtr) => self.step(from, pointer),
            (_, &[then, otherwise]) => {
                let (builder, then, otherwise) = (Builder::before(pointer), then.parts(), otherwise.parts());
                Place::from_parts(
                    [0, 1, 2].map(|part| builder.select(pointer.operand(0), then[part], otherwise[part])),
                )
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
            Some((member, placement)) => {
                Pointee::Packed(Element { program: self.program, member, placement, storage, index })
            }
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
