//! The logical struct: a record's packed members as the program sees them. It exists nowhere in memory.

use crate::{Bytes, Kind, Member};

/// The offset of the first member unless a front end states the offsets. It is never zero, so that a pointer to the
/// first member differs from a pointer to the whole struct.
pub const LOGICAL_START: Bytes = Bytes(1);

/// What the program takes an element for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Seen {
    /// The member's native type.
    Native,
    /// The same, but a value outside the range might be invalid, as for Rust's `char`. Every build checks each store.
    Checked,
    /// Rust's `Option` of an integer: a tag that is 0 or 1, and then the integer, each of this size. The member's further
    /// value stands for `None`.
    Optional(Bytes),
}

/// One member in the logical struct.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Logical {
    /// Where it starts.
    pub offset: Bytes,
    /// What each element is there.
    pub seen: Seen,
}

impl Logical {
    /// The size of the member there.
    pub const fn size(&self, member: &Member<'_>) -> Bytes {
        match self.seen {
            Seen::Native | Seen::Checked => member.total_size(),
            Seen::Optional(half) => Bytes(2 * half.0 * member.count),
        }
    }

    /// Whether the member can be seen so.
    pub const fn suits(&self, member: &Member<'_>) -> bool {
        match (self.seen, member.kind) {
            (Seen::Native, _) | (Seen::Checked, Kind::Range(..)) => true,
            (Seen::Optional(half), Kind::Range(min, max, Some(_))) => {
                member.size.0 == 8
                    && Member { kind: Kind::Range(min, max, None), size: half, ..*member }.check().is_ok()
            }
            (Seen::Checked | Seen::Optional(_), _) => false,
        }
    }

    /// The two numbers by which descriptors and metadata give it.
    pub const fn numbers(&self) -> [u64; 2] {
        let seen = match self.seen {
            Seen::Native => 0,
            Seen::Checked => 1,
            Seen::Optional(half) => 2 * half.0,
        };
        [self.offset.0, seen]
    }

    /// The reverse of [`numbers`](Self::numbers).
    pub const fn from_numbers([offset, seen]: [u64; 2]) -> Option<Self> {
        let seen = match seen {
            0 => Seen::Native,
            1 => Seen::Checked,
            2 | 4 | 8 | 16 => Seen::Optional(Bytes(seen / 2)),
            _ => return None,
        };
        Some(Logical { offset: Bytes(offset), seen })
    }
}
