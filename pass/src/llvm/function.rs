//! Functions and their blocks.

use std::{ffi::c_char, iter::successors};

use llvm_sys::{
    LLVMAttributeFunctionIndex as FUNCTION,
    analysis::{LLVMVerifierFailureAction, LLVMVerifyFunction},
    core::*,
    prelude::*,
};

use super::{Linkage, Module, Type, Value, c_text, retyping::Position, text, versions::attribute_kind};

unsafe extern "C" {
    fn tightpack_is_inline_viable(callee: LLVMValueRef) -> bool;
    fn tightpack_promote(function: LLVMValueRef, slots: *mut LLVMValueRef, count: u32);
    fn tightpack_split_edge(from: LLVMBasicBlockRef, to: LLVMBasicBlockRef) -> LLVMBasicBlockRef;
    fn tightpack_has_feature(function: LLVMValueRef, feature: *const c_char) -> bool;
    fn tightpack_remove_unreachable(function: LLVMValueRef);
    fn tightpack_run_passes_alone(function: LLVMValueRef, names: *const c_char) -> bool;
}

/// A basic block.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Block(pub(super) LLVMBasicBlockRef);

impl Block {
    pub fn function(self) -> Value {
        Value(unsafe { LLVMGetBasicBlockParent(self.0) })
    }

    pub fn instructions(self) -> impl Iterator<Item = Value> {
        successors(Value::new(unsafe { LLVMGetFirstInstruction(self.0) }), |last| last.next_instruction())
    }

    /// Puts a new block on the way from `self` to its successor `next`, and returns the branch that ends it.
    pub fn split_edge(self, next: Block) -> Value {
        Block(unsafe { tightpack_split_edge(self.0, next.0) }).terminator()
    }

    pub fn successors(self) -> Vec<Block> {
        let last = self.terminator().0;
        unsafe { (0..LLVMGetNumSuccessors(last)).map(|index| Block(LLVMGetSuccessor(last, index))).collect() }
    }

    pub fn predecessors(self) -> impl Iterator<Item = Block> {
        Value(unsafe { LLVMBasicBlockAsValue(self.0) })
            .bare_users()
            .filter(|it| it.is_instruction())
            .map(Value::block)
    }

    pub fn terminator(self) -> Value {
        Value(unsafe { LLVMGetBasicBlockTerminator(self.0) })
    }
}

impl Value {
    /// The module of a function or of another global.
    pub fn module(self) -> Module {
        Module(unsafe { LLVMGetGlobalParent(self.0) })
    }

    pub fn linkage(self) -> Linkage {
        unsafe { LLVMGetLinkage(self.0) }
    }

    pub fn set_linkage(self, linkage: Linkage) {
        unsafe { LLVMSetLinkage(self.0, linkage) }
    }

    /// Whether the linker may put a different definition in this global's place.
    pub fn is_replaceable(self) -> bool {
        matches!(self.linkage(), Linkage::LLVMWeakAnyLinkage | Linkage::LLVMLinkOnceAnyLinkage)
    }

    /// Whether no other module relies on this definition.
    pub fn is_discardable(self) -> bool {
        use Linkage::*;
        matches!(
            self.linkage(),
            LLVMInternalLinkage
                | LLVMPrivateLinkage
                | LLVMLinkOnceODRLinkage
                | LLVMAvailableExternallyLinkage
        )
    }

    /// Whether the module holds the body that calls to this function run.
    pub fn has_known_body(self) -> bool {
        let declared = unsafe { LLVMIsDeclaration(self.0) != 0 };
        !declared && !self.is_replaceable()
    }

    pub fn blocks(self) -> impl Iterator<Item = Block> {
        let present = |raw: LLVMBasicBlockRef| (!raw.is_null()).then_some(Block(raw));
        let first = present(unsafe { LLVMGetFirstBasicBlock(self.0) });
        successors(first, move |block| present(unsafe { LLVMGetNextBasicBlock(block.0) }))
    }

