//! What all stages know about a module: its records, its views, and the errors reported so far.

use std::{cell::RefCell, collections::HashMap, collections::HashSet, rc::Rc};

use indexmap::IndexSet;
use tightpack_layout::{Bits, Member, Placement, Record};

use crate::{
    diagnostics::Site,
    llvm::{Builder, Module, Node, Value},
    metadata::{self, View},
    words,
};

/// The function that stands for a view once its marker is lifted. It takes the storage.
pub const VIEW: &str = "tightpack.view";

/// A member of one of the module's records, or a record's whole logical struct.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Target {
    pub record: usize,
    pub member: Option<usize>,
}

pub struct Program {
    pub module: Module,
    /// The access that is being lowered.
    pub current: RefCell<Option<(Target, Rc<Site>)>>,
    records: Vec<Record>,
    /// For each record, as `words::placements` gives them.
    placements: Vec<Vec<Placement>>,
    numbers: HashMap<Node, usize>,
    /// The records in the module's metadata.
    listed: HashSet<Node>,
    tables: RefCell<HashMap<Vec<u8>, Value>>,
    reported: RefCell<HashSet<(Site, String)>>,
}

impl Program {
    pub fn new(module: Module) -> Program {
        let (current, records, placements, numbers, tables, reported) = Default::default();
        let listed = module.named_nodes(metadata::KIND).into_iter().collect();
        Program { module, current, records, placements, numbers, listed, tables, reported }
    }

    /// Makes the record that `node` describes known, and lists it in the module.
    pub fn add_record(&mut self, node: Node) -> Result<&Record, String> {
        if !self.numbers.contains_key(&node) {
            let record = metadata::read_record(node)?;
            self.placements.push(words::placements(&record));
            self.records.push(record);
            self.numbers.insert(node, self.records.len() - 1);
            if self.listed.insert(node) {
                self.module.add_named_node(metadata::KIND, node);
            }
        }
        Ok(&self.records[self.numbers[&node]])
    }

    pub fn record(&self, target: Target) -> &Record {
        &self.records[target.record]
    }

    pub fn member(&self, target: Target) -> Option<(Member<'_>, Placement)> {
        let record = self.record(target);
        target.member.map(|index| (record.member(index), self.placements[target.record][index]))
    }

    /// The record that a member was taken from, and its index there.
    pub fn owner(&self, member: &Member<'_>) -> (&Record, usize) {
        // Two records may have equal members, but each owns its names.
        let is_it = |other: Member<'_>| std::ptr::eq(other.name, member.name) && other.kind == member.kind;
        let mut owners =
            self.records.iter().filter_map(|record| Some((record, record.members().position(is_it)?)));
        owners.next().expect("every member comes from a record")
    }

    /// Where the source has the access that is being lowered.
    pub fn current_site(&self) -> Rc<Site> {
        self.current.borrow().as_ref().map(|(_, site)| site.clone()).unwrap_or_default()
    }

    /// Emits a view of `storage`. Its record must be known.
    pub fn emit_view(&self, builder: &Builder, storage: Value, view: &View) -> Value {
        let pointer = self.module.pointer();
        let function = self.module.declare(VIEW, pointer.function(&[pointer]));
        function.add_attribute("nounwind");
        let call = builder.call(function, &[builder.pointer_cast(storage, pointer)]);
        call.set_metadata(metadata::KIND, view.write(self.module));
        call
    }

    /// What `instruction` is a view of, if it is one.
    pub fn view(&self, instruction: Value) -> Option<(Target, View)> {
        let view = View::read(instruction.is_call().then(|| instruction.metadata(metadata::KIND))??)?;
        Some((Target { record: *self.numbers.get(&view.record)?, member: view.member }, view))
    }

    pub fn functions_with_views(&self) -> IndexSet<Value> {
        let calls = self.module.function(VIEW).into_iter().flat_map(Value::users);
        calls.filter(|call| call.is_call()).map(Value::function).collect()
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
