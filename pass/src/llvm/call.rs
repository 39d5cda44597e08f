//! Calls and invokes.

use llvm_sys::{LLVMAttributeFunctionIndex, core::*, prelude::*};
use tightpack_layout::Bits;

use super::{
    Block, Builder, Opcode, Type, Use, Value, builder::UNNAMED, distances, versions::attribute_kind,
};

unsafe extern "C" {
    fn tightpack_inline(call: LLVMValueRef) -> bool;
    fn tightpack_invoke_to_call(invoke: LLVMValueRef) -> LLVMValueRef;
    fn tightpack_call_to_invoke(call: LLVMValueRef, personality: LLVMValueRef) -> LLVMValueRef;
}

impl Value {
    pub fn is_call(self) -> bool {
        matches!(self.opcode(), Some(Opcode::LLVMCall | Opcode::LLVMInvoke))
    }

    /// The function that this value calls, if it is a direct call with the function's own type.
    pub fn callee(self) -> Option<Value> {
        let mut callee = Value(self.is_call().then(|| unsafe { LLVMGetCalledValue(self.0) })?);
        while callee.is(LLVMIsAGlobalAlias) && !callee.is_replaceable() {
            callee = Value(unsafe { LLVMAliasGetAliasee(callee.0) });
        }
        (callee.is(LLVMIsAFunction) && callee.is_callable_as(self)).then_some(callee)
    }

    /// Whether this function has the type that a call expects.
    pub fn is_callable_as(self, call: Value) -> bool {
        unsafe { LLVMGlobalGetValueType(self.0) == LLVMGetCalledFunctionType(call.0) }
    }

    /// Whether nothing takes the address of this function.
    pub fn is_only_called(self) -> bool {
        self.uses()
            .into_iter()
            .all(|edge| edge.user.is_call() && edge.operand + 1 == edge.user.operand_count())
    }

    /// The name of the function that this value calls; empty if there is none.
    pub fn callee_name(self) -> String {
        self.callee().map(Value::name).unwrap_or_default()
    }

    /// Whether this value calls a function whose name starts so. Unlike `callee_name`, it copies no long symbol.
    pub fn calls_any(self, prefix: &str) -> bool {
        self.callee().is_some_and(|callee| {
            let mut length = 0;
            let name = unsafe { LLVMGetValueName2(callee.0, &mut length) };
            length > 0
                && unsafe { std::slice::from_raw_parts(name.cast::<u8>(), length) }
                    .starts_with(prefix.as_bytes())
        })
    }

    /// The operand that a call jumps to.
    pub fn called(self) -> Use {
        Use { user: self, operand: self.operand_count() - 1 }
    }

    pub fn arguments(self) -> impl Iterator<Item = Use> {
        (0..self.argument_count()).map(move |operand| Use { user: self, operand })
    }

    /// The text of the inline assembly that this value calls, if it does.
    pub fn assembly(self) -> Option<String> {
        let callee = Value(self.is_call().then(|| unsafe { LLVMGetCalledValue(self.0) })?);
        let mut length = 0;
        let start = callee
            .is(LLVMIsAInlineAsm)
            .then(|| unsafe { LLVMGetInlineAsmAsmString(callee.0, &mut length) })?;
        Some(super::text(start, length))
    }

    pub fn argument_count(self) -> usize {
        unsafe { LLVMGetNumArgOperands(self.0) as usize }
    }

    fn argument_attribute(self, argument: usize, name: &str) -> Option<LLVMAttributeRef> {
        let raw = unsafe { LLVMGetCallSiteEnumAttribute(self.0, argument as u32 + 1, attribute_kind(name)?) };
        (!raw.is_null()).then_some(raw)
    }

    /// The number in an argument's attribute, such as `dereferenceable`.
    pub fn argument_number(self, argument: usize, name: &str) -> Option<u64> {
        self.argument_attribute(argument, name).map(|raw| unsafe { LLVMGetEnumAttributeValue(raw) })
    }

