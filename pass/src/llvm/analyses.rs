//! The optimiser's knowledge of one function, and its passes.

use std::{
    ffi::{c_char, c_void},
    mem::MaybeUninit,
};

use llvm_sys::{core::*, prelude::*};
use tightpack_layout::{Bits, Bytes};

use super::{Block, Builder, Loop, Opcode, Position, Type, Value, c_text};

type Raw = *mut c_void;

unsafe extern "C" {
    fn tightpack_analyse(function: LLVMValueRef, manager: Raw, analyses: *mut Analyses);
    fn tightpack_run_passes(function: LLVMValueRef, manager: Raw, names: *const c_char) -> bool;
    fn tightpack_loop_of(analyses: &Analyses, block: LLVMBasicBlockRef) -> Raw;
    fn tightpack_dominates(analyses: &Analyses, first: LLVMBasicBlockRef, second: LLVMBasicBlockRef) -> bool;
    fn tightpack_may_overwrite(analyses: &Analyses, writer: LLVMValueRef, load: LLVMValueRef) -> bool;
    fn tightpack_may_alias(analyses: &Analyses, first: LLVMValueRef, second: LLVMValueRef) -> bool;
    fn tightpack_vector_width(analyses: &Analyses) -> u32;
    fn tightpack_scev(analyses: &Analyses, value: LLVMValueRef) -> Raw;
    fn tightpack_scev_start(scev: Raw, the_loop: Raw, step: &mut i64) -> Raw;
    fn tightpack_scev_is_constant(scev: Raw) -> bool;
    fn tightpack_scev_is_invariant(analyses: &Analyses, scev: Raw, the_loop: Raw) -> bool;
    fn tightpack_scev_distance(analyses: &Analyses, from: Raw, to: Raw, distance: &mut i64) -> bool;
    fn tightpack_scev_can_emit(analyses: &Analyses, scev: Raw, before: LLVMValueRef) -> bool;
    fn tightpack_scev_emit(analyses: &Analyses, scev: Raw, before: LLVMValueRef) -> LLVMValueRef;
    fn tightpack_writes_memory(instruction: LLVMValueRef) -> bool;
    fn tightpack_reads_memory(instruction: LLVMValueRef) -> bool;
    fn tightpack_always_continues(instruction: LLVMValueRef) -> bool;
    fn tightpack_is_speculatable(instruction: LLVMValueRef) -> bool;
    fn tightpack_forget_guarantees(instruction: LLVMValueRef);
}

/// A function in the hands of the pass manager.
pub struct Optimiser {
    pub function: Value,
    pub position: Position,
    pub(super) manager: Raw,
}

/// The struct of that name in `shim/loops.h`. It must not be asked anything after a change to the control flow.
#[repr(C)]
pub struct Analyses([Raw; 5]);

/// A closed form for an integer or a pointer: LLVM's scalar evolution.
#[derive(Clone, Copy)]
pub struct Scev<'a> {
    raw: Raw,
    analyses: &'a Analyses,
}

impl Optimiser {
    /// Gives `body` fresh analyses.
    pub fn analyse<T>(&mut self, body: impl FnOnce(&Analyses) -> T) -> T {
        let mut analyses = MaybeUninit::uninit();
        body(unsafe {
            tightpack_analyse(self.function.0, self.manager, analyses.as_mut_ptr());
            analyses.assume_init_ref()
        })
    }

    pub fn run(&mut self, passes: &str) {
        let known = unsafe { tightpack_run_passes(self.function.0, self.manager, c_text(passes).as_ptr()) };
        assert!(known, "LLVM does not know the passes {passes}");
    }
}

