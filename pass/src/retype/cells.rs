//! Tells the model of memory what each instruction does, and adds its cells to the graph.
//!
//! A struct or an array in a register is modelled as an object of its own. Pointers through which only numbers
//! are read and written stay out of the model, so that a helper such as `dot(a, b)` merges no regions.

use std::{
    collections::{HashMap, HashSet},
    mem,
};

use super::{
    address::{self, Address, size},
    differences,
    graph::{Graph, Junction, Sink, body_of, direct_target, is_exposed},
    library::{self, Known},
    numbers::Numbers,
    prepare::definitions,
    regions::{Cell, Place, Regions},
};
use crate::llvm::{Opcode, Type, Use, Value};

/// Up to this many bytes a copy is followed word by word. A longer one merges its two regions.
const MAX_COPY: i64 = 1024;

struct Model<'a> {
    graph: &'a Graph,
    numbers: Numbers,
    regions: Regions,
    word: i64,
    /// The junctions through which a pointer in memory may be touched.
    places: HashMap<Junction, Place>,
    /// Those whose inputs are yet to be merged with them.
    fresh: Vec<Junction>,
    stores: Vec<(Sink, Cell)>,
    loads: Vec<(Value, Cell)>,
    /// The stores of loaded integers that were modelled as copies.
    copied: HashSet<Value>,
    /// The pointers to arrays of integers in structs that flow into a junction, each with the place of that.
    arrays: Vec<(Value, Place)>,
}

fn holds_pointer(ty: Type) -> bool {
    let ty = ty.innermost();
    ty.lane().is_pointer() || ty.field_types().into_iter().any(holds_pointer)
}

fn is_bundle(ty: Type) -> bool {
    ty.is_aggregate() && holds_pointer(ty)
}

/// Whether an integer may be bytes that are moved, and not a result of arithmetic.
fn is_moved(value: Value) -> bool {
    use Opcode::*;
    let passes_on = |it: Value| matches!(it.opcode(), Some(LLVMPHI | LLVMSelect | LLVMCall | LLVMInvoke));
    value.has_opcode(LLVMLoad) || passes_on(value) || value.as_parameter().is_some()
}

