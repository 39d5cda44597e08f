//! Where each member lies in the storage.

use crate::{Bits, Bytes, Error, MAX_STORAGE, Member, attribute::same_text};

/// The position of one member.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Placement {
    /// Where the member's group starts in the storage.
    pub group_start: Bytes,
    /// The size of that group. An access to the member touches no byte outside it.
    pub group_size: Bytes,
    /// Where the member's first element starts in the group. The other elements follow without gaps.
    pub offset: Bits,
}

const fn same_group(a: &Member<'_>, b: &Member<'_>) -> bool {
    same_text(a.group, b.group)
}

const fn opens_group(members: &[Member<'_>], index: usize) -> bool {
    let mut first = 0;
    while !same_group(&members[first], &members[index]) {
        first += 1;
    }
    first == index
}

/// Places the group that `members[first]` opens at `start`, and returns its size.
const fn place_group(members: &[Member<'_>], first: usize, start: Bytes, out: &mut [Placement]) -> Bytes {
    let mut end = Bits(0);
    let mut i = first;
    while i < members.len() {
        if same_group(&members[first], &members[i]) {
            out[i].offset = end;
            end.0 += members[i].total_width().0;
        }
        i += 1;
    }
    while i > first {
        i -= 1;
        if same_group(&members[first], &members[i]) {
            out[i].group_start = start;
            out[i].group_size = end.bytes();
        }
    }
    end.bytes()
}

/// Writes one placement per checked member to `out`, and returns the size of the storage.
pub const fn place(members: &[Member<'_>], out: &mut [Placement]) -> Result<Bytes, Error> {
    let mut storage = Bytes(0);
    let mut i = 0;
    while i < members.len() {
        if opens_group(members, i) {
            storage.0 += place_group(members, i, storage, out).0;
        }
        i += 1;
    }
    if storage.0 > MAX_STORAGE.0 { Err(Error::TooLarge) } else { Ok(storage) }
}

impl Placement {
    /// The offset of element `index` in the group, and its width.
    pub const fn element(&self, member: &Member<'_>, index: u64) -> (Bits, Bits) {
        let width = member.width().0;
        let left = member.total_width().0 - index * width;
        (Bits(self.offset.0 + index * width), Bits(if left < width { left } else { width }))
    }

    /// The native bits of element `index` of a constant.
    pub const fn load(&self, member: &Member<'_>, index: u64, storage: &[u8]) -> u128 {
        let (offset, width) = self.element(member, index);
        let (start, mut code, mut read) = (self.group_start.bits().0 + offset.0, 0, 0);
        while read < width.0 {
            let used = (start + read) % 8;
            code |= ((storage[((start + read) / 8) as usize] >> used) as u128) << read;
            read += 8 - used;
        }
        member.decode(code & width.mask())
    }

    /// Stores the constant `native` as element `index`, whose bits in `storage` are still zero.
    pub const fn store(&self, member: &Member<'_>, index: u64, native: u128, storage: &mut [u8]) {
        let (offset, width) = self.element(member, index);
        let mut code = member.encode(native) & width.mask();
        let mut position = self.group_start.bits().0 + offset.0;
        while code != 0 {
            let used = position % 8;
            storage[(position / 8) as usize] |= (code as u8) << used;
            code >>= 8 - used;
            position += 8 - used;
        }
    }
}
