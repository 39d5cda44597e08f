//! Loops: their shape, their hints and remarks, and copies of them.

use std::{
    collections::HashMap,
    ffi::{c_char, c_void},
    ptr, slice,
};

use llvm_sys::{core::*, prelude::*};

use super::{Analyses, Block, Opcode, Scev, Value, c_text};

type Raw = *mut c_void;

unsafe extern "C" {
    fn tightpack_loop_parent(the_loop: Raw) -> Raw;
    fn tightpack_loop_is_innermost(the_loop: Raw) -> bool;
    fn tightpack_loop_can_clone(the_loop: Raw) -> bool;
    fn tightpack_loop_contains(the_loop: Raw, block: LLVMBasicBlockRef) -> bool;
    fn tightpack_loop_blocks(the_loop: Raw, count: &mut usize) -> *const LLVMBasicBlockRef;
    fn tightpack_loop_shape(the_loop: Raw, shape: &mut [LLVMBasicBlockRef; 4]);
    fn tightpack_loop_hint(the_loop: Raw, name: *const c_char) -> i32;
    fn tightpack_loop_set_hint(the_loop: Raw, name: *const c_char, number: u32);
    fn tightpack_hint_enclosing_loop(block: LLVMBasicBlockRef, name: *const c_char);
    fn tightpack_loop_has_unroll_hint(the_loop: Raw) -> bool;
    fn tightpack_loop_has_vector_hint(the_loop: Raw) -> bool;
    fn tightpack_loop_trips(analyses: &Analyses, the_loop: Raw, at_most: bool) -> u32;
    fn tightpack_loop_repeats(analyses: &Analyses, the_loop: Raw) -> Raw;
    fn tightpack_clone_blocks(blocks: *mut LLVMBasicBlockRef, count: usize);
    fn tightpack_remark(the_loop: Raw, done: bool, name: *const c_char, message: *const c_char);
}

/// A natural loop.
#[derive(Clone, Copy)]
pub struct Loop<'a> {
    pub(super) raw: Raw,
    pub analyses: &'a Analyses,
}

/// The blocks of a loop that has one way in, and one way out at its end. It outlives the analyses.
pub struct Shape {
    pub preheader: Block,
    /// The header comes first.
    pub blocks: Vec<Block>,
    pub latch: Block,
    pub exit: Block,
}

impl<'a> Loop<'a> {
    pub(super) fn new(raw: Raw, analyses: &'a Analyses) -> Option<Self> {
        (!raw.is_null()).then_some(Loop { raw, analyses })
    }

