//! Values: constants, instructions, and the uses between them.

use std::iter::successors;

use llvm_sys::{core::*, debuginfo::*, prelude::*};

use super::{Block, IntPredicate, Module, Opcode, Type, c_text, text};

unsafe extern "C" {
    fn tightpack_is_promotable(slot: LLVMValueRef) -> bool;
}

/// Any LLVM value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Value(pub(super) LLVMValueRef);

/// One operand of one user.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Use {
    pub user: Value,
    pub operand: usize,
}

/// What a `getelementptr` adds to its pointer, in bytes.
#[derive(Debug, Default)]
pub struct Offset {
    pub constant: i64,
    /// Indices known only at run time, each with its stride.
    pub scaled: Vec<(Value, u64)>,
}

impl Use {
    /// Whether the call copies the object that this argument points to.
    pub fn is_copied(self) -> bool {
        self.user.argument_type(self.operand, "byval").is_some()
    }

    /// Whether the value is passed to a call.
    pub fn is_argument(self) -> bool {
        self.user.is_call() && self.operand < self.user.argument_count()
    }

    pub fn value(self) -> Value {
        self.user.operand(self.operand)
    }

    pub fn set(self, value: Value) {
        unsafe { LLVMSetOperand(self.user.0, self.operand as u32, value.0) }
    }
}

impl Value {
    pub(super) fn new(raw: LLVMValueRef) -> Option<Value> {
        (!raw.is_null()).then_some(Value(raw))
    }

    pub(super) fn is(self, test: unsafe extern "C" fn(LLVMValueRef) -> LLVMValueRef) -> bool {
        !unsafe { test(self.0) }.is_null()
    }

    pub fn ty(self) -> Type {
        Type(unsafe { LLVMTypeOf(self.0) })
    }

    pub fn name(self) -> String {
        let mut length = 0;
        let start = unsafe { LLVMGetValueName2(self.0, &mut length) };
        text(start, length)
    }

    pub fn set_name(self, name: &str) {
        let name = c_text(name);
        unsafe { LLVMSetValueName2(self.0, name.as_ptr(), name.count_bytes()) }
    }

    pub fn has_opcode(self, opcode: Opcode) -> bool {
        self.opcode() == Some(opcode)
    }

    pub fn is_instruction(self) -> bool {
        self.is(LLVMIsAInstruction)
    }

    pub fn is_undefined(self) -> bool {
        self.is(LLVMIsAUndefValue)
    }

    pub fn is_poison(self) -> bool {
        self.is(LLVMIsAPoisonValue)
    }

    pub fn is_zero(self) -> bool {
        unsafe { LLVMIsNull(self.0) != 0 }
    }

    /// The value of an integer constant of up to 64 bits, read as signed.
    pub fn integer(self) -> Option<i64> {
        let fits = self.is(LLVMIsAConstantInt) && self.ty().scalar_width().is_some_and(|width| width.0 <= 64);
        fits.then(|| unsafe { LLVMConstIntGetSExtValue(self.0) })
    }

    /// The initialiser of a global variable that is constant.
    pub fn constant_contents(self) -> Option<Value> {
        let constant = self.is(LLVMIsAGlobalVariable) && unsafe { LLVMIsGlobalConstant(self.0) != 0 };
        Value::new(constant.then(|| unsafe { LLVMGetInitializer(self.0) })?)
    }

    /// The bytes of a constant that is made of byte arrays.
    pub fn bytes(self, module: Module) -> Option<Vec<u8>> {
        if self.is(LLVMIsAConstantDataArray) && unsafe { LLVMIsConstantString(self.0) != 0 } {
            let mut length = 0;
            let start = unsafe { LLVMGetAsString(self.0, &mut length) };
            Some(unsafe { std::slice::from_raw_parts(start.cast(), length) }.to_vec())
        } else if self.is(LLVMIsAConstantAggregateZero) {
            Some(vec![0; module.size_of(self.ty()).0 as usize])
        } else if self.is(LLVMIsAConstantStruct) {
            let parts: Option<Vec<_>> = self.operands().map(|part| part.bytes(module)).collect();
            Some(parts?.concat())
        } else {
            None
        }
    }

    pub fn operand_count(self) -> usize {
        if self.is(LLVMIsAUser) { unsafe { LLVMGetNumOperands(self.0) as usize } } else { 0 }
    }

    pub fn operand(self, index: usize) -> Value {
        assert!(index < self.operand_count());
        Value(unsafe { LLVMGetOperand(self.0, index as u32) })
    }

    pub fn operands(self) -> impl Iterator<Item = Value> {
        (0..self.operand_count()).map(move |index| self.operand(index))
    }

    /// The uses of this value, oldest first.
    pub fn uses(self) -> Vec<Use> {
        let present = |raw: LLVMUseRef| (!raw.is_null()).then_some(raw);
        let first = present(unsafe { LLVMGetFirstUse(self.0) });
        let mut uses: Vec<_> = successors(first, |&raw| present(unsafe { LLVMGetNextUse(raw) }))
            .map(|raw| {
                let user = Value(unsafe { LLVMGetUser(raw) });
                let is_it = |&index: &usize| unsafe { LLVMGetOperandUse(user.0, index as u32) } == raw;
                Use { user, operand: (0..user.operand_count()).find(is_it).unwrap_or(0) }
            })
            .collect();
        uses.reverse();
        uses
    }

