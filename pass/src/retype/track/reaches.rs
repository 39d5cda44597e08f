//! Describes each use of a pointer for the checks at run time: the members that it enters, and what is proved.

use super::{State, Tracker, anchored::Usage};
use crate::{
    llvm::{Opcode, Use, Value},
    retype::{
        graph::{Junction, Sink},
        library::{self, Known, Text},
        plan::{Edit, Hop, Leg, Length, Path, Purpose, Reach},
        records::Id,
    },
};

impl Leg {
    fn new(member: Option<i64>, constant: i64) -> Leg {
        Leg { member, constant, terms: Vec::new(), length: 0, is_proved: false }
    }
}

impl Tracker<'_> {
    fn purpose(&self, edge: Use) -> Option<Purpose> {
        let is_kept = matches!(self.graph.targets.get(&Sink::Operand(edge)), Some(Junction::Cell(_)));
        Some(match self.usage(edge).ok()? {
            Usage::Flow if is_kept => Purpose::Kept,
            Usage::Flow => Purpose::Flow,
            Usage::Access(_, length) => Purpose::Access(Length::Constant(length)),
            Usage::Transfer(length) | Usage::Library(Known::Bytes(_), length) => Purpose::Access(length),
            // `strncpy` fills all that it is given.
            Usage::Library(Known::BoundedStrings(_), length)
                if edge.operand == 0 && !matches!(library::text_written(edge), Some(Text::Bounded(_))) =>
            {
                Purpose::Access(length)
            }
            Usage::Library(..) => Purpose::Text,
            Usage::Relation if edge.user.has_opcode(Opcode::LLVMPtrToInt) => Purpose::Address,
            Usage::Relation | Usage::Free | Usage::Marker => return None,
        })
    }

    /// The most bytes that a use touches.
    fn most_bytes(&self, purpose: Purpose, user: Value) -> i64 {
        match purpose {
            Purpose::Access(Length::Constant(length)) => length,
            Purpose::Access(Length::Variable(length)) => {
                self.bounds.of(length, user).filter(|&(low, _)| low >= 0).map_or(i64::MAX, |(_, high)| high)
            }
            Purpose::Flow | Purpose::Kept | Purpose::Text | Purpose::Address => 0,
        }
    }

    /// Whether a leg that starts `start` bytes into `room` bytes stays in them.
    fn stays(&self, leg: &Leg, start: i64, room: i64, user: Value) -> bool {
        self.bounds_of(&leg.terms, user).is_some_and(|(low, high)| {
            let first = start.saturating_add(leg.constant);
            first.saturating_add(low) >= 0 && first.saturating_add(high).saturating_add(leg.length) <= room
        })
    }

    /// The legs of a path, and the record whose member is most likely to be left.
    fn legs(&self, path: &Path, purpose: Purpose, user: Value) -> Option<(Vec<Leg>, Id)> {
        let Hop::Records { record: outermost, .. } = *path.hops.first()? else { return None };
        let (mut legs, mut owners) = (vec![Leg::new(None, 0)], vec![outermost]);
        for hop in &path.hops {
            let leg = legs.last_mut()?;
            let (bytes, more, length) = match *hop {
                Hop::Records { record, count, ref terms } => {
                    (count.wrapping_mul(self.records[record].size), terms, self.records[record].size)
                }
                Hop::Bytes { count, ref terms } | Hop::Lookup { count, ref terms, .. } => (count, terms, 0),
                Hop::Field { record, field } => {
                    let (shape, span) = (&self.records[record], self.records[record].span(field));
                    let start = shape.fields[field].start - span.start;
                    if shape.fields[field].is_packed() {
                        legs.push(Leg::new(Some(0), 0));
                    } else if shape.fields[field].nested().is_some() && span == (0..shape.size) {
                        // Such a wrapper adds nothing to its array, in either form.
                        leg.constant = leg.constant.wrapping_add(start);
                        continue;
                    } else {
                        legs.push(Leg::new(Some(span.end - span.start), start));
                    }
                    owners.push(record);
                    continue;
                }
            };
            (leg.constant, leg.length) = (leg.constant.wrapping_add(bytes), length);
            leg.terms.extend(more);
        }
        if let Purpose::Access(_) = purpose {
            legs.last_mut()?.length = self.most_bytes(purpose, user);
        }
        for leg in &mut legs {
            let room = leg.member.unwrap_or(self.records[outermost].size);
            leg.is_proved = room == 0 || self.stays(leg, 0, room, user);
        }
        // The start of a first field may be meant as the end of the records before.
        if let [.., Hop::Field { record, field }, Hop::Bytes { count: 0, ref terms }] = path.hops[..]
            && let [.., outer, _] = &mut legs[..]
            && terms.is_empty()
            && self.records[record].fields[field].start == 0
            && !matches!(purpose, Purpose::Access(_))
        {
            outer.length = 0;
        }
        let doubted = legs.iter().rposition(|leg| !leg.is_proved && leg.member.is_some());
        Some((legs, *owners.get(doubted.unwrap_or(owners.len() - 1))?))
    }

    fn anchored_reach(&self, edge: Use, path: &Path, purpose: Purpose) -> Option<Reach> {
        let (legs, record) = self.legs(path, purpose, edge.user)?;
        Some(Reach { edge, root: path.root, path: Some(path.clone()), record, legs, purpose })
    }

    fn loose_reaches(&self, junction: Junction) -> Vec<Reach> {
        let Some(State::Loose(members, _)) = self.state(junction) else { return Vec::new() };
        let reach = |sink: Sink| {
            let Sink::Operand(edge) = sink else { return None };
            let (address, purpose) = (self.graph.addresses.of(edge.value()), self.purpose(edge)?);
            let (terms, length) = (address.terms.clone(), self.most_bytes(purpose, edge.user));
            let mut leg = Leg { terms, length, ..Leg::new(None, address.constant) };
            let doubted = members.iter().find(|inside| {
                !inside.offset.is_some_and(|it| self.stays(&leg, it, self.field_in(inside).size, edge.user))
            });
            leg.is_proved = doubted.is_none();
            let record = doubted.unwrap_or(&members[0]).record;
            Some(Reach { edge, root: address.root, path: None, record, legs: vec![leg], purpose })
        };
        self.graph.sinks_of(&junction).filter_map(reach).collect()
    }

    pub(super) fn reaches(&self, edits: &[Edit]) -> Vec<Reach> {
        let mut all = Vec::new();
        for edit in edits {
            match *edit {
                Edit::Pointer(Sink::Operand(edge), ref path) => {
                    all.extend(self.purpose(edge).and_then(|it| self.anchored_reach(edge, path, it)));
                }
                Edit::Number { cast, ref spot, .. } => {
                    let mut path = spot.path.clone();
                    path.hops.push(Hop::Bytes { count: spot.offset, terms: Vec::new() });
                    all.extend(self.anchored_reach(Use { user: cast, operand: 0 }, &path, Purpose::Address));
                }
                // The pieces between lie in the records between.
                Edit::Staged { edge, ref pieces, .. } => {
                    all.extend(pieces.first().into_iter().chain(pieces.last()).filter_map(|piece| {
                        self.anchored_reach(
                            edge,
                            &piece.path,
                            Purpose::Access(Length::Constant(piece.length)),
                        )
                    }));
                }
                _ => {}
            }
        }
        let junctions: Vec<_> = self.states.borrow().keys().copied().collect();
        all.extend(junctions.into_iter().flat_map(|junction| self.loose_reaches(junction)));
        all
    }
}
