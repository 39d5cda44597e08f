//! What following a pointer into other functions needs of LLVM.

use llvm_sys::{LLVMInlineAsmDialect, core::*, prelude::*};

use super::{Builder, Linkage, Module, Value, builder::UNNAMED, distances};

unsafe extern "C" {
    fn tightpack_clone(function: LLVMValueRef) -> LLVMValueRef;
    fn tightpack_split_slots(function: LLVMValueRef);
    fn tightpack_merge_blocks(function: LLVMValueRef);
    fn tightpack_delete_body(function: LLVMValueRef);
}

impl Value {
    pub fn is_function(self) -> bool {
        self.is(LLVMIsAFunction)
    }

    /// An internal copy of this function, whose instructions come in the same order.
    pub fn duplicate(self) -> Value {
        assert!(self.is_function());
        let copy = Value(unsafe { tightpack_clone(self.0) });
        copy.make_local();
        copy
    }

    /// Turns what it can of this function's stack slots into values, even at `-O0`.
    pub fn split_slots(self) {
        assert!(self.is_function());
        distances::mark(self);
        unsafe { tightpack_split_slots(self.0) };
        distances::restore(self);
    }

    /// Joins each block of this function with its predecessor, where each has only the other.
    pub fn merge_blocks(self) {
        assert!(self.is_function());
        unsafe { tightpack_merge_blocks(self.0) }
    }

    /// Makes a declaration of this function.
    pub fn delete_body(self) {
        assert!(self.is_function());
        unsafe { tightpack_delete_body(self.0) }
    }
}

impl Module {
    /// Makes GNU's linkers print `text` at each reference to `symbol`.
    pub fn warn_on_link(self, symbol: &str, text: &str) {
        let quoted = |text: &str| text.bytes().map(|byte| format!("\\{byte:03o}")).collect::<String>();
        let name: String = symbol.chars().filter(|&it| it != '"' && it != '\\' && it != '\n').collect();
        let lines =
            format!(".pushsection \".gnu.warning.{name}\"\n.ascii \"{}\"\n.popsection\n", quoted(text));
        unsafe { LLVMAppendModuleInlineAsm(self.0, lines.as_ptr().cast(), lines.len()) }
    }

    /// The function of that name, or null at run time if the program has none.
    pub fn declare_optional(self, name: &str) -> Value {
        self.function(name).unwrap_or_else(|| {
            let function = self.declare(name, self.pointer().function(&[]));
            function.set_linkage(Linkage::LLVMExternalWeakLinkage);
            function
        })
    }
}

impl Builder {
    /// Makes the optimiser forget what it knows of the object behind `pointer`, even that it is uninitialised.
    pub fn obscure(&self, mut pointer: Value) {
        let constraints = "r,~{memory}";
        unsafe {
            let ty = LLVMFunctionType(self.module.void().0, &mut pointer.ty().0, 1, 0);
            let dialect = LLVMInlineAsmDialect::LLVMInlineAsmDialectATT;
            let nothing = LLVMGetInlineAsm(
                ty,
                UNNAMED,
                0,
                constraints.as_ptr().cast(),
                constraints.len(),
                1,
                0,
                dialect,
                0,
            );
            LLVMBuildCall2(self.raw(), ty, nothing, &mut pointer.0, 1, UNNAMED);
        }
    }

    /// Whether two pointers are not the same.
    pub fn differ(&self, left: Value, right: Value) -> Value {
        Value(unsafe {
            LLVMBuildICmp(self.raw(), llvm_sys::LLVMIntPredicate::LLVMIntNE, left.0, right.0, UNNAMED)
        })
    }

    /// Makes a pointer of an integer.
    pub fn to_pointer(&self, number: Value) -> Value {
        Value(unsafe { LLVMBuildIntToPtr(self.raw(), number.0, self.module.pointer().0, UNNAMED) })
    }

    /// Moves a pointer by a number of bytes that may take it out of its object.
    pub fn displace(&self, pointer: Value, bytes: Value) -> Value {
        self.typed_step(self.module.int(tightpack_layout::Bits(8)), pointer, &[bytes], false)
    }
}
