//! Reads and writes runs of bits in a group, through *fixed words*.
//!
//! A member whose elements are 1, 2, 4 or 8 whole bytes is accessed as such. What lies between those members is cut
//! once into words of 8 bytes, and a tail of 4, 2 and 1. Every access uses those same words, so
//! the optimiser can merge the accesses to neighbours, and no load ever straddles two recent stores, which
//! would stall the processor. The formulas for a run-time offset fold into the same words once it is constant.

use std::{collections::BTreeSet, ops::Range};

use tightpack_layout::{Bits, Bytes, Member, Placement, Record};

use crate::llvm::{Builder, IntPredicate, Module, Node, Value};

const WORD: Bits = Bits(64);

/// The name of the alias scope that marks an access to storage. Only the key of dithered rounding is declared
/// apart from it. Metadata of our own kind would be lost whenever the optimiser merges two loads.
const SCOPE: &str = "tightpack storage";

fn scopes(module: Module) -> Node {
    let scope = module.tuple(&[module.text_node(SCOPE), module.tuple(&[module.text_node("tightpack")])]);
    module.tuple(&[scope])
}

pub fn mark(access: Value) {
    access.set_metadata("alias.scope", scopes(access.function().module()));
}

/// Says of a load that no access to storage, and by its tag none to the user's types, changes what it reads.
pub fn set_apart(load: Value, flags: AccessFlags) {
    load.set_metadata("noalias", scopes(load.function().module()));
    flags.tag.inspect(|&tag| load.set_metadata("tbaa", tag));
}

/// Whether each element of a member that starts at this bit is an integer of its own.
pub fn has_own_bytes(member: &Member<'_>, start: Bits) -> bool {
    let width = member.width().0;
    matches!(width, 8 | 16 | 32 | 64)
        && start.0.is_multiple_of(8)
        && member.total_width().0 == width * member.count
}

/// Each member's placement as if its group were only the bytes whose words it shares.
pub fn placements(record: &Record) -> Vec<Placement> {
    let all = Vec::from_iter((0..record.members().len()).map(|index| record.placement(index)));
    let start = |it: &Placement| it.group_start.bits().0 + it.offset.0;
    let mut cuts = BTreeSet::new();
    for (member, placement) in record.members().zip(&all) {
        cuts.extend([placement.group_start.0, placement.group_start.0 + placement.group_size.0]);
        if has_own_bytes(&member, placement.offset) && !member.is_atomic {
            cuts.extend([start(placement) / 8, (start(placement) + member.total_width().0) / 8]);
        }
    }
    let narrowed = |placement: &Placement| {
        if placement.word.0 > 0 {
            return *placement;
        }
        let byte = start(placement) / 8;
        let first = *cuts.range(..=byte).next_back().expect("a group starts at a cut");
        let end = cuts.range(byte + 1..).next().map_or(first, |&end| end);
        let offset = Bits(start(placement) - 8 * first);
        Placement { group_start: Bytes(first), group_size: Bytes(end - first), offset, ..*placement }
    };
    all.iter().map(narrowed).collect()
}

/// Whether an instruction is known to load or store the words of a group.
pub fn is_marked(instruction: Value) -> bool {
    let is_ours =
        |scope: Node| scope.items().and_then(|items| items.first()?.text()).is_some_and(|it| it == SCOPE);
    let scopes = instruction.accessed().and_then(|_| instruction.metadata("alias.scope")?.items());
    scopes.is_some_and(|scopes| scopes.into_iter().any(is_ours))
}

/// What the original access asks of the ones that replace it.
#[derive(Clone, Copy, Default)]
pub struct AccessFlags {
    pub volatile: bool,
    /// The type-based alias tag for storage words.
    pub tag: Option<Node>,
}

