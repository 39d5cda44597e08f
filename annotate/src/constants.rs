//! Moves the value of a member into a record's storage and out of it, during constant evaluation.

use core::{mem::MaybeUninit, slice};

use tightpack_layout::{Kind, Logical, Member, Placement, Seen};

use crate::{describe::refuse, pack::bits};

/// All that is known of one packed member.
#[derive(Clone, Copy)]
pub struct Row {
    pub(crate) member: Member<'static>,
    pub(crate) placement: Placement,
    pub(crate) logical: Logical,
}

impl Row {
    /// The size of an element, or of the integer in an `Option`.
    const fn value_size(&self) -> usize {
        (if let Seen::Optional(half) = self.logical.seen { half.0 } else { self.member.size.0 }) as usize
    }

    const fn storage_size(&self) -> usize {
        (self.placement.group_start.0 + self.placement.group_size.0) as usize
    }

    /// The native bits of an element, and whether the member's range has them.
    ///
    /// # Safety
    ///
    /// `value` must point to the member's type.
    pub(crate) const unsafe fn element(&self, value: *const u8, index: usize) -> (u128, bool) {
        let size = self.value_size();
        // SAFETY: the elements are in a row, and only a `None` has bytes that are not initialised.
        unsafe {
            let (Seen::Optional(_), Kind::Range(min, max, Some(none))) =
                (self.logical.seen, self.member.kind)
            else {
                let native = bits(value.add(index * size), size);
                return (native, !matches!(self.member.kind, Kind::Range(..)) || self.member.allows(native));
            };
            if bits(value.add(2 * index * size), size) == 0 {
                return (none as u128, true);
            }
            let (inside, unused) = (bits(value.add((2 * index + 1) * size), size), 128 - 8 * size);
            let inside = if min < 0 { (inside << unused) as i128 >> unused } else { inside as i128 };
            (inside as u128, min <= inside && inside <= max)
        }
    }

    /// Writes a value to the member, which is still zero.
    ///
    /// # Safety
    ///
    /// `value` must point to the member's type, and `storage` to that of its record.
    pub(crate) const unsafe fn encode(&self, value: *const u8, storage: *mut u8) {
        // SAFETY: the storage has the member's group.
        let storage = unsafe { slice::from_raw_parts_mut(storage, self.storage_size()) };
        let is_native = matches!(self.logical.seen, Seen::Native);
        let (skips_zeros, size, mut at) = (is_native && self.member.encode(0) == 0, self.value_size(), 0);
        while at < self.member.count as usize * size {
            // Skipping what is stored as zero keeps large arrays cheap for the interpreter.
            // SAFETY: a native element has no padding.
            if skips_zeros && unsafe { *value.add(at) } == 0 {
                at += 1;
                continue;
            }
            // SAFETY: as the caller says.
            let (native, fits) = unsafe { self.element(value, at / size) };
            if !fits && !is_native {
                refuse("a constant in member", self.member.name, "it is outside the member's range");
            }
            self.placement.store(&self.member, (at / size) as u64, native, storage);
            at = (at / size + 1) * size;
        }
    }

    /// The value of the member.
    ///
    /// # Safety
    ///
    /// `T` must be the member's type, and `storage` must point to that of its record.
    pub const unsafe fn decode<T>(&self, storage: *const u8) -> T {
        let (mut value, size) = (MaybeUninit::<T>::zeroed(), self.value_size());
        // SAFETY: the storage has the member's group, and all bytes of the value are zero.
        let (storage, bytes) = unsafe {
            (
                slice::from_raw_parts(storage, self.storage_size()),
                slice::from_raw_parts_mut(value.as_mut_ptr().cast::<u8>(), size_of::<T>()),
            )
        };
        let mut index = 0;
        while index < self.member.count {
            let native = self.placement.load(&self.member, index, storage);
            let (native, size) = match (self.logical.seen, self.member.kind) {
                (Seen::Optional(_), Kind::Range(_, _, Some(none))) if native as u64 == none as u64 => {
                    (0, 2 * size)
                }
                (Seen::Optional(_), _) => (native << (8 * size) | 1, 2 * size),
                _ => (native, size),
            };
            let mut at = 0;
            while at < size {
                bytes[index as usize * size + at] = native.to_le_bytes()[at];
                at += 1;
            }
            index += 1;
        }
        // SAFETY: the storage holds only valid values.
        unsafe { value.assume_init() }
    }
}
