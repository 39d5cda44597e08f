//! Modules as bitcode, and bytes as metadata.

use std::{ptr, slice};

use llvm_sys::{
    bit_reader::LLVMParseBitcodeInContext2, bit_writer::LLVMWriteBitcodeToMemoryBuffer, core::*,
    linker::LLVMLinkModules2,
};

use super::{Module, Node};

impl Module {
    pub fn bitcode(self) -> Vec<u8> {
        unsafe {
            let buffer = LLVMWriteBitcodeToMemoryBuffer(self.0);
            let bytes =
                slice::from_raw_parts(LLVMGetBufferStart(buffer).cast(), LLVMGetBufferSize(buffer)).to_vec();
            LLVMDisposeMemoryBuffer(buffer);
            bytes
        }
    }

    /// Reads a module, lets `prepare` change it, and links it into this one. Says whether that worked; LLVM reports why not.
    pub fn link_bitcode(self, bytes: &[u8], prepare: fn(Module)) -> bool {
        unsafe {
            let buffer =
                LLVMCreateMemoryBufferWithMemoryRangeCopy(bytes.as_ptr().cast(), bytes.len(), c"".as_ptr());
            let mut other = ptr::null_mut();
            let is_read = LLVMParseBitcodeInContext2(self.context(), buffer, &mut other) == 0;
            LLVMDisposeMemoryBuffer(buffer);
            is_read && {
                prepare(Module(other));
                LLVMLinkModules2(self.0, other) == 0
            }
        }
    }

    /// A metadata string that need not be text.
    pub fn bytes_node(self, bytes: &[u8]) -> Node {
        let context = self.context();
        Node(unsafe {
            LLVMMetadataAsValue(context, LLVMMDStringInContext2(context, bytes.as_ptr().cast(), bytes.len()))
        })
    }
}