impl Analyses {
    /// The innermost loop around a block.
    pub fn loop_of(&self, block: Block) -> Option<Loop<'_>> {
        Loop::new(unsafe { tightpack_loop_of(self, block.0) }, self)
    }

    pub fn innermost_loops(&self, function: Value) -> Vec<Loop<'_>> {
        let headed = |block| self.loop_of(block).filter(|it| it.header() == block && it.is_innermost());
        function.blocks().filter_map(headed).collect()
    }

    pub fn dominates(&self, first: Block, second: Block) -> bool {
        unsafe { tightpack_dominates(self, first.0, second.0) }
    }

    /// Whether `writer` may change anything in the object that `load` reads from.
    pub fn may_overwrite(&self, writer: Value, load: Value) -> bool {
        unsafe { tightpack_may_overwrite(self, writer.0, load.0) }
    }

    /// Whether two loads or stores may touch the same byte when one follows the other.
    pub fn may_alias(&self, first: Value, second: Value) -> bool {
        unsafe { tightpack_may_alias(self, first.0, second.0) }
    }

    /// The width of the vector registers that the target prefers.
    pub fn vector_width(&self) -> Bits {
        Bits(unsafe { tightpack_vector_width(self) }.into())
    }

    pub fn scev(&self, value: Value) -> Option<Scev<'_>> {
        Scev::new(unsafe { tightpack_scev(self, value.0) }, self)
    }
}

impl<'a> Scev<'a> {
    pub(super) fn new(raw: Raw, analyses: &'a Analyses) -> Option<Self> {
        (!raw.is_null()).then_some(Scev { raw, analyses })
    }

    /// The first value and the constant step, if each iteration of a loop adds one.
    pub fn recurrence(self, the_loop: Loop<'_>) -> Option<(Scev<'a>, i64)> {
        let mut step = 0;
        let start = unsafe { tightpack_scev_start(self.raw, the_loop.raw, &mut step) };
        Some((Scev::new(start, self.analyses)?, step))
    }

    pub fn is_constant(self) -> bool {
        unsafe { tightpack_scev_is_constant(self.raw) }
    }

    pub fn is_invariant(self, the_loop: Loop<'_>) -> bool {
        unsafe { tightpack_scev_is_invariant(self.analyses, self.raw, the_loop.raw) }
    }

    /// What must be added to this to get `other`, if that is a constant.
    pub fn distance_to(self, other: Scev<'_>) -> Option<i64> {
        let mut distance = 0;
        unsafe { tightpack_scev_distance(self.analyses, self.raw, other.raw, &mut distance) }
            .then_some(distance)
    }

    pub fn can_emit(self, before: Value) -> bool {
        unsafe { tightpack_scev_can_emit(self.analyses, self.raw, before.0) }
    }

    pub fn emit(self, builder: &Builder) -> Value {
        Value(unsafe { tightpack_scev_emit(self.analyses, self.raw, builder.position().0) })
    }
}

impl Value {
    /// The address and the type of a load or a store that is neither volatile nor atomic.
    pub fn accessed(self) -> Option<(Value, Type)> {
        let access = match self.opcode()? {
            Opcode::LLVMLoad => (self.operand(0), self.ty()),
            Opcode::LLVMStore => (self.operand(1), self.operand(0).ty()),
            _ => return None,
        };
        (!self.is_volatile() && !self.is_atomic()).then_some(access)
    }

    /// Gives a load or a store the alignment of its elements.
    pub fn assume_aligned(self, alignment: Bytes) -> Value {
        unsafe { LLVMSetAlignment(self.0, alignment.0 as u32) };
        self
    }

    /// Whether this is an intrinsic that only claims to access memory, so that it stays in its place.
    fn is_note(self) -> bool {
        const NOTES: [&str; 3] = ["llvm.assume", "llvm.experimental.noalias.scope.decl", "llvm.sideeffect"];
        NOTES.contains(&self.callee_name().as_str())
    }

    pub fn writes_memory(self) -> bool {
        !self.is_note() && unsafe { tightpack_writes_memory(self.0) }
    }

    pub fn reads_memory(self) -> bool {
        !self.is_note() && unsafe { tightpack_reads_memory(self.0) }
    }

    /// Whether the next instruction is certain to run after this one.
    pub fn always_continues(self) -> bool {
        unsafe { tightpack_always_continues(self.0) }
    }

    /// Whether this instruction does no harm where the program would not have run it.
    pub fn is_speculatable(self) -> bool {
        unsafe { tightpack_is_speculatable(self.0) }
    }

    /// Drops what an instruction claims about its operands and about aliasing, so that it can move.
    pub fn forget_guarantees(self) {
        unsafe { tightpack_forget_guarantees(self.0) }
    }

    /// Whether fast-math lets the optimiser regroup this operation.
    pub fn may_reassociate(self) -> bool {
        unsafe { LLVMCanValueUseFastMathFlags(self.0) != 0 && LLVMGetFastMathFlags(self.0) & 1 != 0 }
    }
}
