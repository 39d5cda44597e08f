//! A checked and placed record that owns its data, for code that runs inside a compiler.

use alloc::{string::String, vec::Vec};

use crate::{
    Bytes, Error, Kind, LOGICAL_START, Logical, Member, Placement, Rounding, Seen, alignment, descriptor,
    place,
};

/// A [`Member`] without its borrows.
#[derive(Clone, Debug, PartialEq, Eq)]
struct Owned {
    name: String,
    group: String,
    /// `values` stands in for the list of an enum.
    kind: Kind<'static>,
    values: Vec<i128>,
    size: Bytes,
    count: u64,
    stated_rounding: Option<Rounding>,
    is_atomic: bool,
}

/// The packed members of one struct, and where they lie.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Record {
    name: String,
    members: Vec<Owned>,
    placements: Vec<Placement>,
    logical: Vec<Logical>,
    storage: Bytes,
}

impl Owned {
    fn new(member: &Member<'_>) -> Self {
        let (kind, values) = match member.kind {
            Kind::Bool => (Kind::Bool, Vec::new()),
            Kind::Range(min, max, also) => (Kind::Range(min, max, also), Vec::new()),
            Kind::Enum(values) => (Kind::Enum(&[]), values.into()),
            Kind::Float(float) => (Kind::Float(float), Vec::new()),
            Kind::Grid(grid) => (Kind::Grid(grid), Vec::new()),
            Kind::Bitset(bits) => (Kind::Bitset(bits), Vec::new()),
        };
        let Member { name, group, size, count, stated_rounding, is_atomic, .. } = *member;
        Owned {
            name: name.into(),
            group: group.into(),
            kind,
            values,
            size,
            count,
            stated_rounding,
            is_atomic,
        }
    }

    fn borrow(&self) -> Member<'_> {
        let kind = if let Kind::Enum(_) = self.kind { Kind::Enum(&self.values) } else { self.kind };
        let Owned { size, count, stated_rounding, is_atomic, .. } = *self;
        Member { name: &self.name, group: &self.group, kind, size, count, stated_rounding, is_atomic }
    }
}

/// Collects the members of a [`Record`] one at a time.
#[derive(Debug, Default)]
pub struct RecordBuilder {
    members: Vec<Owned>,
}

impl RecordBuilder {
    /// Checks a member and appends it.
    pub fn push(&mut self, member: &Member<'_>) -> Result<(), Error> {
        member.check()?;
        self.members.push(Owned::new(member));
        Ok(())
    }

    /// Places the members.
    pub fn finish(self, name: &str) -> Result<Record, Error> {
        let members: Vec<_> = self.members.iter().map(Owned::borrow).collect();
        let mut placements = alloc::vec![Placement::default(); members.len()];
        let storage = place(&members, &mut placements)?;
        let logical = in_a_row(members);
        Ok(Record { name: name.into(), members: self.members, placements, logical, storage })
    }
}

/// The logical struct of a front end that states none: the native members, without padding.
fn in_a_row<'a>(members: impl IntoIterator<Item = Member<'a>>) -> Vec<Logical> {
    let next = |end: &mut Bytes, member: Member<'_>| {
        let offset = core::mem::replace(end, Bytes(end.0 + member.total_size().0));
        Some(Logical { offset, seen: Seen::Native })
    };
    members.into_iter().scan(LOGICAL_START, next).collect()
}

impl Record {
    /// The name of the struct in the source.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The size of the byte array that holds all packed members.
    pub fn storage(&self) -> Bytes {
        self.storage
    }

    /// The alignment of that array.
    pub fn alignment(&self) -> Bytes {
        alignment(&self.placements)
    }

    /// The packed members, in declaration order.
    pub fn members(&self) -> impl ExactSizeIterator<Item = Member<'_>> {
        self.members.iter().map(Owned::borrow)
    }

    /// The packed member at `index`.
    pub fn member(&self, index: usize) -> Member<'_> {
        self.members[index].borrow()
    }

    /// The position of the packed member at `index`.
    pub fn placement(&self, index: usize) -> Placement {
        self.placements[index]
    }

    /// The same record with another logical struct, whose members must be in their order and apart.
    pub fn with_logical(self, logical: Vec<Logical>) -> Result<Record, Error> {
        let end = self.members().zip(&logical).try_fold(LOGICAL_START.0, |end, (member, next)| {
            (next.offset.0 >= end && next.suits(&member))
                .then(|| next.offset.0.checked_add(next.size(&member).0))?
        });
        let fits = end.is_some() && logical.len() == self.members.len();
        if fits { Ok(Record { logical, ..self }) } else { Err(Error::Inconsistent) }
    }

    /// The logical struct, if it is not the members in a row.
    pub fn stated_logical(&self) -> Option<&[Logical]> {
        (self.logical != in_a_row(self.members())).then_some(&self.logical)
    }

    /// What the program takes the elements of the packed member at `index` for.
    pub fn seen(&self, index: usize) -> Seen {
        self.logical[index].seen
    }

    /// The member that holds a byte of the logical struct, and the offset of that byte in the member.
    pub fn member_at(&self, offset: Bytes) -> Option<(usize, Bytes)> {
        let index = self.logical.partition_point(|logical| logical.offset <= offset).checked_sub(1)?;
        let inside = Bytes(offset.0 - self.logical[index].offset.0);
        // A member of no size still has an address.
        (inside.0 < self.logical[index].size(&self.member(index)).0.max(1)).then_some((index, inside))
    }

    /// A hash of the descriptor, which is the same in every process.
    pub fn fingerprint(&self) -> u64 {
        self.fingerprint_with([])
    }

    /// A hash of the descriptor and then of `numbers`.
    ///
    /// It is FNV-1a: object files of different releases must agree on it, which the standard hasher does not promise.
    pub fn fingerprint_with(&self, numbers: impl IntoIterator<Item = u64>) -> u64 {
        // To state the default rounding changes no value, so it makes no other record.
        let members = self.members().map(|member| {
            let unstated = Member { stated_rounding: None, ..member };
            if unstated.rounding() == member.rounding() { unstated } else { member }
        });
        let bytes = descriptor::of(&self.name, &Vec::from_iter(members))
            .into_iter()
            .chain(numbers.into_iter().flat_map(u64::to_le_bytes));
        bytes.fold(0xcbf2_9ce4_8422_2325, |hash, byte| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3))
    }

    /// The record in the form that markers carry.
    pub fn descriptor(&self) -> Vec<u8> {
        let members = Vec::from_iter(self.members());
        let Some(logical) = self.stated_logical() else { return descriptor::of(&self.name, &members) };
        let mut bytes =
            alloc::vec![0; descriptor::write_with_logical(&self.name, &members, logical, &mut [])];
        descriptor::write_with_logical(&self.name, &members, logical, &mut bytes);
        bytes
    }
}