    pub fn parent(self) -> Option<Loop<'a>> {
        Loop::new(unsafe { tightpack_loop_parent(self.raw) }, self.analyses)
    }

    pub fn is_innermost(self) -> bool {
        unsafe { tightpack_loop_is_innermost(self.raw) }
    }

    pub fn can_copy(self) -> bool {
        unsafe { tightpack_loop_can_clone(self.raw) }
    }

    /// Whether `value` is an instruction in the loop.
    pub fn contains(self, value: Value) -> bool {
        value.is_instruction() && unsafe { tightpack_loop_contains(self.raw, value.block().0) }
    }

    fn raw_blocks(self) -> &'a [LLVMBasicBlockRef] {
        let mut count = 0;
        let first = unsafe { tightpack_loop_blocks(self.raw, &mut count) };
        unsafe { slice::from_raw_parts(first, count) }
    }

    /// The blocks in reverse post-order, so that outside phis a value comes before its uses.
    pub fn blocks(self) -> impl Iterator<Item = Block> {
        self.raw_blocks().iter().copied().map(Block)
    }

    pub fn header(self) -> Block {
        Block(self.raw_blocks()[0])
    }

    pub fn instructions(self) -> impl Iterator<Item = Value> {
        self.blocks().flat_map(Block::instructions)
    }

    fn landmarks(self) -> [Option<Block>; 4] {
        let mut blocks = [ptr::null_mut(); 4];
        unsafe { tightpack_loop_shape(self.raw, &mut blocks) };
        blocks.map(|block| (!block.is_null()).then_some(Block(block)))
    }

    pub fn preheader(self) -> Option<Block> {
        self.landmarks()[0]
    }

    pub fn latch(self) -> Option<Block> {
        self.landmarks()[1]
    }

    pub fn shape(self) -> Option<Shape> {
        let [Some(preheader), Some(latch), Some(exiting), Some(exit)] = self.landmarks() else { return None };
        let is_simple = latch == exiting && latch.terminator().has_opcode(Opcode::LLVMBr);
        is_simple.then(|| Shape { preheader, blocks: self.blocks().collect(), latch, exit })
    }

    /// The number in the loop's metadata under `name`; 0 if there is none.
    pub fn hint(self, name: &str) -> u32 {
        unsafe { tightpack_loop_hint(self.raw, c_text(name).as_ptr()) as u32 }
    }

    pub fn set_hint(self, name: &str, number: u32) {
        unsafe { tightpack_loop_set_hint(self.raw, c_text(name).as_ptr(), number) }
    }

    /// Whether the user has asked for unrolling, or has forbidden it.
    pub fn has_unroll_hint(self) -> bool {
        unsafe { tightpack_loop_has_unroll_hint(self.raw) }
    }

    /// Whether the user has asked for the loop to be vectorised.
    pub fn has_vector_hint(self) -> bool {
        unsafe { tightpack_loop_has_vector_hint(self.raw) }
    }

    /// The number of iterations, if it is a constant.
    pub fn trip_count(self) -> Option<u32> {
        Some(unsafe { tightpack_loop_trips(self.analyses, self.raw, false) }).filter(|&trips| trips > 0)
    }

    pub fn max_trip_count(self) -> Option<u32> {
        Some(unsafe { tightpack_loop_trips(self.analyses, self.raw, true) }).filter(|&trips| trips > 0)
    }

    /// The number of iterations after the first.
    pub fn backedge_count(self) -> Option<Scev<'a>> {
        Scev::new(unsafe { tightpack_loop_repeats(self.analyses, self.raw) }, self.analyses)
    }

    /// The first value and the step of a value that grows by a constant in each iteration.
    pub fn recurrence(self, value: Value) -> Option<(Scev<'a>, i64)> {
        self.analyses.scev(value)?.recurrence(self)
    }

    /// Tells the user what was done to the loop, or what stood in the way.
    pub fn remark(self, name: &str, outcome: Result<&str, &str>) {
        let (Ok(message) | Err(message)) = outcome;
        unsafe {
            tightpack_remark(self.raw, outcome.is_ok(), c_text(name).as_ptr(), c_text(message).as_ptr())
        }
    }
}

impl Shape {
    /// Copies the loop with its preheader. Nothing leads to the copy yet, and the phis at its exit do not know
    /// it. Also returns the copy of each instruction.
    pub fn copy(&self) -> (Shape, HashMap<Value, Value>) {
        let old: Vec<_> = [self.preheader].into_iter().chain(self.blocks.iter().copied()).collect();
        let mut raw: Vec<_> = old.iter().map(|block| block.0).collect();
        unsafe { tightpack_clone_blocks(raw.as_mut_ptr(), raw.len()) };
        let new: Vec<_> = raw.into_iter().map(Block).collect();
        let pairs = old.iter().zip(&new).flat_map(|(old, new)| old.instructions().zip(new.instructions()));
        let copies: HashMap<_, _> = pairs.collect();
        let latch = copies[&self.latch.terminator()].block();
        (Shape { preheader: new[0], blocks: new[1..].into(), latch, exit: self.exit }, copies)
    }
}

impl Block {
    /// Makes the branch to `old` go to `new`. Phis stay as they are.
    pub fn redirect(self, old: Block, new: Block) {
        let index = self.successors().iter().position(|&next| next == old).expect("`old` is a successor");
        unsafe { LLVMSetSuccessor(self.terminator().0, index as u32, new.0) }
    }

    /// Sets a hint on the innermost loop around this block, if there is one. Needs no analyses.
    pub fn hint_enclosing_loop(self, name: &str) {
        unsafe { tightpack_hint_enclosing_loop(self.0, c_text(name).as_ptr()) }
    }

    pub fn phis(self) -> impl Iterator<Item = Value> {
        self.instructions().take_while(|instruction| instruction.has_opcode(Opcode::LLVMPHI))
    }

    pub fn after_phis(self) -> Value {
        self.instructions()
            .find(|it| !matches!(it.opcode(), Some(Opcode::LLVMPHI | Opcode::LLVMLandingPad)))
            .expect("a block has a terminator")
    }
}
