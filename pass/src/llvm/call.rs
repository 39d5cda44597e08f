//! Calls and invokes.

use llvm_sys::{LLVMAttributeFunctionIndex, core::*, prelude::*};
use tightpack_layout::Bits;

use super::{Opcode, Type, Use, Value, function::attribute_kind};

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
        let raw = unsafe { LLVMGetCallSiteEnumAttribute(self.0, argument as u32 + 1, attribute_kind(name)) };
        (!raw.is_null()).then_some(raw)
    }

    /// The number in an argument's attribute, such as `dereferenceable`.
    pub fn argument_number(self, argument: usize, name: &str) -> Option<u64> {
        self.argument_attribute(argument, name).map(|raw| unsafe { LLVMGetEnumAttributeValue(raw) })
    }

    /// The same for a parameter of this function.
    pub fn parameter_number(self, parameter: usize, name: &str) -> Option<u64> {
        let raw = unsafe { LLVMGetEnumAttributeAtIndex(self.0, parameter as u32 + 1, attribute_kind(name)) };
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

    /// Turns a call that may unwind into an invoke, with a block that lets the exception go on.
    pub fn into_invoke(self) -> Value {
        let (function, never) = (self.function(), attribute_kind("nounwind"));
        let is_marked =
            || !unsafe { LLVMGetCallSiteEnumAttribute(self.0, LLVMAttributeFunctionIndex, never) }.is_null();
        let cannot_throw =
            [Some(function), self.callee()].into_iter().flatten().any(|it| it.has_attribute("nounwind"));
        if !self.has_opcode(Opcode::LLVMCall) || cannot_throw || is_marked() {
            return self;
        }
        let module = function.module();
        let name = if module.is_from_rustc() { "rust_eh_personality" } else { "__gxx_personality_v0" };
        let personality = module.declare(name, module.int(Bits(32)).function(&[]));
        Value(unsafe { tightpack_call_to_invoke(self.0, personality.0) })
    }

    /// Replaces a call by the body of its callee. Says whether LLVM could.
    pub fn inline(self) -> bool {
        let Some(callee) = self.callee() else { return false };
        unsafe {
            LLVMSetOperand(self.0, self.operand_count() as u32 - 1, callee.0);
            tightpack_inline(self.0)
        }
    }
}
