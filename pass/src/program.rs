//! What all stages know about a module: its records, its views, and the errors reported so far.

use std::{
    cell::{Cell, RefCell},
    collections::HashMap,
    collections::HashSet,
    rc::Rc,
};

use indexmap::IndexSet;
use tightpack_layout::{Bits, Bytes, Kind, Member, Placement, Record, Seen};

use crate::{
    diagnostics::Site,
    llvm::{Builder, Module, Node, Value},
    metadata::{self, View},
    operations::Operation,
    precision::Guard,
    words,
};

/// A member of one of the module's records, or a record's whole logical struct.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Target {
    pub record: usize,
    pub member: Option<usize>,
    /// Whether it means the bytes of a copy of that member. They count as a member whose elements are bytes.
    pub in_copy: bool,
}

pub struct Program {
    pub module: Module,
    /// The access that is being lowered.
    pub current: RefCell<Option<(Target, Rc<Site>)>>,
    /// How it is checked, if it is a store.
    pub guard: Cell<Guard>,
    records: Vec<Record>,
    /// For each record, as `words::placements` gives them.
    placements: Vec<Vec<Placement>>,
    nodes: IndexSet<Node>,
    /// The records in the module's metadata.
    listed: HashSet<Node>,
    tables: RefCell<HashMap<Vec<u8>, Value>>,
    reported: RefCell<HashSet<(Site, String)>>,
}

/// The views in the metadata of a `view` or an `unpack`.
fn views_in(call: Value) -> Vec<View> {
    let Some(node) = call.metadata(metadata::KIND) else { return Vec::new() };
    match View::read(node) {
        Some(view) => vec![view],
        None => node.items().into_iter().flatten().filter_map(View::read).collect(),
    }
}

impl Program {
    /// Knows the records of the views that the module has.
    pub fn new(module: Module) -> Program {
        let (current, guard, records, placements, nodes, tables, reported) = Default::default();
        let listed = module.named_nodes(metadata::KIND).into_iter().collect();
        let mut program =
            Program { module, current, guard, records, placements, nodes, listed, tables, reported };
        for call in [Operation::View, Operation::Unpack].into_iter().flat_map(|it| it.calls(module)) {
            // A view of a record that cannot be read stays, and `verify` reports it.
            views_in(call).into_iter().for_each(|view| _ = program.add_record(view.record));
        }
        program
    }

    /// Makes the record that `node` describes known, and lists it in the module.
    pub fn add_record(&mut self, node: Node) -> Result<&Record, String> {
        if !self.nodes.contains(&node) {
            let record = metadata::read_record(node)?;
            self.placements.push(words::placements(&record));
            self.records.push(record);
            self.nodes.insert(node);
            if self.listed.insert(node) {
                self.module.add_named_node(metadata::KIND, node);
            }
        }
        Ok(&self.records[self.nodes.get_index_of(&node).expect("it was just added")])
    }

    pub fn record(&self, target: Target) -> &Record {
        &self.records[target.record]
    }

    /// What the program takes the target's elements for.
    pub fn seen(&self, target: Target) -> Seen {
        target.member.filter(|_| !target.in_copy).map_or(Seen::Native, |it| self.record(target).seen(it))
    }

    /// Whether every build checks each store to the target.
    pub fn checks_always(&self, target: Target) -> bool {
        self.seen(target) == Seen::Checked
    }

    /// The size of the tag and of the value, if the target's elements are those two halves of Rust's `Option`s.
    pub fn half(&self, target: Target) -> Option<Bytes> {
        if let Seen::Optional(half) = self.seen(target) { Some(half) } else { None }
    }

    /// A member with the elements that the program sees.
    pub fn member(&self, target: Target) -> Option<(Member<'_>, Placement)> {
        let record = self.record(target);
        let (member, placement) =
            target.member.map(|it| (record.member(it), self.placements[target.record][it]))?;
        let member = match (self.half(Target { in_copy: false, ..target }), member.kind) {
            (Some(size), Kind::Range(min, max, _)) => {
                Member { kind: Kind::Range(min, max, None), size, count: 2 * member.count, ..member }
            }
            _ => member,
        };
        if !target.in_copy {
            return Some((member, placement));
        }
        let (size, kind) = (member.total_size(), Kind::Range(0, 255, None));
        let bytes =
            Member { kind, size: Bytes(1), count: size.0, stated_rounding: None, is_atomic: false, ..member };
        Some((bytes, Placement { group_size: size, ..Placement::default() }))
    }

