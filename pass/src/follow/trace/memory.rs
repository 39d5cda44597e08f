//! How pointers go through stack slots, and how a slot goes out of sight.

use tightpack_layout::Bytes;
use tightpack_library::symbols;

use super::{Edge, Fact, FrameId, Holder, Pointee, Trace, span::Span};
use crate::{
    follow::printing,
    llvm::{Opcode, Use, Value},
};

/// Stands for a size that is known only at run time.
const ANY_SIZE: i64 = 1 << 48;

impl Trace<'_> {
    pub(super) fn holder(&mut self, frame: FrameId, slot: Value) -> Vec<Fact> {
        if !self.is_wanted(frame, slot) || self.frames[frame].facts.contains_key(&slot) {
            return vec![];
        }
        let each = slot
            .object_type()
            .filter(|it| it.has_fixed_size())
            .map(|it| self.program.module.size_of(it).0 as i64);
        let size =
            each.zip(slot.operand(0).integer()).map_or(ANY_SIZE, |(each, count)| each.saturating_mul(count));
        let (cells, wanted, escapes, users, fillers) = Default::default();
        self.holders.push(Holder { frame, slot, size, cells, wanted, escapes, users, fillers });
        vec![Pointee::Slot(self.holders.len() - 1, Span::whole(size)).into()]
    }

    /// Revisits all that depends on a holder. What it points to goes out of sight with it.
    fn changed(&mut self, holder: usize) {
        let Holder { cells, escapes, users, .. } = &self.holders[holder];
        self.pending.extend(users);
        let mut lost = Vec::new();
        for (cell, pointee) in cells {
            if let &Pointee::Slot(other, span) = pointee {
                let causes = escapes.iter().filter(|(part, _)| part.meets(0, *cell, self.word));
                lost.extend(causes.map(|&(_, edge)| (other, span.reachable(), edge)));
            }
        }
        lost.into_iter().for_each(|(other, span, edge)| self.escape(other, span, edge));
    }

    fn escape(&mut self, holder: usize, part: Span, edge: Edge) {
        if !self.holders[holder].escapes.contains(&(part, edge)) {
            self.holders[holder].escapes.push((part, edge));
            self.changed(holder);
        }
    }

    /// Notes that a use takes a value out of sight.
    pub(super) fn lose(&mut self, edge @ (_, Use { user, operand }): Edge) {
        self.lost_getters.extend(self.received(edge).iter().filter_map(|it| it.pointee.getter()));
        for (holder, span) in self.slots(edge) {
            let is_own_object = operand == 0 && symbols::is_constructor_or_destructor(&user.callee_name());
            let size = is_own_object.then(|| user.argument_number(0, "dereferenceable")).flatten();
            self.escape(holder, size.map_or(span.reachable(), |size| span.covered(size as i64)), edge);
        }
    }

    fn slots(&self, edge: Edge) -> Vec<(usize, Span)> {
        let slot = |fact: Fact| {
            if let Pointee::Slot(holder, span) = fact.pointee { Some((holder, span)) } else { None }
        };
        self.received(edge).into_iter().filter_map(slot).collect()
    }

    /// The slots that an access through `address` may touch. It is revisited when one of them changes.
    fn accessed(&mut self, address @ (frame, Use { user, .. }): Edge) -> Vec<(usize, Span)> {
        let slots = self.slots(address);
        slots.iter().for_each(|&(holder, _)| _ = self.holders[holder].users.insert((frame, user)));
        slots
    }

    /// The pointer that a load finds in a constant.
    fn read(&self, (frame, Use { user, .. }): Edge, global: Value, offset: i64) -> Option<Pointee> {
        let module = self.program.module;
        let offset = Bytes(
            offset.try_into().ok().filter(|_| user.has_opcode(Opcode::LLVMLoad) && user.ty().is_pointer())?,
        );
        let found = module.read_constant(global.constant_contents()?, user.ty(), offset)?;
        self.facts(frame, found).pop().map(|fact| fact.pointee)
    }

    /// What may be loaded through an address that is not in a slot.
    fn outside(&self, address: Edge) -> Vec<Pointee> {
        let contents = |fact: Fact| match fact.pointee {
            Pointee::Slot(..) => None,
            Pointee::Argument => Some(Pointee::Argument),
            Pointee::Constant(global, offset) => {
                Some(self.read(address, global, offset).unwrap_or(Pointee::Unknown))
            }
            Pointee::Member(_) | Pointee::Function(_) | Pointee::Getter(_) | Pointee::Unknown => {
                Some(Pointee::Unknown)
            }
        };
        self.received(address).into_iter().filter_map(contents).collect()
    }

    fn put(&mut self, holder: usize, cell: Span, pointee: Pointee, writer: (FrameId, Value)) {
        let Holder { cells, fillers, size, .. } = &mut self.holders[holder];
        let Some(cell) = cell.as_cell(*size) else { return };
        fillers.extend(pointee.member().map(|_| writer));
        let known = cells.iter_mut().filter(|it| it.0 == cell).find_map(|it| it.1.absorb(&pointee));
        if known.is_none() {
            cells.push((cell, pointee));
        }
        if known != Some(false) {
            self.changed(holder);
        }
    }

    fn want_cell(&mut self, holder: usize, cell: Span) {
        let Holder { wanted, size, users, .. } = &mut self.holders[holder];
        if let Some(cell) = cell.as_cell(*size).filter(|cell| !wanted.contains(cell)) {
            wanted.push(cell);
            self.pending.extend(users.iter());
        }
    }

    fn is_out_of_sight(&self, holder: usize, span: Span, length: i64) -> bool {
        self.holders[holder].escapes.iter().any(|(part, _)| span.meets(length, *part, 0))
    }

    /// The size of a value that may have a pointer in it.
    fn carrying_size(&self, value: Value) -> Option<i64> {
        let ty = value.ty();
        let can_carry = ty.lane().float_format().is_none() && ty.has_fixed_size();
        can_carry.then(|| self.program.module.stored_size(ty).0 as i64).filter(|&size| size >= self.word)
    }

    /// Notes that the pointers which a read takes apart go out of sight, and all if it cannot carry one.
    fn lose_pieces(&mut self, address: Edge, length: i64, can_carry: bool) {
        for (holder, span) in self.accessed(address) {
            let is_lost = |(cell, pointee): &(Span, Pointee)| {
                pointee.is_tracked()
                    && (span.splits(length, *cell, self.word)
                        || !can_carry && span.places(length, *cell, self.word).next().is_some())
            };
            if self.holders[holder].cells.iter().any(is_lost) {
                self.escape(holder, span.covered(length), address);
            }
        }
    }

    pub(super) fn load(&mut self, frame: FrameId, load: Value) -> Vec<Fact> {
        let size = load.ty().has_fixed_size().then(|| self.program.module.stored_size(load.ty()).0 as i64);
        self.lose_pieces(
            (frame, Use { user: load, operand: 0 }),
            size.unwrap_or(ANY_SIZE),
            self.carrying_size(load).is_some(),
        );
        let Some(length) = self.carrying_size(load) else { return vec![Pointee::Unknown.into()] };
        let (address, is_wanted, word) =
            ((frame, Use { user: load, operand: 0 }), self.is_wanted(frame, load), self.word);
        if is_wanted {
            self.want(frame, load.operand(0));
        }
        let mut facts: Vec<_> = self.outside(address).into_iter().map(Fact::from).collect();
        for (holder, span) in self.accessed(address) {
            if is_wanted {
                self.want_cell(holder, if length == word { span } else { span.covered(length) });
            }
            facts.extend(self.is_out_of_sight(holder, span, length).then(|| Pointee::Unknown.into()));
            for (cell, pointee) in &self.holders[holder].cells {
                facts
                    .extend(span.places(length, *cell, word).map(|at| Fact { at, pointee: pointee.clone() }));
            }
        }
        facts
    }

    pub(super) fn store(&mut self, frame: FrameId, store: Value) {
        let [value, address] = [0, 1].map(|operand| (frame, Use { user: store, operand }));
        let Some(length) = self.carrying_size(store.operand(0)) else { return };
        if self.bodies.printed_type(value.1).is_some() {
            self.format(value, printing::formatter(value.1));
            return self.lose(value);
        }
        let facts = self.received(value);
        if facts.iter().any(|fact| fact.pointee.is_tracked()) {
            self.want(frame, store.operand(1));
        }
        if !self.outside(address).is_empty() {
            self.lose(value);
        }
        for (holder, span) in self.accessed(address) {
            let is_wanted =
                self.holders[holder].wanted.iter().any(|cell| span.meets(length, *cell, self.word));
            if is_wanted {
                self.want(frame, store.operand(0));
            }
            for fact in facts.iter().filter(|fact| is_wanted || fact.pointee.is_tracked()) {
                let cell = if fact.pointee.is_tracked() || length == self.word {
                    span.shifted(fact.at)
                } else {
                    span.covered(length)
                };
                self.put(holder, cell, fact.clone().map_member(|it| it.after(value)).pointee, (frame, store));
            }
        }
    }

    /// `memcpy` and `memmove`.
    pub(super) fn copy(&mut self, frame: FrameId, call: Value) {
        let [to, from] = [0, 1].map(|operand| (frame, Use { user: call, operand }));
        let (length, word) = (call.operand(2).integer().unwrap_or(ANY_SIZE), self.word);
        // A length that is known only at run time is taken to end where an element does.
        if length != ANY_SIZE {
            self.lose_pieces(from, length, true);
        }
        let (destinations, sources) = (self.accessed(to), self.accessed(from));
        for &(source, span) in &sources {
            let moved = self.holders[source].cells.iter().filter(|it| span.meets(length, it.0, word));
            let moved: Vec<_> = moved.cloned().collect();
            if moved.iter().any(|it| it.1.is_tracked()) {
                self.want(frame, call.operand(0));
                if !self.outside(to).is_empty() {
                    self.escape(source, span.covered(length), from);
                }
            }
            for (&(holder, start), (cell, pointee)) in
                destinations.iter().flat_map(|to| moved.iter().map(move |it| (to, it)))
            {
                for cell in span.carry(length, *cell, start, word) {
                    self.put(holder, cell, pointee.clone(), (frame, call));
                }
            }
        }
        for (holder, start) in destinations {
            let wanted = self.holders[holder].wanted.iter().filter(|cell| start.meets(length, **cell, word));
            for cell in wanted.copied().collect::<Vec<_>>() {
                self.want(frame, call.operand(1));
                let mut unseen = self.outside(from);
                for &(source, span) in &sources {
                    for there in start.carry(length, cell, span, word) {
                        self.want_cell(source, there);
                        unseen.extend(self.is_out_of_sight(source, there, word).then_some(Pointee::Unknown));
                    }
                }
                unseen.into_iter().for_each(|pointee| self.put(holder, cell, pointee, (frame, call)));
            }
        }
    }

    /// The getters that may be called from out of sight.
    pub fn lost_getters(&self) -> impl Iterator<Item = Value> {
        let in_holders = self.holders.iter().flat_map(move |holder| {
            let is_lost = move |cell: &&(Span, Pointee)| {
                holder.escapes.iter().any(|it| it.0.meets(0, cell.0, self.word))
            };
            holder.cells.iter().filter(is_lost).filter_map(|it| it.1.getter())
        });
        self.lost_getters.iter().copied().chain(in_holders)
    }

    /// Whether a pointer with these facts leads, through holders, to a logical pointer that passes the test.
    pub fn holds(&self, facts: &[Fact], test: impl Fn(&super::Member) -> bool) -> bool {
        let mut pending: Vec<_> =
            facts.iter().map(|fact| &fact.pointee).filter(|it| it.member().is_none()).collect();
        let mut seen = super::Set::default();
        while let Some(pointee) = pending.pop() {
            match pointee {
                Pointee::Member(member) if test(member) => return true,
                &Pointee::Slot(holder, _) if seen.insert(holder) => {
                    pending.extend(self.holders[holder].cells.iter().map(|it| &it.1))
                }
                _ => {}
            }
        }
        false
    }
}
