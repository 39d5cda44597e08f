//! A module: its globals, its target and its basic types.

use std::{ffi::CStr, iter::successors};

use llvm_sys::{LLVMUnnamedAddr, LLVMVisibility, comdat::*, core::*, prelude::*, target::*};
use tightpack_layout::{Bits, Bytes, FloatFormat};

use super::{Linkage, Type, Value, c_text};

/// The module that the pass runs on.
#[derive(Clone, Copy, Debug)]
pub struct Module(pub(super) LLVMModuleRef);

impl Module {
    pub(super) fn context(self) -> LLVMContextRef {
        unsafe { LLVMGetModuleContext(self.0) }
    }

    fn layout(self) -> LLVMTargetDataRef {
        unsafe { LLVMGetModuleDataLayout(self.0) }
    }

    pub fn triple(self) -> String {
        unsafe { CStr::from_ptr(LLVMGetTarget(self.0)) }.to_string_lossy().into_owned()
    }

    pub fn is_from_rustc(self) -> bool {
        let mut producers =
            self.named_nodes("llvm.ident").into_iter().filter_map(|it| it.items()?.first()?.text());
        producers.any(|producer| producer.starts_with("rustc "))
    }

    /// Runs LLVM's verifier, which prints what is wrong.
    pub fn is_valid(self) -> bool {
        use llvm_sys::analysis::{LLVMVerifierFailureAction::LLVMPrintMessageAction, LLVMVerifyModule};
        unsafe { LLVMVerifyModule(self.0, LLVMPrintMessageAction, std::ptr::null_mut()) == 0 }
    }

    pub fn is_little_endian(self) -> bool {
        unsafe { LLVMByteOrder(self.layout()) == LLVMByteOrdering::LLVMLittleEndian }
    }

    /// The distance between two array elements of a type.
    pub fn size_of(self, ty: Type) -> Bytes {
        Bytes(unsafe { LLVMABISizeOfType(self.layout(), ty.0) })
    }

    /// The bytes that a load or a store of a type touches.
    pub fn stored_size(self, ty: Type) -> Bytes {
        Bytes(unsafe { LLVMStoreSizeOfType(self.layout(), ty.0) })
    }

    pub fn field_offset(self, ty: Type, field: u64) -> Bytes {
        Bytes(unsafe { LLVMOffsetOfElement(self.layout(), ty.0, field as u32) })
    }

    pub fn int(self, width: Bits) -> Type {
        Type(unsafe { LLVMIntTypeInContext(self.context(), width.0 as u32) })
    }

    pub fn float(self, format: FloatFormat) -> Type {
        let get = match format {
            FloatFormat::Binary32 => LLVMFloatTypeInContext,
            FloatFormat::Binary64 => LLVMDoubleTypeInContext,
            FloatFormat::X87 => LLVMX86FP80TypeInContext,
            FloatFormat::Binary128 => LLVMFP128TypeInContext,
        };
        Type(unsafe { get(self.context()) })
    }

    pub fn void(self) -> Type {
        Type(unsafe { LLVMVoidTypeInContext(self.context()) })
    }

    pub fn pointer(self) -> Type {
        Type(unsafe { LLVMPointerTypeInContext(self.context(), 0) })
    }

    pub fn functions(self) -> impl Iterator<Item = Value> {
        let first = Value::new(unsafe { LLVMGetFirstFunction(self.0) });
        successors(first, |last| Value::new(unsafe { LLVMGetNextFunction(last.0) }))
    }

    /// The functions whose names start alike.
    pub fn functions_named(self, prefix: &str) -> impl Iterator<Item = Value> {
        self.functions().filter(move |function| {
            let mut length = 0;
            let name = unsafe { LLVMGetValueName2(function.0, &mut length) };
            length > 0
                && unsafe { std::slice::from_raw_parts(name.cast::<u8>(), length) }
                    .starts_with(prefix.as_bytes())
        })
    }

    pub fn globals(self) -> impl Iterator<Item = Value> {
        let first = Value::new(unsafe { LLVMGetFirstGlobal(self.0) });
        successors(first, |last| Value::new(unsafe { LLVMGetNextGlobal(last.0) }))
    }

    pub fn function(self, name: &str) -> Option<Value> {
        Value::new(unsafe { LLVMGetNamedFunction(self.0, c_text(name).as_ptr()) })
    }

    /// The function of that name, declared with type `ty` if the module lacks it.
    pub fn declare(self, name: &str, ty: Type) -> Value {
        self.function(name)
            .unwrap_or_else(|| Value(unsafe { LLVMAddFunction(self.0, c_text(name).as_ptr(), ty.0) }))
    }

    /// Declares an intrinsic for the types that it is overloaded on.
    pub fn intrinsic(self, name: &str, types: &[Type]) -> Value {
        let mut raw: Vec<_> = types.iter().map(|ty| ty.0).collect();
        Value(unsafe {
            let id = LLVMLookupIntrinsicID(name.as_ptr().cast(), name.len());
            assert!(id != 0, "LLVM has no intrinsic {name}");
            LLVMGetIntrinsicDeclaration(self.0, id, raw.as_mut_ptr(), raw.len())
        })
    }

    /// Adds a private constant that holds `bytes`, aligned for any scalar.
    pub fn add_constant(self, name: &str, bytes: &[u8]) -> Value {
        unsafe {
            let contents = LLVMConstStringInContext2(self.context(), bytes.as_ptr().cast(), bytes.len(), 1);
            let global = LLVMAddGlobal(self.0, LLVMTypeOf(contents), c_text(name).as_ptr());
            LLVMSetInitializer(global, contents);
            LLVMSetGlobalConstant(global, 1);
            LLVMSetLinkage(global, Linkage::LLVMPrivateLinkage);
            LLVMSetUnnamedAddress(global, LLVMUnnamedAddr::LLVMGlobalUnnamedAddr);
            LLVMSetAlignment(global, 16);
            Value(global)
        }
    }

    /// Makes a global a strong, hidden definition, of which the linker keeps one for each `key`.
    pub fn define_once_per_key(self, global: Value, key: &str) {
        unsafe {
            LLVMSetLinkage(global.0, Linkage::LLVMExternalLinkage);
            LLVMSetVisibility(global.0, LLVMVisibility::LLVMHiddenVisibility);
            LLVMSetComdat(global.0, LLVMGetOrInsertComdat(self.0, c_text(key).as_ptr()));
        }
    }
}