impl Model<'_> {
    fn of_junction(&mut self, junction: Junction) -> Place {
        *self.places.entry(junction).or_insert_with(|| {
            self.fresh.push(junction);
            self.regions.fresh()
        })
    }

    /// The place of a root, which the first `terms` of an address step over.
    fn root_of(&mut self, address: &Address, terms: usize) -> Place {
        let root = self.of_junction(self.graph.junction_of(address.root));
        for &(index, stride) in &address.terms[..terms] {
            let factor = self.numbers.factor(self.graph, index, &|_, _| 1);
            self.regions.repeat(root, stride.checked_mul(factor).unwrap_or(stride));
        }
        root
    }

    /// The place and the type of the field that `pointer` is in, if that is an array of integers.
    fn array_around(&mut self, pointer: Value) -> Option<(Place, Type)> {
        let address = self.graph.addresses.of(pointer);
        let part = address.selections.iter().rfind(|part| part.owner.is_some())?;
        let is_array = part.ty.array_length() > Some(1) && part.ty.innermost().is_integer();
        // The end of the array may be meant as the next field.
        let is_inside = address.constant - part.start < size(self.graph.module, part.ty);
        (is_array && is_inside && !address.root.is_zero() && !address.root.is_undefined())
            .then(|| (self.root_of(&address, part.earlier_terms).plus(part.start), part.ty))
    }

    /// The bytes that an access of `length` bytes through `pointer` may touch.
    fn extent(&mut self, pointer: Value, length: Option<i64>) -> (Place, i64) {
        let address = self.graph.addresses.of(pointer);
        if address.root.is_zero() || address.root.is_undefined() {
            return (self.regions.fresh(), 1);
        }
        let array = address.selections.last().filter(|part| {
            let is_indexed = part.earlier_terms < address.terms.len();
            // A last array of one element or of none may be longer than its type says.
            let is_flat = part.ty.array_length() > Some(1) && !part.ty.innermost().is_struct();
            length.is_some() && is_indexed && is_flat
        });
        let root = self.root_of(&address, array.map_or(address.terms.len(), |it| it.earlier_terms));
        match array {
            Some(part) => (root.plus(part.start), size(self.graph.module, part.ty)),
            None => (root.plus(address.constant), length.unwrap_or(0)),
        }
    }

    /// Where a pointer points, or where a struct in a register lies.
    fn place(&mut self, value: Value) -> Place {
        self.extent(value, None).0
    }

    fn cell(&mut self, pointer: Value, length: i64) -> Cell {
        let (place, length) = self.extent(pointer, Some(length));
        self.regions.cell(place, length)
    }

    fn leak(&mut self, value: Value, culprit: Value) {
        if value.ty().is_pointer() || is_bundle(value.ty()) {
            let place = self.place(value);
            self.regions.leak(place, culprit);
        }
    }

    fn store(&mut self, sink: Sink, cell: Cell) {
        let place = self.place(sink.pointer());
        self.regions.unify(self.regions.target(cell), place);
        self.stores.push((sink, cell));
    }

    fn load(&mut self, root: Value, cell: Cell) {
        let place = self.place(root);
        self.regions.unify(self.regions.target(cell), place);
        self.loads.push((root, cell));
    }

    fn copy_places(&mut self, to: Place, from: Place, length: Option<i64>) {
        let Some(length) = length.filter(|&it| it <= MAX_COPY) else { return self.regions.unify(to, from) };
        for start in (0..length).step_by(self.word as usize) {
            let [a, b] =
                [to, from].map(|it| self.regions.cell(it.plus(start), self.word.min(length - start)));
            self.regions.join(a, b);
        }
    }

    fn copy(&mut self, to: Value, from: Value, length: Option<i64>) {
        // One element of an array member leaves the rest of its struct alone.
        if length == Some(self.word) {
            let (to, from) = (self.cell(to, self.word), self.cell(from, self.word));
            return self.regions.join(to, from);
        }
        let (to, from) = (self.place(to), self.place(from));
        self.copy_places(to, from, length);
    }

    /// A load or a store of something that is no pointer, but may be the bytes of one.
    fn touch(&mut self, access: Value, pointer: Value, ty: Type, is_moved: bool) {
        if !ty.has_fixed_size() {
            return self.leak(pointer, access);
        }
        let (length, lane) = (size(self.graph.module, ty), ty.lane());
        let is_word = lane.is_integer() && length >= self.word || lane.is_pointer();
        let is_bytes = is_moved && lane.is_integer() && size(self.graph.module, lane) == 1;
        if is_word || is_bytes || ty.is_aggregate() {
            let cell = self.cell(pointer, length);
            self.regions.leak_cell(cell, access);
        }
    }

    fn add_load(&mut self, load: Value) {
        let (ty, pointer) = (load.ty(), load.operand(0));
        if ty.is_pointer() {
            let cell = self.cell(pointer, self.word);
            return self.load(load, cell);
        }
        let length = ty.has_fixed_size().then(|| size(self.graph.module, ty));
        let is_stored = |user: Value| user.has_opcode(Opcode::LLVMStore);
        if is_bundle(ty) {
            self.copy(load, pointer, length);
        } else if ty.lane().is_integer() && length >= Some(self.word) && load.users().all(is_stored) {
            // The optimiser copies small structs as integers.
            for store in load.users() {
                self.copy(store.operand(1), pointer, length);
                self.copied.insert(store);
            }
        } else {
            let is_handed_on =
                |user: Value| is_stored(user) || is_moved(user) || user.has_opcode(Opcode::LLVMRet);
            self.touch(load, pointer, ty, load.users().any(is_handed_on));
        }
    }

    fn add_store(&mut self, store: Value) {
        let (value, pointer) = (store.operand(0), store.operand(1));
        if value.ty().is_pointer() {
            let cell = self.cell(pointer, self.word);
            self.store(Sink::Operand(Use { user: store, operand: 0 }), cell);
        } else if is_bundle(value.ty()) {
            self.copy(pointer, value, Some(size(self.graph.module, value.ty())));
        } else if !value.is_zero() && !self.copied.contains(&store) {
            self.touch(store, pointer, value.ty(), is_moved(value));
        }
    }

    /// The place of the part that an `extractvalue` or an `insertvalue` names.
    fn part(&mut self, instruction: Value) -> Place {
        let (mut ty, mut place) = (instruction.operand(0).ty(), self.place(instruction.operand(0)));
        if instruction.has_opcode(Opcode::LLVMInsertValue) {
            let result = self.place(instruction);
            self.regions.unify(result, place);
        }
        for index in instruction.aggregate_indices().into_iter().map(u64::from) {
            place = place.plus(match ty.is_struct() {
                true => self.graph.module.field_offset(ty, index).0 as i64,
                false => index as i64 * size(self.graph.module, ty.element(0)),
            });
            ty = ty.element(index);
        }
        place
    }

    fn add_part(&mut self, user: Value, value: Value) {
        let (part, length) = (self.part(user), size(self.graph.module, value.ty()));
        if is_bundle(value.ty()) {
            let place = self.place(value);
            return self.copy_places(part, place, Some(length));
        }
        let cell = self.regions.cell(part, length);
        match value.ty().is_pointer() {
            true if value == user => self.load(user, cell),
            true => self.store(Sink::Operand(Use { user, operand: 1 }), cell),
            false if length >= self.word && value.ty().lane().float_format().is_none() => {
                self.regions.leak_cell(cell, user);
            }
            false => {}
        }
    }

    fn add_known_call(&mut self, call: Value, known: Known) {
        match known {
            Known::Copy => self.copy(call.operand(0), call.operand(1), call.operand(2).integer()),
            Known::Strings | Known::BoundedStrings(_) if !call.is_unused() && call.ty().is_pointer() => {
                self.leak(call, call);
            }
            Known::Bytes(sizes) => {
                for pointer in call.operands().filter(|operand| operand.ty().is_pointer()) {
                    let Some(length) = library::constant_product(call, sizes) else {
                        self.leak(pointer, call);
                        continue;
                    };
                    let cell = self.cell(pointer, length);
                    self.regions.leak_cell(cell, call);
                }
            }
            _ => {}
        }
    }

    fn add_other(&mut self, user: Value) {
        for (operand, value) in user.operands().enumerate() {
            match direct_target(Use { user, operand }) {
                Some(target) if is_bundle(value.ty()) => {
                    let (to, from) = (self.of_junction(target), self.place(value));
                    self.regions.unify(to, from);
                }
                Some(_) => {}
                None => self.leak(value, user),
            }
        }
        match body_of(user) {
            Some(callee) if is_bundle(user.ty()) => {
                let (to, from) = (self.place(user), self.of_junction(Junction::Result(callee)));
                self.regions.unify(to, from);
            }
            Some(_) => {}
            None if matches!(
                user.opcode(),
                Some(Opcode::LLVMPHI | Opcode::LLVMSelect | Opcode::LLVMFreeze)
            ) => {}
            None => self.leak(user, user),
        }
    }

    fn add_instruction(&mut self, it: Value) {
        match it.opcode() {
            Some(Opcode::LLVMLoad) => self.add_load(it),
            Some(Opcode::LLVMExtractValue) if is_bundle(it.operand(0).ty()) => self.add_part(it, it),
            Some(Opcode::LLVMInsertValue) if is_bundle(it.ty()) => self.add_part(it, it.operand(1)),
            Some(Opcode::LLVMStore | Opcode::LLVMAlloca | Opcode::LLVMICmp) => {}
            Some(Opcode::LLVMPtrToInt) if differences::of(it).is_some() => {}
            _ if address::is_step(it) => {}
            _ => match library::known(it) {
                Some(known) => self.add_known_call(it, known),
                None => self.add_other(it),
            },
        }
    }

    /// Merges a junction with what flows into it, and notes if unseen code knows it.
    fn add_junction(&mut self, junction: Junction) {
        let place = self.places[&junction];
        for input in self.graph.inputs_of(junction) {
            if self.array_around(input.pointer()).is_some() {
                self.arrays.push((input.pointer(), place));
            } else {
                let from = self.place(input.pointer());
                self.regions.unify(place, from);
            }
        }
        let unknown = match junction {
            Junction::Value(global) if global.is_variable() => is_exposed(global).then_some(global),
            Junction::Value(constant) if constant.is_any_constant() => Some(constant),
            _ => self.graph.leaks.get(&junction).copied(),
        };
        unknown.inspect(|&culprit| self.regions.leak(place, culprit));
    }

    /// A helper that walks over integers would make one cell of their whole struct. So it stays apart from that, and
    /// only shares a cell with the array, unless it touches pointers too.
    fn add_arrays(&mut self) {
        let (mut shared, mut changed) = (HashMap::new(), !self.arrays.is_empty());
        while mem::take(&mut changed) {
            self.regions.merge_pending();
            let used = self.stores.iter().map(|it| it.1).chain(self.loads.iter().map(|it| it.1));
            let used: HashSet<_> = used.map(|cell| self.regions.representative(cell)).collect();
            for (pointer, place) in mem::take(&mut self.arrays) {
                let (period, walked) = self.regions.contents(place);
                let (start, ty) = self.array_around(pointer).expect("it was found before");
                // Bytes may be the storage of a struct, whose fields have to be told apart.
                let is_storage =
                    size(self.graph.module, ty.innermost()) == 1 && !(1..=self.word).contains(&period);
                if is_storage || walked.is_empty() || walked.iter().any(|cell| used.contains(cell)) {
                    let from = self.place(pointer);
                    self.regions.unify(place, from);
                    changed = true;
                    continue;
                }
                let length = size(self.graph.module, ty);
                let array = *shared.entry(pointer).or_insert_with(|| self.regions.cell(start, length));
                for cell in walked {
                    changed |= self.regions.representative(array) != self.regions.representative(cell);
                    self.regions.join(array, cell);
                }
                self.arrays.push((pointer, place));
            }
        }
    }
}