    /// The same for a parameter of this function.
    pub fn parameter_number(self, parameter: usize, name: &str) -> Option<u64> {
        let raw = unsafe { LLVMGetEnumAttributeAtIndex(self.0, parameter as u32 + 1, attribute_kind(name)?) };
        (!raw.is_null()).then(|| unsafe { LLVMGetEnumAttributeValue(raw) })
    }

    /// The type in an argument's attribute, such as `byval`.
    pub fn argument_type(self, argument: usize, name: &str) -> Option<Type> {
        self.argument_attribute(argument, name).map(|raw| Type(unsafe { LLVMGetTypeAttributeValue(raw) }))
    }

    /// Lets a call use its caller's stack slots.
    pub fn clear_tail_call(self) {
        if self.has_opcode(Opcode::LLVMCall) {
            unsafe { LLVMSetTailCall(self.0, 0) }
        }
    }

    /// Turns an invoke of a function that never unwinds into a call.
    pub fn into_plain_call(self) -> Value {
        if self.has_opcode(Opcode::LLVMInvoke) {
            Value(unsafe { tightpack_invoke_to_call(self.0) })
        } else {
            self
        }
    }

    /// Whether an exception may leave this call, and go on from there.
    pub fn may_unwind(self) -> bool {
        let is_marked = || {
            attribute_kind("nounwind").is_some_and(|kind| {
                !unsafe { LLVMGetCallSiteEnumAttribute(self.0, LLVMAttributeFunctionIndex, kind) }.is_null()
            })
        };
        let caller = self.unwind_block().is_none().then(|| self.function());
        ![caller, self.callee()].into_iter().flatten().any(|it| it.has_attribute("nounwind")) && !is_marked()
    }

    /// Where an invoke unwinds to.
    pub fn unwind_block(self) -> Option<Block> {
        self.has_opcode(Opcode::LLVMInvoke).then(|| Block(unsafe { LLVMGetUnwindDest(self.0) }))
    }

    /// Turns a call that may unwind into an invoke, with a block that lets the exception go on.
    pub fn into_invoke(self) -> Value {
        if !self.has_opcode(Opcode::LLVMCall) || !self.may_unwind() {
            return self;
        }
        let module = self.function().module();
        let name = if module.is_from_rustc() { "rust_eh_personality" } else { "__gxx_personality_v0" };
        let personality = module.declare(name, module.int(Bits(32)).function(&[]));
        Value(unsafe { tightpack_call_to_invoke(self.0, personality.0) })
    }

    /// Replaces a call by the body of its callee. Says whether LLVM could.
    pub fn inline(self) -> bool {
        let Some(callee) = self.callee() else { return false };
        distances::mark(callee);
        let is_done = unsafe {
            LLVMSetOperand(self.0, self.operand_count() as u32 - 1, callee.0);
            tightpack_inline(self.0)
        };
        distances::restore(callee);
        is_done
    }
}

impl Builder {
    /// A call that unwinds to where `model` does. All that the cleanup uses must be at hand here too.
    pub fn call_like(&self, model: Value, function: Value, arguments: &[Value]) -> Value {
        let Some(cleanup) = model.unwind_block() else { return self.call(function, arguments) };
        let (here, branch) = (self.position(), self.split());
        for phi in cleanup.instructions().take_while(|it| it.has_opcode(Opcode::LLVMPHI)) {
            let (value, _) =
                phi.incoming().into_iter().find(|it| it.1 == model.block()).expect("the model leads there");
            phi.add_incoming(value, branch.block());
        }
        let mut raw: Vec<_> = arguments.iter().map(|argument| argument.0).collect();
        self.move_before(branch);
        let invoke = unsafe {
            let (ty, count) = (LLVMGlobalGetValueType(function.0), raw.len() as u32);
            LLVMBuildInvoke2(
                self.raw(),
                ty,
                function.0,
                raw.as_mut_ptr(),
                count,
                here.block().0,
                cleanup.0,
                UNNAMED,
            )
        };
        self.move_before(here);
        branch.erase();
        Value(invoke)
    }
}