    /// Whether the target is an atomic member, or a copy of one.
    pub fn is_atomic(&self, target: Target) -> bool {
        target.member.is_some_and(|it| self.record(target).member(it).is_atomic)
    }

    /// The record that a member was taken from, and its index there.
    pub fn owner(&self, member: &Member<'_>) -> (&Record, usize) {
        // Two records may have equal members, but each owns its names.
        let is_it = |other: Member<'_>| {
            std::ptr::eq(other.name, member.name) && (!other.name.is_empty() || other.kind == member.kind)
        };
        let mut owners =
            self.records.iter().filter_map(|record| Some((record, record.members().position(is_it)?)));
        owners.next().expect("every member comes from a record")
    }

    /// Where the source has the access that is being lowered.
    pub fn current_site(&self) -> Rc<Site> {
        self.current.borrow().as_ref().map(|(_, site)| site.clone()).unwrap_or_default()
    }

    /// Emits a view of `storage`. Its record must be known.
    pub fn emit_view(&self, builder: &Builder, storage: Value, view: &View, unwinds: Option<Value>) -> Value {
        let call = Operation::View.emit(builder, storage, unwinds.as_slice());
        call.set_metadata(metadata::KIND, view.write(self.module));
        call
    }

    /// The metadata for a pointer to `target`.
    pub fn view_of(&self, target: Target, site: &Site) -> View {
        let Target { record, member, in_copy } = target;
        View { record: self.nodes[record], member, shared: false, in_copy, site: site.clone() }
    }

    /// What a `view` points to, or what an `unpack` may point to. Any other instruction has none.
    pub fn views(&self, instruction: Value) -> Vec<(Target, View)> {
        if !matches!(Operation::of(instruction), Some(Operation::View | Operation::Unpack)) {
            return Vec::new();
        }
        views_in(instruction).into_iter().filter_map(|view| Some((self.target(&view)?, view))).collect()
    }

    /// What a view points to, if its record is known.
    pub fn target(&self, view: &View) -> Option<Target> {
        Some(Target {
            record: self.nodes.get_index_of(&view.record)?,
            member: view.member,
            in_copy: view.in_copy,
        })
    }

    /// The first member of some record. The module must have a view.
    pub fn any_member(&self) -> Target {
        let record = self.records.iter().position(|it| it.members().len() > 0).unwrap_or(0);
        Target { record, member: Some(0), in_copy: false }
    }

    pub fn functions_with_views(&self) -> IndexSet<Value> {
        let calls = [Operation::View, Operation::Unpack].into_iter().flat_map(|it| it.calls(self.module));
        calls.map(Value::function).collect()
    }

    /// The native size of each element, if all targets are members that agree on it.
    pub fn element_size(&self, targets: &[Target]) -> Option<Bytes> {
        let mut sizes = targets.iter().map(|&target| Some(self.member(target)?.0.size));
        let first = sizes.next()??;
        sizes.all(|size| size == Some(first)).then_some(Bytes(first.0.max(1)))
    }

    /// A constant that holds the low `width` bits of each entry, in whole bytes.
    pub fn table(&self, entries: impl Iterator<Item = u128>, width: Bits) -> Value {
        let size = width.bytes().0 as usize;
        let bytes = entries.flat_map(|entry| entry.to_le_bytes().into_iter().take(size)).collect();
        let mut tables = self.tables.borrow_mut();
        *tables.entry(bytes).or_insert_with_key(|bytes| self.module.add_constant("tightpack.table", bytes))
    }

    /// A target in the words of an error.
    pub fn describe(&self, target: Target) -> String {
        let record = self.record(target).name();
        match self.member(target) {
            Some((member, _)) => format!("packed member '{}' of '{record}'", member.name),
            None => format!("the packed members of '{record}'"),
        }
    }

    /// Tells the user something once, wherever else it holds.
    pub fn remark(&self, site: &Site, message: &str) {
        if self.reported.borrow_mut().insert((Site::default(), message.into())) {
            self.module.remark(&format!("{site}: {message}"));
        }
    }

    /// Reports an error once, however often inlining or templates repeat its line.
    pub fn error(&self, function: Value, site: &Site, message: &str) {
        if self.reported.borrow_mut().insert((site.clone(), message.into())) {
            site.error(function, message);
        }
    }
}
