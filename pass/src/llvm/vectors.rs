//! Vectors of a fixed length.

use llvm_sys::{core::*, prelude::*};
use tightpack_layout::Bits;

use super::{Builder, Module, Type, Value, builder::UNNAMED};

impl Type {
    /// Whether this is an aggregate, is of an unknown kind, or has a size that is unknown until run time.
    pub fn is_irregular(self) -> bool {
        use llvm_sys::LLVMTypeKind::*;
        matches!(
            self.kind(),
            None | Some(
                LLVMScalableVectorTypeKind | LLVMStructTypeKind | LLVMArrayTypeKind | LLVMTargetExtTypeKind
            )
        )
    }

    /// `element`, or a vector of it if this is a vector.
    pub fn with_element(self, element: Type) -> Type {
        self.lane_count().map_or(element, |count| element.lanes(count))
    }

    /// The width of an integer or a float, or of each lane of a vector of them.
    pub fn lane_width(self) -> Bits {
        self.lane().scalar_width().expect("it is a number")
    }

    /// A scalar constant, in each lane if this is a vector.
    pub(super) fn splat(self, scalar: Value) -> Value {
        self.lane_count().map_or(scalar, |count| constant(vec![scalar; count]))
    }

    pub fn lane_count(self) -> Option<usize> {
        let is_vector = self.kind() == Some(llvm_sys::LLVMTypeKind::LLVMVectorTypeKind);
        is_vector.then(|| unsafe { LLVMGetVectorSize(self.0) } as usize)
    }

    pub fn lanes(self, count: usize) -> Type {
        Type(unsafe { LLVMVectorType(self.0, count as u32) })
    }
}

impl Value {
    /// The lanes that a shuffle picks, as `Builder::shuffle` takes them.
    pub fn picks(self) -> Option<Vec<Option<usize>>> {
        let pick = |lane| usize::try_from(unsafe { LLVMGetMaskValue(self.0, lane) }).ok();
        self.is(LLVMIsAShuffleVectorInst)
            .then(|| (0..unsafe { LLVMGetNumMaskElements(self.0) }).map(pick).collect())
    }
}

fn constant(lanes: impl IntoIterator<Item = Value>) -> Value {
    let mut raw: Vec<LLVMValueRef> = lanes.into_iter().map(|lane| lane.0).collect();
    Value(unsafe { LLVMConstVector(raw.as_mut_ptr(), raw.len() as u32) })
}

impl Module {
    /// A constant vector of integers.
    pub fn vector(self, width: Bits, lanes: impl IntoIterator<Item = u64>) -> Value {
        constant(lanes.into_iter().map(|lane| self.int(width).constant(lane.into())))
    }
}

impl Builder {
    /// A vector of scalars of one type.
    pub fn gather(&self, lanes: &[Value]) -> Value {
        let start = lanes[0].ty().lanes(lanes.len()).poison();
        lanes.iter().enumerate().fold(start, |vector, (index, &lane)| self.with_lane(vector, index, lane))
    }

    pub fn with_lane(&self, vector: Value, index: usize, lane: Value) -> Value {
        Value(unsafe {
            LLVMBuildInsertElement(self.raw(), vector.0, lane.0, self.index(index as u64).0, UNNAMED)
        })
    }

    /// The floating-point operation that all `scalars` are, on vectors, with the fast-math flags that all have.
    pub fn like(&self, scalars: &[Value], operands: &[Value]) -> Value {
        use llvm_sys::LLVMOpcode::*;
        let (first, ty) = (scalars[0], operands[0].ty().with_element(scalars[0].ty()));
        let result = match first.opcode().expect("it is an instruction") {
            LLVMCall => {
                self.apply(first.callee_name().rsplit_once('.').expect("it is overloaded").0, operands)
            }
            LLVMFPExt | LLVMFPTrunc => self.float_cast(operands[0], ty),
            LLVMFNeg => Value(unsafe { LLVMBuildFNeg(self.raw(), operands[0].0, UNNAMED) }),
            opcode => {
                Value(unsafe { LLVMBuildBinOp(self.raw(), opcode, operands[0].0, operands[1].0, UNNAMED) })
            }
        };
        let has_flags =
            |it: &Value| it.is_instruction() && unsafe { LLVMCanValueUseFastMathFlags(it.0) != 0 };
        if has_flags(&result) && scalars.iter().all(has_flags) {
            let flags = scalars.iter().fold(u32::MAX, |all, it| all & unsafe { LLVMGetFastMathFlags(it.0) });
            unsafe { LLVMSetFastMathFlags(result.0, flags) }
        }
        result
    }

    /// The lower and the upper 32 bits of a 64-bit integer, or of each lane of a vector.
    pub fn halves(&self, value: Value) -> [Value; 2] {
        let Some(count) = value.ty().lane_count() else {
            return [0, 32].map(|shift| self.resize(self.lshr(value, Bits(shift)), Bits(32)));
        };
        let all = self.bit_cast(value, self.module.int(Bits(32)).lanes(2 * count));
        [0, 1].map(|half| self.shuffle([all; 2], (0..count).map(|lane| Some(2 * lane + half))))
    }

    pub fn lane(&self, vector: Value, index: usize) -> Value {
        Value(unsafe { LLVMBuildExtractElement(self.raw(), vector.0, self.index(index as u64).0, UNNAMED) })
    }

    /// Picks lanes from two vectors of one type, numbered in a row. `None` gives poison.
    pub fn shuffle(&self, [low, high]: [Value; 2], picks: impl IntoIterator<Item = Option<usize>>) -> Value {
        let ty = self.module.int(Bits(32));
        let picks =
            constant(picks.into_iter().map(|pick| pick.map_or(ty.poison(), |it| ty.constant(it as u128))));
        Value(unsafe { LLVMBuildShuffleVector(self.raw(), low.0, high.0, picks.0, UNNAMED) })
    }
}
