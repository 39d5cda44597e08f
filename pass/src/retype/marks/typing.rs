//! Finds the struct type that an annotated pointer points into.
//!
//! The answer is only a proposal: tracking later proves it for every annotation, or refuses the type.

use std::{
    cell::OnceCell,
    collections::{HashMap, VecDeque},
};

use indexmap::IndexSet;

use super::{FieldOf, rebuild};
use crate::{
    llvm::{Module, Type, Value},
    retype::{
        address::size,
        graph::{Graph, Junction, Sink},
        library::{self, Known},
        typed,
    },
};

/// A named struct type, and an offset in it.
type Typed = (Type, i64);

pub struct Typing<'a> {
    graph: &'a Graph,
    flooded: OnceCell<HashMap<Junction, Typed>>,
    rebuilt: OnceCell<HashMap<Junction, Typed>>,
}

/// The innermost field that starts at `offset` in an array of `ty`.
fn field_at(module: Module, ty: Type, offset: i64) -> Option<FieldOf> {
    let offset = offset.checked_rem_euclid(size(module, ty))?;
    let start = |index| module.field_offset(ty, index as u64).0 as i64;
    let holds = |&(index, field): &(usize, Type)| (0..size(module, field)).contains(&(offset - start(index)));
    let (index, field) = ty.field_types().into_iter().enumerate().find(holds)?;
    match field.innermost() {
        inner if inner.struct_name().is_some() => field_at(module, inner, offset - start(index)),
        _ => (offset == start(index)).then_some((ty, index)),
    }
}

/// The named struct that an object is made of, also where an initialiser has given it a literal type.
fn named_struct(ty: Type) -> Option<Type> {
    let ty = ty.innermost();
    if ty.struct_name().is_some() {
        return Some(ty);
    }
    let parts: Option<Vec<_>> = ty.field_types().into_iter().map(named_struct).collect();
    parts.filter(|parts| parts.iter().all(|&part| part == parts[0]))?.first().copied()
}

impl<'a> Typing<'a> {
    pub fn new(graph: &'a Graph) -> Self {
        Typing { graph, flooded: OnceCell::new(), rebuilt: OnceCell::new() }
    }

    /// What the root of `pointer` is, if `pointer` is `typed`.
    fn of_root(&self, pointer: Value, (ty, offset): Typed) -> Option<(Junction, Typed)> {
        let address = self.graph.addresses.of(pointer);
        let is_object = !address.root.is_zero() && !address.root.is_undefined();
        is_object.then(|| (self.graph.junction_of(address.root), (ty, offset.wrapping_sub(address.constant))))
    }

    /// The other side of a copy of a whole struct.
    fn copied(&self, sink: Sink, typed: Typed) -> Option<(Junction, Typed)> {
        let Sink::Operand(edge) = sink else { return None };
        let length =
            (library::known(edge.user) == Some(Known::Copy)).then(|| edge.user.operand(2).integer())??;
        let is_whole = length == size(self.graph.module, typed.0) && typed.1.checked_rem(length) == Some(0);
        is_whole.then(|| self.of_root(edge.user.operand(1 - edge.operand), typed))?
    }

    /// Spreads each type along the flow of pointers first, and against it only where that finds nothing.
    fn flood(&self, pointers: impl IntoIterator<Item = (Value, Typed)>) -> HashMap<Junction, Typed> {
        let graph = self.graph;
        let mut sources: Vec<_> =
            pointers.into_iter().filter_map(|(it, typed)| self.of_root(it, typed)).collect();
        sources.sort_by_key(|&(_, (ty, _))| -size(graph.module, ty));
        let (mut forward, mut backward) = (VecDeque::from(sources), VecDeque::new());
        let mut known = HashMap::new();
        while let Some((junction, (ty, offset))) = forward.pop_front().or_else(|| backward.pop_front()) {
            if known.contains_key(&junction) {
                continue;
            }
            known.insert(junction, (ty, offset));
            for sink in graph.sinks_of(&junction) {
                let typed = (ty, offset.wrapping_add(graph.addresses.of(sink.pointer()).constant));
                forward.extend(graph.targets.get(&sink).map(|&target| (target, typed)));
                backward.extend(self.copied(sink, typed));
            }
            let inputs = graph.inputs_of(junction).iter();
            backward.extend(inputs.filter_map(|input| self.of_root(input.pointer(), (ty, offset))));
        }
        known
    }

    fn named_pointers(&self) -> impl Iterator<Item = (Value, Typed)> {
        typed::pointers(self.graph).into_iter().filter_map(|it| {
            let pointer = if it.is_vague() { self.graph.addresses.of(it.pointer).root } else { it.pointer };
            Some((pointer, (named_struct(it.ty)?, 0)))
        })
    }

    fn field_in(&self, types: &HashMap<Junction, Typed>, pointer: Value) -> Option<FieldOf> {
        let address = self.graph.addresses.of(pointer);
        let &(ty, offset) = types.get(&self.graph.junction_of(address.root))?;
        field_at(self.graph.module, ty, offset.wrapping_add(address.constant))
    }

    /// The one of `fields`, which are declared alike, that `pointer` is at if it is into new memory.
    pub fn field_among(&self, pointer: Value, fields: &IndexSet<FieldOf>) -> Option<FieldOf> {
        let address = self.graph.addresses.of(pointer);
        let is_new = matches!(library::known(address.root), Some(Known::Allocate(_)));
        let (&first, is_alone) = (fields.first()?, fields.len() == 1);
        let is_one_type = fields.iter().all(|field| field.0 == first.0);
        if is_new && is_one_type {
            field_at(self.graph.module, first.0, address.constant)
        } else {
            is_alone.then_some(first)
        }
    }

    /// The field that `pointer` points to the start of.
    pub fn field(&self, pointer: Value) -> Option<FieldOf> {
        let (module, address) = (self.graph.module, self.graph.addresses.of(pointer));
        let last = address.selections.last().filter(|part| part.start == address.constant);
        let named =
            last.and_then(|part| Some((part.ty, part.owner.filter(|it| it.0.struct_name().is_some())?)));
        match named {
            // Only on a global does a step to the first field of an inner struct vanish.
            Some((ty, field)) if !ty.innermost().is_struct() || !address.root.is_variable() => Some(field),
            Some((ty, _)) => field_at(module, ty.innermost(), 0),
            None => self.field_in(self.flooded.get_or_init(|| self.flood(self.named_pointers())), pointer),
        }
    }

    /// The same in a type that is rebuilt from alias tags.
    pub fn rebuilt_field(&self, pointer: Value) -> Option<FieldOf> {
        self.field_in(self.rebuilt.get_or_init(|| self.flood(rebuild::pointers(self.graph))), pointer)
    }
}