pub fn connect(graph: &mut Graph) {
    let module = graph.module;
    let (numbers, regions, places, fresh, stores, loads, copied, arrays) = Default::default();
    let word = size(module, module.pointer());
    let mut model = Model { graph, numbers, regions, word, places, fresh, stores, loads, copied, arrays };
    let instructions = || definitions(module).flat_map(Value::instructions);
    instructions().for_each(|it| model.add_instruction(it));
    instructions().filter(|it| it.has_opcode(Opcode::LLVMStore)).for_each(|it| model.add_store(it));
    for &sink in model.graph.sinks.values().flatten() {
        if let Sink::Initial { global, offset, .. } = sink {
            let place = model.place(global).plus(offset);
            let cell = model.regions.cell(place, word);
            model.store(sink, cell);
        }
    }
    // What a visible function returns is in unseen hands, even if the module never looks at it.
    for function in definitions(module).filter(|&function| model.graph.all_calls(function).is_none()) {
        model.of_junction(Junction::Result(function));
    }
    while let Some(junction) = model.fresh.pop() {
        model.add_junction(junction);
    }
    model.add_arrays();
    let Model { mut regions, stores, loads, .. } = model;
    regions.settle();
    let mut junction = |graph: &mut Graph, cell| {
        let cell = regions.representative(cell);
        graph.leaks.extend(regions.leak_of(cell).map(|culprit| (Junction::Cell(cell), culprit)));
        Junction::Cell(cell)
    };
    for (sink, cell) in stores {
        let target = junction(graph, cell);
        graph.set_target(sink, target);
    }
    for (root, cell) in loads {
        let source = junction(graph, cell);
        graph.set_source(root, source);
    }
}
