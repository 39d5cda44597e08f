//! What the MPI stage needs to write whole functions.

use llvm_sys::{core::*, prelude::*};

use super::{Builder, Linkage, Module, Type, Value, c_text};

impl Module {
    /// Adds an internal function whose body is `return 0`, and gives that instruction.
    pub fn define(self, name: &str, ty: Type) -> Value {
        unsafe {
            let function = LLVMAddFunction(self.0, c_text(name).as_ptr(), ty.0);
            LLVMSetLinkage(function, Linkage::LLVMInternalLinkage);
            let builder = LLVMCreateBuilderInContext(self.context());
            let entry = LLVMAppendBasicBlockInContext(self.context(), function, c"".as_ptr());
            LLVMPositionBuilderAtEnd(builder, entry);
            let exit = LLVMBuildRet(builder, LLVMConstNull(LLVMGetReturnType(ty.0)));
            LLVMDisposeBuilder(builder);
            Value(exit)
        }
    }

    /// Adds a private constant array of integers.
    pub fn add_table(self, name: &str, ty: Type, numbers: impl Iterator<Item = u64>) -> Value {
        let mut raw: Vec<LLVMValueRef> = numbers.map(|number| ty.constant(number.into()).0).collect();
        unsafe {
            let contents = LLVMConstArray2(ty.0, raw.as_mut_ptr(), raw.len() as u64);
            let global = LLVMAddGlobal(self.0, LLVMTypeOf(contents), c_text(name).as_ptr());
            LLVMSetInitializer(global, contents);
            LLVMSetGlobalConstant(global, 1);
            LLVMSetLinkage(global, Linkage::LLVMPrivateLinkage);
            Value(global)
        }
    }
}

impl Builder {
    /// Calls a C function by name, with the types of `arguments`, however the module may have declared it.
    pub fn call_external(&self, name: &str, result: Type, arguments: &[Value]) -> Value {
        let ty = result.function(&arguments.iter().map(|argument| argument.ty()).collect::<Vec<_>>());
        let function = self.module.declare(name, ty);
        let mut raw: Vec<_> = arguments.iter().map(|argument| argument.0).collect();
        unsafe {
            let builder = LLVMCreateBuilderInContext(self.module.context());
            LLVMPositionBuilderBefore(builder, self.position().0);
            let call =
                LLVMBuildCall2(builder, ty.0, function.0, raw.as_mut_ptr(), raw.len() as u32, c"".as_ptr());
            LLVMDisposeBuilder(builder);
            Value(call)
        }
    }

    /// Returns `code` from the function unless it is zero.
    pub fn return_unless_zero(&self, code: Value) {
        let branch = self.split();
        let exit = self.detour(self.position().block());
        self.switch(branch, code, &[(code.ty().zero(), self.position().block())], exit.block());
        unsafe {
            let builder = LLVMCreateBuilderInContext(self.module.context());
            LLVMPositionBuilderBefore(builder, exit.0);
            LLVMBuildRet(builder, code.0);
            LLVMDisposeBuilder(builder);
        }
        exit.erase();
    }
}
