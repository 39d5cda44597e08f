//! The accesses of a loop that walk through one array together.

use std::ops::Range;

use crate::llvm::{Loop, Opcode, Scev, Value};

/// The bytes in a cache line.
pub const LINE: i64 = 64;
/// Larger steps are not records, and would overflow the sums here.
const MAX_STRIDE: u64 = 1 << 24;

#[derive(Clone, Copy)]
pub struct Access {
    pub instruction: Value,
    pub address: Value,
    /// The distance in bytes from the stream's lowest access.
    pub offset: i64,
    pub size: i64,
}

impl Access {
    pub fn bytes(&self) -> Range<i64> {
        self.offset..self.offset + self.size
    }

    pub fn overlaps(&self, bytes: &Range<i64>) -> bool {
        self.offset < bytes.end && bytes.start < self.offset + self.size
    }

    pub fn is_store(&self) -> bool {
        self.instruction.has_opcode(Opcode::LLVMStore)
    }
}

/// Loads and stores that advance by the same number of bytes in each iteration, and lie close together.
pub struct Stream<'a> {
    /// The address of the lowest access in the first iteration.
    pub start: Scev<'a>,
    pub stride: i64,
    pub accesses: Vec<Access>,
}

impl<'a> Stream<'a> {
    /// The streams that some of a loop's instructions form.
    pub fn all(the_loop: Loop<'a>, instructions: impl IntoIterator<Item = Value>) -> Vec<Stream<'a>> {
        let module = the_loop.header().function().module();
        let mut streams: Vec<Stream<'a>> = Vec::new();
        for instruction in instructions {
            let Some((address, ty)) = instruction.accessed() else { continue };
            let Some((start, stride)) = the_loop.recurrence(address) else { continue };
            if address.ty() != module.pointer() || ty.is_irregular() || stride.unsigned_abs() > MAX_STRIDE {
                continue;
            }
            let access = Access { instruction, address, offset: 0, size: module.stored_size(ty).0 as i64 };
            if !streams.iter_mut().any(|stream| stream.stride == stride && stream.join(start, access)) {
                streams.push(Stream { start, stride, accesses: vec![access] });
            }
        }
        streams
    }

    fn join(&mut self, start: Scev<'a>, access: Access) -> bool {
        let is_near = |offset: &i64| offset.unsigned_abs() < self.stride.unsigned_abs();
        let Some(offset) = self.start.distance_to(start).filter(is_near) else { return false };
        self.accesses.push(Access { offset, ..access });
        if offset < 0 {
            self.start = start;
            self.accesses.iter_mut().for_each(|access| access.offset -= offset);
        }
        true
    }

    /// Whether each record has a cache line or more. Smaller ones suit the hardware and the loop vectoriser.
    pub fn is_sparse(&self) -> bool {
        self.stride.abs() >= LINE
    }

    /// The bytes from the lowest access to the end of the highest.
    pub fn span(&self) -> i64 {
        self.accesses.iter().map(|access| access.offset + access.size).max().unwrap_or(0)
    }
}