    pub fn users(self) -> impl Iterator<Item = Value> {
        self.uses().into_iter().map(|edge| edge.user)
    }

    pub fn is_unused(self) -> bool {
        unsafe { LLVMGetFirstUse(self.0) }.is_null()
    }

    /// The pointer that this one is a cast of.
    pub fn without_casts(self) -> Value {
        if self.has_opcode(Opcode::LLVMAddrSpaceCast) { self.operand(0).without_casts() } else { self }
    }

    /// The pointer that this one is a cast of or an offset from.
    pub fn underlying_object(mut self) -> Value {
        while matches!(self.opcode(), Some(Opcode::LLVMGetElementPtr | Opcode::LLVMAddrSpaceCast)) {
            self = self.operand(0);
        }
        self
    }

    pub fn replace_uses(self, with: Value) {
        unsafe { LLVMReplaceAllUsesWith(self.0, with.0) }
    }

    /// Deletes an instruction. Whatever still uses it gets poison.
    pub fn erase(self) {
        if !self.is_unused() {
            self.replace_uses(self.ty().poison());
        }
        unsafe { LLVMInstructionEraseFromParent(self.0) }
    }

    pub fn replace_and_erase(self, with: Value) {
        self.replace_uses(with);
        self.erase();
    }

    pub fn block(self) -> Block {
        Block(unsafe { LLVMGetInstructionParent(self.0) })
    }

    /// The function that holds an instruction.
    pub fn function(self) -> Value {
        self.block().function()
    }

    pub fn previous_instruction(self) -> Option<Value> {
        Value::new(unsafe { LLVMGetPreviousInstruction(self.0) })
    }

    pub fn next_instruction(self) -> Option<Value> {
        Value::new(unsafe { LLVMGetNextInstruction(self.0) })
    }

    /// The file, line and column in an instruction's debug information.
    pub fn debug_position(self) -> Option<(String, u32, u32)> {
        let mut length = 0;
        let (line, column) = unsafe { (LLVMGetDebugLocLine(self.0), LLVMGetDebugLocColumn(self.0)) };
        let file = unsafe { LLVMGetDebugLocFilename(self.0, &mut length) };
        (line != 0).then(|| (text(file, length as usize), line, column))
    }

    /// The position of the call through which an instruction was inlined first, if debug information has it.
    pub fn inlined_at(self) -> Option<(String, u32, u32)> {
        let present = |raw: LLVMMetadataRef| (!raw.is_null()).then_some(raw);
        let mut length = 0;
        unsafe {
            let call = present(LLVMDILocationGetInlinedAt(present(LLVMInstructionGetDebugLoc(self.0))?))?;
            let file = LLVMDIFileGetFilename(
                present(LLVMDIScopeGetFile(LLVMDILocationGetScope(call)))?,
                &mut length,
            );
            Some((text(file, length as usize), LLVMDILocationGetLine(call), LLVMDILocationGetColumn(call)))
        }
    }

    pub fn is_volatile(self) -> bool {
        unsafe { LLVMGetVolatile(self.0) != 0 }
    }

    pub fn predicate(self) -> IntPredicate {
        unsafe { LLVMGetICmpPredicate(self.0) }.into()
    }

    pub fn is_stack_slot(self) -> bool {
        self.is(LLVMIsAAllocaInst)
    }

    /// Whether this is a stack slot that is only loaded and stored whole.
    pub fn is_promotable(self) -> bool {
        self.is_stack_slot() && unsafe { tightpack_is_promotable(self.0) }
    }

    /// The values of a phi, each with the block that it comes from.
    pub fn incoming(self) -> Vec<(Value, Block)> {
        let block = |index: usize| Block(unsafe { LLVMGetIncomingBlock(self.0, index as u32) });
        self.operands().enumerate().map(|(index, value)| (value, block(index))).collect()
    }

    pub fn add_incoming(self, mut value: Value, mut from: Block) {
        unsafe { LLVMAddIncoming(self.0, &mut value.0, &mut from.0, 1) }
    }

    /// What a `getelementptr` of one pointer adds to it.
    pub fn offset(self, module: Module) -> Offset {
        let mut offset = Offset::default();
        let mut ty = Type(unsafe { LLVMGetGEPSourceElementType(self.0) }).array(0);
        for index in self.operands().skip(1) {
            let known = index.integer();
            let inner = ty.element(known.unwrap_or(0) as u64);
            let bytes = match known {
                Some(field) if ty.is_struct() => module.field_offset(ty, field as u64).0 as i64,
                Some(count) => count.wrapping_mul(module.size_of(inner).0 as i64),
                None => {
                    offset.scaled.push((index, module.size_of(inner).0));
                    0
                }
            };
            offset.constant = offset.constant.wrapping_add(bytes);
            ty = inner;
        }
        offset
    }
}
