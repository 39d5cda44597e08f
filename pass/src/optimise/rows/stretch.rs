//! The loads and stores of a block, between two instructions that they cannot be moved past.

use std::{collections::HashMap, ops::Range};

use crate::llvm::{Analyses, Block, Builder, Opcode, Scev, Value};

/// Beyond this many objects in one block, further ones are not told apart.
const MAX_OBJECTS: usize = 64;

#[derive(Clone, Copy)]
pub struct Access {
    pub instruction: Value,
    /// Accesses with the same number lie at constant distances from each other.
    pub object: usize,
    pub offset: i64,
    pub size: i64,
}

impl Access {
    pub fn bytes(&self) -> Range<i64> {
        self.offset..self.offset + self.size
    }

    pub fn is_store(&self) -> bool {
        self.instruction.has_opcode(Opcode::LLVMStore)
    }

    pub fn overlaps(&self, bytes: &Range<i64>) -> bool {
        self.offset < bytes.end && bytes.start < self.offset + self.size
    }

    /// The address of another byte of the same object.
    pub fn address(&self, b: &Builder, offset: i64) -> Value {
        b.advance_wrapping(self.instruction.accessed().expect("it is an access").0, offset - self.offset)
    }
}

/// Accesses in order. Either all of them run or none, and nothing else between them touches memory.
pub struct Stretch<'a> {
    pub analyses: &'a Analyses,
    pub accesses: Vec<Access>,
    positions: HashMap<Value, usize>,
}

impl<'a> Stretch<'a> {
    pub fn all(analyses: &'a Analyses, block: Block) -> Vec<Stretch<'a>> {
        let module = block.function().module();
        let mut objects: Vec<Scev<'_>> = Vec::new();
        let mut locate = |instruction: Value| {
            let (address, ty) =
                instruction.accessed().filter(|it| it.0.ty() == module.pointer() && !it.1.is_irregular())?;
            let scev = analyses.scev(address)?;
            let distance =
                |start: &Scev<'_>| start.distance_to(scev).filter(|it| it.unsigned_abs() < 1 << 32);
            let known =
                objects.iter().enumerate().find_map(|(object, start)| Some((object, distance(start)?)));
            let (object, offset) = known.or_else(|| {
                (objects.len() < MAX_OBJECTS).then(|| objects.push(scev)).map(|()| (objects.len() - 1, 0))
            })?;
            Some(Access { instruction, object, offset, size: module.stored_size(ty).0 as i64 })
        };
        let mut lists = vec![Vec::new()];
        for instruction in block.instructions() {
            if let Some(access) = locate(instruction) {
                lists.last_mut().expect("there is one").push(access);
            } else if instruction.writes_memory()
                || instruction.reads_memory()
                || !instruction.always_continues()
            {
                lists.push(Vec::new());
            }
        }
        let stretch = |accesses: Vec<Access>| {
            let positions =
                accesses.iter().enumerate().map(|(position, it)| (it.instruction, position)).collect();
            Stretch { analyses, accesses, positions }
        };
        lists.into_iter().filter(|it| !it.is_empty()).map(stretch).collect()
    }

    pub fn position(&self, instruction: Value) -> Option<usize> {
        self.positions.get(&instruction).copied()
    }

    /// Whether `other` may touch some `bytes` of `access`.
    pub fn may_touch(&self, other: &Access, access: &Access, bytes: &Range<i64>) -> bool {
        match other.object == access.object {
            true => other.overlaps(bytes),
            false => self.analyses.may_alias(other.instruction, access.instruction),
        }
    }

    pub fn of_object(&self, object: usize) -> impl Iterator<Item = &Access> {
        self.accesses.iter().filter(move |it| it.object == object)
    }

    /// Whether the access moves on with each iteration of a loop, and so finds no store that is still under way.
    pub fn is_streamed(&self, access: &Access) -> bool {
        let (the_loop, address) =
            (self.analyses.loop_of(access.instruction.block()), access.instruction.accessed());
        the_loop.zip(address).is_some_and(|(the_loop, (address, _))| the_loop.recurrence(address).is_some())
    }
}
