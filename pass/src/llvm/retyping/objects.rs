//! Globals, stack slots and parameters, and changes to them in place.

use std::{ffi::c_char, iter::successors, ptr};

use llvm_sys::{LLVMTailCallKind, LLVMVisibility, comdat::LLVMSetComdat, core::*, prelude::*};
use tightpack_layout::Bytes;

use super::shapes::printed;
use crate::llvm::{Linkage, Module, Node, Type, Value, c_text};

unsafe extern "C" {
    fn tightpack_expand_constant_users(constants: *mut LLVMValueRef, count: u32);
    fn tightpack_read_constant(
        module: LLVMModuleRef,
        whole: LLVMValueRef,
        part: LLVMTypeRef,
        offset: u64,
    ) -> LLVMValueRef;
    fn tightpack_set_slot_type(slot: LLVMValueRef, ty: LLVMTypeRef);
    fn tightpack_replace_contents(global: LLVMValueRef, contents: LLVMValueRef);
    fn tightpack_drop_poison_flags(instruction: LLVMValueRef);
    fn tightpack_erase_named_list(module: LLVMModuleRef, name: *const c_char);
}

impl Module {
    /// Turns the constant expressions that instructions make of `globals` into instructions.
    pub fn expand_expressions_of(self, globals: &[Value]) {
        let mut raw: Vec<_> = globals.iter().map(|global| global.0).collect();
        unsafe { tightpack_expand_constant_users(raw.as_mut_ptr(), raw.len() as u32) }
    }

    /// What a load of type `ty` at `offset` in the constant `whole` gives, if LLVM can tell.
    pub fn read_constant(self, whole: Value, ty: Type, offset: Bytes) -> Option<Value> {
        Value::new(unsafe { tightpack_read_constant(self.0, whole.0, ty.0, offset.0) })
    }

    /// Adds an internal variable of which each thread has its own, and which starts as zero.
    pub fn add_thread_local(self, name: &str, ty: Type) -> Value {
        let global = Value(unsafe { LLVMAddGlobal(self.0, ty.0, c_text(name).as_ptr()) });
        unsafe {
            LLVMSetInitializer(global.0, ty.zero().0);
            LLVMSetThreadLocal(global.0, 1);
        }
        global.set_linkage(Linkage::LLVMInternalLinkage);
        global
    }

    pub fn erase_named_nodes(self, name: &str) {
        unsafe { tightpack_erase_named_list(self.0, c_text(name).as_ptr()) }
    }

    /// The module as textual IR.
    pub fn listing(self) -> String {
        printed(unsafe { LLVMPrintModuleToString(self.0) })
    }
}

impl Value {
    pub fn is_variable(self) -> bool {
        self.is(LLVMIsAGlobalVariable)
    }

    /// Whether this is a `musttail` call.
    pub fn is_forced_tail_call(self) -> bool {
        self.is(LLVMIsACallInst)
            && unsafe { LLVMGetTailCallKind(self.0) } == LLVMTailCallKind::LLVMTailCallKindMustTail
    }

    pub fn is_alias(self) -> bool {
        self.is(LLVMIsAGlobalAlias)
    }

    /// The user of each use. Unlike `users`, this does not search a large constant for the operand.
    pub fn bare_users(self) -> impl Iterator<Item = Value> {
        let present = |raw: LLVMUseRef| (!raw.is_null()).then_some(raw);
        let uses = successors(present(unsafe { LLVMGetFirstUse(self.0) }), move |&raw| {
            present(unsafe { LLVMGetNextUse(raw) })
        });
        uses.map(|raw| Value(unsafe { LLVMGetUser(raw) }))
    }

    pub fn is_any_constant(self) -> bool {
        self.is(LLVMIsAConstant)
    }

    pub fn is_symbol(self) -> bool {
        self.is(LLVMIsAGlobalValue)
    }

    /// Whether nothing outside the module can name this global.
    pub fn is_local(self) -> bool {
        let is_hidden = matches!(self.linkage(), Linkage::LLVMInternalLinkage | Linkage::LLVMPrivateLinkage);
        // The linker gathers a named section into an array that any module can read.
        is_hidden && (!self.is_variable() || unsafe { LLVMGetSection(self.0) }.is_null())
    }

    /// Gives this module a copy of its own of a function that other modules may define too.
    pub fn make_local(self) {
        unsafe {
            LLVMSetComdat(self.0, ptr::null_mut());
            LLVMSetVisibility(self.0, LLVMVisibility::LLVMDefaultVisibility);
        }
        self.set_linkage(Linkage::LLVMInternalLinkage);
    }

    /// The type of what a stack slot or a global variable holds.
    pub fn object_type(self) -> Option<Type> {
        if self.is_stack_slot() {
            return Some(Type(unsafe { LLVMGetAllocatedType(self.0) }));
        }
        self.is_variable().then(|| Type(unsafe { LLVMGlobalGetValueType(self.0) }))
    }

    pub fn set_slot_type(self, ty: Type) {
        unsafe { tightpack_set_slot_type(self.0, ty.0) }
    }

    /// The initialiser of a global variable.
    pub fn initial_contents(self) -> Option<Value> {
        Value::new(self.is_variable().then(|| unsafe { LLVMGetInitializer(self.0) })?)
    }

    /// Gives a global variable another initialiser, and its type.
    pub fn replace_contents(self, contents: Value) {
        unsafe { tightpack_replace_contents(self.0, contents.0) }
    }

    /// The function and the position of a parameter.
    pub fn as_parameter(self) -> Option<(Value, usize)> {
        let function = Value(self.is(LLVMIsAArgument).then(|| unsafe { LLVMGetParamParent(self.0) })?);
        Some((function, function.all_parameters().position(|parameter| parameter == self)?))
    }

    pub fn all_parameters(self) -> impl Iterator<Item = Value> {
        (0..).map_while(move |index| self.parameter(index))
    }

    /// The alignment that a load, a store, a stack slot or a global states; zero if it states none.
    pub fn stated_alignment(self) -> Bytes {
        Bytes(unsafe { LLVMGetAlignment(self.0) }.into())
    }

    pub fn state_alignment(self, alignment: Bytes) {
        unsafe { LLVMSetAlignment(self.0, alignment.0 as u32) }
    }

    /// Removes `nuw`, `inbounds` and their like from an instruction.
    pub fn drop_poison_flags(self) {
        unsafe { tightpack_drop_poison_flags(self.0) }
    }

    pub fn drop_metadata(self, kind: &str) {
        let context = unsafe { LLVMGetTypeContext(self.ty().0) };
        unsafe {
            let kind = LLVMGetMDKindIDInContext(context, kind.as_ptr().cast(), kind.len() as u32);
            LLVMSetMetadata(self.0, kind, ptr::null_mut());
        }
    }
}

impl Node {
    /// The constant that this operand of a tuple is.
    pub fn as_constant(self) -> Option<Value> {
        Value::new(self.0).filter(|value| value.is_any_constant())
    }
}
