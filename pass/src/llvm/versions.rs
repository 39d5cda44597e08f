//! All that differs between the releases of LLVM in the C API and in IR. This code is compiled once for all of them.
//!
//! Two differences need no code here. Before LLVM 22 the cases of a `switch` are among its operands, and from LLVM 23 on
//! the targets of a branch come in another order. So nothing reads a terminator's operands beyond its condition.

use llvm_sys::{
    LLVMAttributeFunctionIndex, LLVMTypeKind as Kind,
    core::{
        LLVMGetEnumAttributeAtIndex, LLVMGetEnumAttributeKindForName, LLVMGetEnumAttributeValue,
        LLVMGetVersion, LLVMIsAConstantExpr, LLVMRemoveStringAttributeAtIndex,
    },
    prelude::*,
};

use super::{Opcode, Position, Type, Use, Value};

// As `llvm_sys` declares them, a number from a later release would be an invalid enum.
#[allow(clashing_extern_declarations)]
unsafe extern "C" {
    fn LLVMGetInstructionOpcode(instruction: LLVMValueRef) -> u32;
    fn LLVMGetConstOpcode(expression: LLVMValueRef) -> u32;
    fn LLVMGetTypeKind(ty: LLVMTypeRef) -> u32;
}

fn major() -> u32 {
    let mut major = 0;
    unsafe { LLVMGetVersion(&mut major, &mut 0, &mut 0) };
    major
}

/// The number of an attribute, if this release has it.
pub(super) fn attribute_kind(name: &str) -> Option<u32> {
    Some(unsafe { LLVMGetEnumAttributeKindForName(name.as_ptr().cast(), name.len()) }).filter(|&it| it != 0)
}

fn opcode(number: u32) -> Opcode {
    const UNCONDITIONAL_BRANCH: u32 = 70;
    const CONDITIONAL_BRANCH: u32 = 71;
    const _: () = assert!(Opcode::LLVMPtrToAddr as u32 == 69);
    match number {
        // These are all the numbers of the enum.
        1..=5 | 7..=69 => unsafe { std::mem::transmute::<u32, Opcode>(number) },
        UNCONDITIONAL_BRANCH | CONDITIONAL_BRANCH => Opcode::LLVMBr,
        // No stage knows this one, so each takes it for an obstacle.
        _ => Opcode::LLVMUserOp1,
    }
}

impl Type {
    /// Nothing for the kinds that only some releases have: MMX before LLVM 20, and bytes from LLVM 23 on.
    pub(super) fn kind(self) -> Option<Kind> {
        const _: () = assert!(Kind::LLVMTargetExtTypeKind as u32 == 20);
        let number = unsafe { LLVMGetTypeKind(self.0) };
        // These are all the numbers of the enum.
        matches!(number, 0..=14 | 16..=20).then(|| unsafe { std::mem::transmute::<u32, Kind>(number) })
    }
}

impl Position {
    /// Adds what LLVM 19 does not tell a plugin: that full link-time optimisation may follow.
    pub(super) fn completed(mut self, function: Value) -> Position {
        if major() < 20 && self.is_final() {
            let module = function.module();
            let mut flags = module
                .named_nodes("llvm.module.flags")
                .into_iter()
                .filter_map(|it| it.items()?.get(1)?.text());
            // Clang sets this flag under `-flto`. rustc leaves no sign.
            self.is_before_full_lto =
                module.is_from_rustc() || flags.any(|name| name == "EnableSplitLTOUnit");
        }
        self
    }
}

impl Use {
    /// Whether the call or its callee promises to keep no copy of this argument.
    pub fn is_never_captured(self) -> bool {
        let number = |name| {
            let Use { user: call, operand } = self;
            call.argument_number(operand, name).or_else(|| call.callee()?.parameter_number(operand, name))
        };
        // `captures(none)` is `nocapture` before LLVM 21.
        number("captures") == Some(0) || number("nocapture").is_some()
    }
}

impl Value {
    /// The opcode of an instruction or of a constant expression. Both kinds of branch are `LLVMBr`.
    pub fn opcode(self) -> Option<Opcode> {
        if self.is_instruction() {
            Some(opcode(unsafe { LLVMGetInstructionOpcode(self.0) }))
        } else {
            self.is(LLVMIsAConstantExpr).then(|| opcode(unsafe { LLVMGetConstOpcode(self.0) }))
        }
    }

    /// Whether this function is to be small, though its pipeline is one for speed. From LLVM 23 on, `-Os` is `-O2` with
    /// an attribute.
    pub(super) fn opts_out_of_speed(self) -> bool {
        major() >= 23 && (self.has_attribute("optsize") || self.has_attribute("minsize"))
    }

    /// If this is a lifetime marker, makes it cover whatever its object becomes. Before LLVM 22 it states a size.
    pub fn forget_lifetime_size(self) {
        if self.calls_any("llvm.lifetime.") && self.argument_count() == 2 {
            let size = Use { user: self, operand: 0 };
            size.set(size.value().ty().constant(u128::MAX));
        }
    }

    /// Limits fast-math in this function to the instructions with its flags. Before LLVM 22 an attribute extends it to all.
    /// A function into which this one is inlined loses the attribute too.
    pub fn confine_fast_math(self) {
        let name = "unsafe-fp-math";
        unsafe {
            LLVMRemoveStringAttributeAtIndex(
                self.0,
                LLVMAttributeFunctionIndex,
                name.as_ptr().cast(),
                name.len() as u32,
            )
        }
    }

    /// Whether this function may take subnormal numbers for zero, or yield zero for them.
    pub fn flushes_subnormals(self) -> bool {
        let modes = ["denormal-fp-math", "denormal-fp-math-f32"].map(|name| self.text_attribute(name));
        modes.iter().any(|mode| !matches!(mode.as_str(), "" | "ieee" | "ieee,ieee"))
// From LLVM 23 on, one number holds all modes, with zero for IEEE.
|| attribute_kind("denormal_fpenv").is_some_and(|kind| unsafe { let raw = LLVMGetEnumAttributeAtIndex(self.0, LLVMAttributeFunctionIndex, kind); !raw.is_null() && LLVMGetEnumAttributeValue(raw) != 0 })
    }
}
