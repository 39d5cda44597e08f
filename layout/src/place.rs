//! Where each member lies in the storage.

use crate::{Bits, Bytes, Error, MAX_STORAGE, MAX_WORD, Member, attribute::same_text};

/// The position of one member.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Placement {
    /// Where the member's group starts in the storage.
    pub group_start: Bytes,
    /// The size of that group. An access to the member touches no byte outside it.
    pub group_size: Bytes,
    /// Where the member's first element starts in the group. [`element`](Self::element) gives the others.
    pub offset: Bits,
    /// The size of the aligned words that hold the elements of an atomic member. It is zero for any other.
    pub word: Bytes,
}

/// Atomic members share no byte with others, whatever the name of their group.
const fn same_group(a: &Member<'_>, b: &Member<'_>) -> bool {
    same_text(a.group, b.group) && a.is_atomic == b.is_atomic
}

const fn opens_group(members: &[Member<'_>], index: usize) -> bool {
    let mut first = 0;
    while !same_group(&members[first], &members[index]) {
        first += 1;
    }
    first == index
}

/// The bits of a member's first element, which is its widest.
const fn widest(member: &Member<'_>) -> u64 {
    if member.count == 1 { member.total_width().0 } else { member.width().0 }
}

/// Gives offsets to the members of the group that `members[first]` opens, in words of this size or, with zero, in a plain
/// row. Returns the bits up to the last member's end, or nothing if an element is wider than a word.
const fn line_up(members: &[Member<'_>], first: usize, word: Bytes, out: &mut [Placement]) -> Option<Bits> {
    let (mut end, mut i, room) = (0, first, word.bits().0);
    while i < members.len() {
        if same_group(&members[first], &members[i]) {
            if room > 0 && widest(&members[i]) > room {
                return None;
            } else if room > 0 && end % room + members[i].total_width().0 > room {
                end = end.next_multiple_of(room);
            }
            out[i] = Placement { offset: Bits(end), word, ..out[i] };
            end += out[i].extent(&members[i]).0;
        }
        i += 1;
    }
    Some(Bits(end))
}

/// The same for atomic members, in whole words. The last one is made smaller if no array reaches into it. Returns their size.
const fn fill_words(
    members: &[Member<'_>],
    first: usize,
    word: Bytes,
    out: &mut [Placement],
) -> Option<Bytes> {
    let Some(end) = line_up(members, first, word, out) else { return None };
    let last = end.0.saturating_sub(1) / word.bits().0 * word.bits().0;
    let small = if end.0 == 0 { 0 } else { Bits(end.0 - last).bytes().0.next_power_of_two() };
    let mut i = first;
    // The members are in order, so such an array comes before those that start in the last word.
    while i < members.len() {
        if same_group(&members[first], &members[i]) {
            if out[i].offset.0 >= last {
                out[i].word = Bytes(small);
            } else if out[i].offset.0 + out[i].extent(&members[i]).0 > last {
                return Some(Bytes(last / 8 + word.0));
            }
        }
        i += 1;
    }
    Some(Bytes(last / 8 + small))
}

/// Fills the words that take the fewest bytes, and of those the smallest. Returns the size of the group and of a word.
const fn fill_best_words(members: &[Member<'_>], first: usize, out: &mut [Placement]) -> (Bytes, Bytes) {
    let (mut best, mut word) = ((Bytes(u64::MAX), MAX_WORD), Bytes(1));
    while word.0 <= MAX_WORD.0 {
        match fill_words(members, first, word, out) {
            Some(size) if size.0 < best.0.0 => best = (size, word),
            _ => {}
        }
        word.0 *= 2;
    }
    fill_words(members, first, best.1, out);
    best
}

/// Places the group that `members[first]` opens behind `used` bytes, and returns its end.
const fn place_group(members: &[Member<'_>], first: usize, used: Bytes, out: &mut [Placement]) -> Bytes {
    let (size, word) = match line_up(members, first, Bytes(0), out) {
        Some(end) if !members[first].is_atomic => (end.bytes(), Bytes(1)),
        _ => fill_best_words(members, first, out),
    };
    let (start, mut i) = (Bytes(used.0.next_multiple_of(word.0)), first);
    while i < members.len() {
        if same_group(&members[first], &members[i]) {
            out[i].group_start = start;
            out[i].group_size = size;
        }
        i += 1;
    }
    Bytes(start.0 + size.0)
}

/// Places the atomic groups, or the others, behind `used` bytes, and returns their end.
const fn place_groups(
    members: &[Member<'_>],
    are_atomic: bool,
    mut used: Bytes,
    out: &mut [Placement],
) -> Bytes {
    let mut i = 0;
    while i < members.len() {
        if members[i].is_atomic == are_atomic && opens_group(members, i) {
            used = place_group(members, i, used, out);
        }
        i += 1;
    }
    used
}

/// Writes one placement per checked member to `out`, and returns the size of the storage.
pub const fn place(members: &[Member<'_>], out: &mut [Placement]) -> Result<Bytes, Error> {
    let atomic = place_groups(members, true, Bytes(0), out);
    let used = place_groups(members, false, atomic, out);
    let storage = Bytes(used.0.next_multiple_of(alignment(out).0));
    if storage.0 > MAX_STORAGE.0 { Err(Error::TooLarge) } else { Ok(storage) }
}

/// The alignment of a storage with these placements: that of its largest word.
pub const fn alignment(mut placements: &[Placement]) -> Bytes {
    let mut largest = Bytes(1);
    while let [next, rest @ ..] = placements {
        if next.word.0 > largest.0 {
            largest = next.word;
        }
        placements = rest;
    }
    largest
}

impl Placement {
    /// How many elements follow each other without a gap, before the next starts a word. Nothing if all do.
    pub const fn per_word(&self, member: &Member<'_>) -> Option<u64> {
        let (room, width) = (self.word.bits().0, widest(member));
        if room == 0 || member.total_width().0 <= room || room % width == 0 {
            None
        } else {
            Some(room / width)
        }
    }

    /// The offset of element `index` in the group, and its width.
    pub const fn element(&self, member: &Member<'_>, index: u64) -> (Bits, Bits) {
        let width = member.width().0;
        let left = member.total_width().0 - index * width;
        let distance = match self.per_word(member) {
            Some(count) => index / count * self.word.bits().0 + index % count * width,
            None => index * width,
        };
        (Bits(self.offset.0 + distance), Bits(if left < width { left } else { width }))
    }

    /// The bits from the start of a member's first element to the end of its last.
    pub const fn extent(&self, member: &Member<'_>) -> Bits {
        let (offset, width) = self.element(member, member.count - 1);
        Bits(offset.0 + width.0 - self.offset.0)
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
