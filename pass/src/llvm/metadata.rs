//! Metadata: tuples, strings and constants.

use llvm_sys::{core::*, prelude::*};

use super::{Module, Value, c_text, text};

/// An operand of a metadata tuple, or a tuple itself. LLVM's C API hands both over as values.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Node(pub(super) LLVMValueRef);

impl Node {
    fn is(self, test: unsafe extern "C" fn(LLVMValueRef) -> LLVMValueRef) -> bool {
        Value::new(self.0).is_some_and(|value| value.is(test))
    }

    pub fn items(self) -> Option<Vec<Node>> {
        self.is(LLVMIsAMDNode).then(|| unsafe {
            let mut raw = vec![std::ptr::null_mut(); LLVMGetMDNodeNumOperands(self.0) as usize];
            LLVMGetMDNodeOperands(self.0, raw.as_mut_ptr());
            raw.into_iter().map(Node).collect()
        })
    }

    /// Changes an item of this tuple for all its users.
    pub fn set_item(self, index: usize, item: Node) {
        assert!(self.items().is_some_and(|items| index < items.len()), "the tuple has that item");
        unsafe { LLVMReplaceMDNodeOperandWith(self.0, index as u32, LLVMValueAsMetadata(item.0)) }
    }

    pub fn text(self) -> Option<String> {
        let mut length = 0;
        let start = self.is(LLVMIsAMDString).then(|| unsafe { LLVMGetMDString(self.0, &mut length) })?;
        Some(text(start, length as usize))
    }

    /// The value of an integer of up to 128 bits, read as signed.
    pub fn integer(self) -> Option<i128> {
        let value = self.is(LLVMIsAConstantInt).then_some(Value(self.0))?;
        // The C API reads no more than 64 bits of a constant, but prints all of it.
        value.integer().map(i128::from).or_else(|| value.to_string().rsplit(' ').next()?.parse().ok())
    }
}

impl From<Value> for Node {
    fn from(constant: Value) -> Node {
        Node(constant.0)
    }
}

impl std::fmt::Display for Value {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let printed = unsafe { LLVMPrintValueToString(self.0) };
        let result =
            formatter.write_str(unsafe { std::ffi::CStr::from_ptr(printed) }.to_string_lossy().trim());
        unsafe { LLVMDisposeMessage(printed) };
        result
    }
}

impl Module {
    fn node(self, raw: LLVMMetadataRef) -> Node {
        Node(unsafe { LLVMMetadataAsValue(self.context(), raw) })
    }

    pub fn text_node(self, text: &str) -> Node {
        self.bytes_node(text.as_bytes())
    }

    pub fn tuple(self, items: &[Node]) -> Node {
        let mut raw: Vec<_> = items.iter().map(|item| unsafe { LLVMValueAsMetadata(item.0) }).collect();
        self.node(unsafe { LLVMMDNodeInContext2(self.context(), raw.as_mut_ptr(), raw.len()) })
    }

    pub fn named_nodes(self, name: &str) -> Vec<Node> {
        let name = c_text(name);
        unsafe {
            let mut raw =
                vec![std::ptr::null_mut(); LLVMGetNamedMetadataNumOperands(self.0, name.as_ptr()) as usize];
            LLVMGetNamedMetadataOperands(self.0, name.as_ptr(), raw.as_mut_ptr());
            raw.into_iter().map(Node).collect()
        }
    }

    pub fn add_named_node(self, name: &str, node: Node) {
        unsafe { LLVMAddNamedMetadataOperand(self.0, c_text(name).as_ptr(), node.0) }
    }
}

impl Value {
    fn metadata_kind(self, name: &str) -> u32 {
        unsafe {
            LLVMGetMDKindIDInContext(LLVMGetTypeContext(self.ty().0), name.as_ptr().cast(), name.len() as u32)
        }
    }

    /// The metadata of that kind on an instruction.
    pub fn metadata(self, kind: &str) -> Option<Node> {
        Value::new(unsafe { LLVMGetMetadata(self.0, self.metadata_kind(kind)) }).map(Node::from)
    }

    pub fn set_metadata(self, kind: &str, node: Node) {
        unsafe { LLVMSetMetadata(self.0, self.metadata_kind(kind), node.0) }
    }
}
