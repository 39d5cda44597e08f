//! Puts the operations of a loan around its call.

use tightpack_layout::Bytes;

use super::{Form, Loan, extent};
use crate::{
    follow::trace::Map,
    llvm::{Builder, Opcode, Use, Value},
    operations::{Operation, WriteBack},
};

/// The metadata on a stack slot that [`Form::Variable`] has made.
const OWN_VARIABLE: &str = "tightpack.variable";

pub fn is_own_variable(slot: Value) -> bool {
    slot.is_stack_slot() && slot.metadata(OWN_VARIABLE).is_some()
}

fn copy_variable(used: Use, words: u64) {
    let b = &Builder::before(used.user);
    let (pointer, word) = (b.module.pointer(), b.module.size_of(b.module.pointer()));
    let slot = b.stack_slot(Bytes(words * word.0), word);
    slot.set_metadata(OWN_VARIABLE, b.module.tuple(&[]));
    for offset in (0..words).map(|it| Bytes(it * word.0)) {
        b.store(b.load(pointer, b.advance(used.value(), offset), false), b.advance(slot, offset), false);
    }
    used.set(slot);
}

/// Makes loans in a function, or in a copy of the one that they were planned in.
#[derive(Default)]
pub struct Lender {
    /// The instructions that stand for those of the plan, where they differ.
    pub instructions: Map<Value, Value>,
}

impl Lender {
    pub fn own(&self, planned: Value) -> Value {
        self.instructions.get(&planned).copied().unwrap_or(planned)
    }

    pub fn own_use(&self, planned: Use) -> Use {
        Use { user: self.own(planned.user), ..planned }
    }

    /// The instructions in front of which the program goes on after `planned`. The first is for a normal return.
    fn continuations(&mut self, planned: Value, also_unwinding: bool) -> Vec<Value> {
        if also_unwinding {
            self.instructions.insert(planned, self.own(planned).into_invoke());
        }
        let instruction = self.own(planned);
        if !instruction.has_opcode(Opcode::LLVMInvoke) {
            return instruction.next_instruction().into_iter().collect();
        }
        let exits = instruction.block().successors().into_iter().take(1 + usize::from(also_unwinding));
        exits.map(|next| instruction.block().split_edge(next)).collect()
    }

    /// Fills a copy, and gives it to the user. Returns the logical pointer and the one into the copy.
    fn open(&self, planned: Use, loan: &Loan, earlier: &[Value]) -> [Value; 2] {
        let used = self.own_use(planned);
        let (b, pointer) = (&Builder::before(used.user), used.value());
        let (before, size) = loan.object.unwrap_or_default();
        if !loan.is_followed() {
            let start =
                if before.0 == 0 { pointer } else { b.displace(pointer, b.index(before.0.wrapping_neg())) };
            Operation::Require.emit(b, start, &[b.index(size.0)]);
        }
        let (before, size) = if loan.is_part { (before, size) } else { (Bytes(0), Bytes(0)) };
        let numbers = [before.0, size.0, loan.copy.number()].map(|it| b.index(it));
        let copy = Operation::Copy.emit(
            b,
            pointer,
            &[&numbers[..], if loan.is_part { &[] } else { earlier }].concat(),
        );
        Operation::Refresh.emit(b, pointer, &[copy]);
        let given = if loan.is_followed() { copy } else { Operation::Address.emit(b, copy, &[]) };
        used.set(b.pointer_cast(given, pointer.ty()));
        extent::require(b, used, pointer, loan.extent);
        used.user.clear_tail_call();
        [b.pointer_cast(pointer, copy.ty()), copy]
    }

    fn for_call(&mut self, call: Value, mut loans: Vec<(Use, &Loan)>) {
        // Arguments in one member share the first copy, which must be one that may be written.
        loans.sort_by_key(|(_, loan)| loan.copy.write_back == WriteBack::Nothing);
        let (mut whole, mut opened) = (Vec::new(), Vec::new());
        for (used, loan) in loans {
            let pair = self.open(used, loan, &whole);
            whole.extend(pair.into_iter().filter(|_| !loan.is_part));
            opened.push((pair, loan));
        }
        // What the callee has written before it throws must be stored too.
        let written = || opened.iter().filter(|(_, loan)| loan.copy.write_back != WriteBack::Nothing);
        for (index, position) in self.continuations(call, written().next().is_some()).into_iter().enumerate()
        {
            let (call, b) = (self.own(call), &Builder::before(self.own(call)));
            b.move_before(position);
            written().for_each(|&([pointer, copy], _)| _ = Operation::Restore.emit(b, pointer, &[copy]));
            let (uses, reclaimed) =
                (call.uses(), opened.iter().filter(|(_, loan)| index == 0 && loan.is_reclaimed));
            let result = reclaimed.fold(call, |result, (pair, _)| {
                b.pointer_cast(Operation::Reclaim.emit(b, result, pair), call.ty())
            });
            uses.into_iter().for_each(|it| it.set(result));
            opened.iter().for_each(|&([_, copy], _)| _ = Operation::Release.emit(b, copy, &[]));
        }
    }

    fn for_region(&mut self, planned: Use, loan: &Loan, readers: &[Value], writers: &[Value]) {
        let [pointer, copy] = self.open(planned, loan, &[]);
        for &reader in readers {
            Operation::Refresh.emit(&Builder::before(self.own(reader)), pointer, &[copy]);
        }
        for position in
            writers.iter().flat_map(|&writer| self.continuations(writer, true)).collect::<Vec<_>>()
        {
            Operation::Restore.emit(&Builder::before(position), pointer, &[copy]);
        }
    }

    pub fn lend(&mut self, loans: &[(Use, Loan)]) {
        let mut calls: Map<Value, Vec<(Use, &Loan)>> = Map::default();
        for (planned, loan) in loans {
            match &loan.form {
                Form::Call | Form::Bytes => calls.entry(planned.user).or_default().push((*planned, loan)),
                Form::Region(readers, writers) => self.for_region(*planned, loan, readers, writers),
                &Form::Variable(words) => copy_variable(self.own_use(*planned), words as u64),
                Form::Table => {
                    let used = self.own_use(*planned);
                    let b = &Builder::before(used.user);
                    used.set(b.pointer_cast(Operation::Table.emit(b, used.value(), &[]), used.value().ty()));
                }
            }
        }
        calls.into_iter().for_each(|(call, loans)| self.for_call(call, loans));
    }
}