    pub fn instructions(self) -> impl Iterator<Item = Value> {
        self.blocks().flat_map(Block::instructions)
    }

    pub fn parameter(self, index: usize) -> Option<Value> {
        unsafe {
            (index < LLVMCountParams(self.0) as usize).then(|| Value(LLVMGetParam(self.0, index as u32)))
        }
    }

    pub fn returns_pointer(self) -> bool {
        Type(unsafe { LLVMGetReturnType(LLVMGlobalGetValueType(self.0)) }).is_pointer()
    }

    pub fn has_attribute(self, name: &str) -> bool {
        attribute_kind(name)
            .is_some_and(|kind| !unsafe { LLVMGetEnumAttributeAtIndex(self.0, FUNCTION, kind) }.is_null())
    }

    /// Does nothing if this LLVM lacks the attribute.
    pub fn add_attribute(self, name: &str) {
        let Some(kind) = attribute_kind(name) else { return };
        unsafe {
            let attribute = LLVMCreateEnumAttribute(self.module().context(), kind, 0);
            LLVMAddAttributeAtIndex(self.0, FUNCTION, attribute);
        }
    }

    /// Declares that a function only computes its result, and counts as a few instructions.
    pub fn declare_pure(self) {
        // With the number 0, `memory` means none.
        let names = [
            "memory",
            "nounwind",
            "willreturn",
            "speculatable",
            "nosync",
            "nofree",
            "nocallback",
            "norecurse",
        ];
        names.into_iter().for_each(|name| self.add_attribute(name));
        unsafe { LLVMAddTargetDependentFunctionAttr(self.0, c"call-inline-cost".as_ptr(), c"5".as_ptr()) }
    }

    /// Whether the processor that this function is compiled for has a feature, such as `+f16c`.
    pub fn has_feature(self, feature: &str) -> bool {
        unsafe { tightpack_has_feature(self.0, c_text(feature).as_ptr()) }
    }

    /// The value of an attribute such as `target-features`; empty if there is none.
    pub fn text_attribute(self, name: &str) -> String {
        let raw = unsafe {
            LLVMGetStringAttributeAtIndex(self.0, FUNCTION, name.as_ptr().cast(), name.len() as u32)
        };
        if raw.is_null() {
            return String::new();
        }
        let mut length = 0;
        let start = unsafe { LLVMGetStringAttributeValue(raw, &mut length) };
        text(start, length as usize)
    }

    pub fn is_inline_viable(self) -> bool {
        unsafe { tightpack_is_inline_viable(self.0) }
    }

    /// Turns promotable stack slots of this function into values.
    pub fn promote(self, slots: &[Value]) {
        let mut raw: Vec<_> = slots.iter().map(|slot| slot.0).collect();
        unsafe { tightpack_promote(self.0, raw.as_mut_ptr(), raw.len() as u32) }
    }

    pub fn remove_unreachable_blocks(self) {
        unsafe { tightpack_remove_unreachable(self.0) }
    }

    /// Runs LLVM's own passes on this function, even at `-O0`.
    pub fn run_passes(self, passes: &str) {
        let exempt = self.has_attribute("optnone");
        self.drop_attribute(Position::Function, "optnone");
        let known = unsafe { tightpack_run_passes_alone(self.0, c_text(passes).as_ptr()) };
        assert!(known, "LLVM does not know the passes {passes}");
        if exempt {
            self.add_attribute("optnone");
        }
    }

    /// Runs LLVM's verifier, which prints what it finds.
    pub fn is_valid(self) -> bool {
        unsafe { LLVMVerifyFunction(self.0, LLVMVerifierFailureAction::LLVMPrintMessageAction) == 0 }
    }

    pub fn delete_variable(self) {
        unsafe { LLVMDeleteGlobal(self.0) }
    }

    pub fn delete_function(self) {
        unsafe { LLVMDeleteFunction(self.0) }
    }
}