/// Up to 64 bits at an offset that may be known only at run time.
pub struct Run {
    pub offset: Value,
    pub width: Value,
    /// The bits of the group that the run stays within.
    pub bounds: Range<Bits>,
    /// Whether it may lie in two words.
    pub may_cross: bool,
    /// Its offset in bytes, if it is to be accessed as an integer of its own and not through words.
    pub own_bytes: Option<Value>,
}

impl Run {
    /// As many low bits as it has.
    pub fn mask(&self, b: &Builder) -> Value {
        b.lshr(b.index(u64::MAX), b.sub(b.index(WORD.0), self.width))
    }
}

/// The bytes that some neighbouring members share.
pub struct Words<'a> {
    pub builder: &'a Builder,
    pub start: Value,
    pub size: Bytes,
    pub flags: AccessFlags,
}

impl Words<'_> {
    fn tagged(&self, access: Value) -> Value {
        self.flags.tag.inspect(|&tag| access.set_metadata("tbaa", tag));
        mark(access);
        access
    }

    fn load(&self, address: Value, width: Bits) -> Value {
        let b = self.builder;
        self.tagged(b.load(b.module.int(width), address, self.flags.volatile))
    }

    fn store(&self, address: Value, word: Value) {
        self.tagged(self.builder.store(word, address, self.flags.volatile));
    }

    /// The word that holds a bit, as its first bit and its width.
    fn word_at(&self, bit: u64) -> (u64, Bits) {
        let mut first = bit - bit % WORD.0;
        loop {
            let width = WORD.0.min(1 << (self.size.bits().0 - first).ilog2());
            if bit < first + width {
                return (first, Bits(width));
            }
            first += width;
        }
    }

    /// For each word that a run lies in: its address, its width, and the run's bits in the word and in the run.
    fn parts(&self, offset: Bits, width: Bits) -> Vec<(Value, Bits, Range<u64>, Bits)> {
        let (mut parts, mut bit, end) = (Vec::new(), offset.0, offset.0 + width.0);
        while bit < end {
            let (first, word) = self.word_at(bit);
            let next = end.min(first + word.0);
            let address = self.builder.advance(self.start, Bits(first).bytes());
            parts.push((address, word, bit - first..next - first, Bits(bit - offset.0)));
            bit = next;
        }
        parts
    }

    pub fn read_fixed(&self, offset: Bits, width: Bits) -> Value {
        let b = self.builder;
        let parts = self.parts(offset, width).into_iter().map(|(address, word, bits, position)| {
            let part =
                b.and(b.lshr(self.load(address, word), Bits(bits.start)), Bits(bits.end - bits.start).mask());
            b.shl(b.resize(part, WORD), position)
        });
        parts.reduce(|low, high| b.or(low, high)).unwrap_or(b.index(0))
    }

    fn write_fixed(&self, offset: Bits, width: Bits, value: Value) {
        let b = self.builder;
        for (address, word, bits, position) in self.parts(offset, width) {
            let mut new = b.resize(b.lshr(value, position), word);
            if bits != (0..word.0) {
                let mask = Bits(bits.end - bits.start).mask() << bits.start;
                new = b.or(b.and(self.load(address, word), !mask), b.and(b.shl(new, Bits(bits.start)), mask));
            }
            self.store(address, new);
        }
    }

    /// The part of the tail that a run may touch, if any, as its number among the words and its width.
    fn tail(&self, run: &Run) -> Option<(u64, Bits)> {
        let number = self.size.0 / 8;
        let used = run.bounds.end.0.checked_sub(number * WORD.0).filter(|&used| used > 0)?;
        Some((number, Bits(used)))
    }

    /// Reads the word with a run-time number. Returns it, and a function that replaces it.
    fn open(&self, run: &Run, number: Value) -> (Value, Box<dyn Fn(Value) + '_>) {
        let b = self.builder;
        let Some((last, tail_width)) = self.tail(run) else {
            let address = b.advance(self.start, b.mul_no_wrap(number, 8));
            return (self.load(address, WORD), Box::new(move |new| self.store(address, new)));
        };
        // The tail acts as one more word. To need no branch, both it and a whole word are accessed.
        let (is_tail, tail_start) =
            (b.compare(IntPredicate::EQ, number, u128::from(last)), Bits(last * WORD.0));
        let address = b.advance(self.start, b.mul_no_wrap(b.select(is_tail, b.index(last - 1), number), 8));
        let (whole, tail) = (self.load(address, WORD), self.read_fixed(tail_start, tail_width));
        let replace = move |new| {
            self.store(address, b.select(is_tail, whole, new));
            self.write_fixed(tail_start, tail_width, b.select(is_tail, new, tail));
        };
        (b.select(is_tail, tail, whole), Box::new(replace))
    }

    /// The numbers of the words with a run's first and last bit, and the run's position in the first.
    fn locate(&self, run: &Run) -> (Value, Option<Value>, Value) {
        let b = self.builder;
        let last = run.may_cross.then(|| b.lshr(b.add(run.offset, b.sub(run.width, 1)), 6));
        (b.lshr(run.offset, 6), last, b.and(run.offset, 63))
    }

    /// The width of a run's bounds, if they fit into one register.
    fn window(run: &Run) -> Option<Bits> {
        Some(Bits(run.bounds.end.0 - run.bounds.start.0)).filter(|&width| width <= WORD)
    }

    fn fixed(run: &Run) -> Option<(Bits, Bits)> {
        Some((Bits(run.offset.integer()? as u64), Bits(run.width.integer()? as u64)))
    }

    fn own_bytes(&self, run: &Run) -> Option<(Value, Bits)> {
        Some((self.builder.advance(self.start, run.own_bytes?), Bits(run.width.integer()? as u64)))
    }

    /// Reads a run into the low bits of a 64-bit integer, whose other bits are zero.
    pub fn read(&self, run: &Run) -> Value {
        let b = self.builder;
        if let Some((address, width)) = self.own_bytes(run) {
            return b.resize(self.load(address, width), WORD);
        }
        if let Some((offset, width)) = Self::fixed(run) {
            return self.read_fixed(offset, width);
        }
        if let Some(width) = Self::window(run) {
            let all = self.read_fixed(run.bounds.start, width);
            return b.and(b.lshr(all, b.sub(run.offset, run.bounds.start)), run.mask(b));
        }
        let (first, last, shift) = self.locate(run);
        let low = self.open(run, first).0;
        let bits = match last {
            Some(last) => {
                b.call(b.module.intrinsic("llvm.fshr", &[low.ty()]), &[self.open(run, last).0, low, shift])
            }
            None => b.lshr(low, shift),
        };
        b.and(bits, run.mask(b))
    }

    /// Writes the low bits of a 64-bit integer to a run.
    pub fn write(&self, run: &Run, value: Value) {
        let b = self.builder;
        if let Some((address, width)) = self.own_bytes(run) {
            return self.store(address, b.resize(value, width));
        }
        if let Some((offset, width)) = Self::fixed(run) {
            return self.write_fixed(offset, width, value);
        }
        let mask = run.mask(b);
        let value = b.and(value, mask);
        let merge =
            |old: Value, place: &dyn Fn(Value) -> Value| b.or(b.and(old, b.not(place(mask))), place(value));
        if let Some(width) = Self::window(run) {
            let (old, shift) =
                (self.read_fixed(run.bounds.start, width), b.sub(run.offset, run.bounds.start));
            return self.write_fixed(run.bounds.start, width, merge(old, &|bits| b.shl(bits, shift)));
        }
        let (first, last, shift) = self.locate(run);
        let (low, replace) = self.open(run, first);
        replace(merge(low, &|bits| b.shl(bits, shift)));
        if let Some(last) = last {
            // If the run ends in its first word, this stores that word again as it now is.
            let (high, replace) = self.open(run, last);
            replace(merge(high, &|bits| b.lshr(b.lshr(bits, 1), b.xor(shift, 63))));
        }
    }
}
