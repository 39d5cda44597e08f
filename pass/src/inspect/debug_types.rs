//! Gives packed members fields of their own in debug information, so that `print p.rho` finds them.
//!
//! ```text
//! struct P { double rho[0]; char __tightpack[4]; }   ->   struct P { tightpack_packed rho; }
//! ```
//!
//! DWARF cannot describe a float with fewer bits. So each such field covers the record's whole storage, and has a
//! type that `printer.py` knows. This needs no descriptor: a module may hold a record without touching a member.
//! No instruction changes.

use tightpack_layout::descriptor;

use super::gdb;
use crate::llvm::{Module, inspecting::DebugNode};

/// The name of the type of every packed member.
const TYPE_NAME: &str = "tightpack_packed";
/// The storage of a C or C++ record.
const CLANG_STORAGE: &str = "__tightpack";
/// Part of the name of a constant in which a front end leaves a descriptor for debuggers.
const DESCRIPTOR_NOTE: &str = "__tightpack_debug_descriptor";
/// The start of the name of a struct that holds one member in its declared type.
const CLANG_STAND_IN: &str = "__tightpack_";

/// A field's name and type.
type Field = (String, DebugNode);

fn as_field(element: &DebugNode) -> Option<Field> {
    element.field_type().map(|ty| (element.name(), ty))
}

/// The members in a Rust view. That of a tuple record has a unit for each plain field, and member 0 in its lead.
fn rust_members(view: DebugNode) -> Vec<Field> {
    let expand = |(name, ty): Field| match ty.first_type_argument() {
        Some(first) if ty.name().starts_with("Lead<") => rust_members(first),
        _ if ty.name() == "()" => Vec::new(),
        _ => vec![(name, ty)],
    };
    view.elements().iter().filter_map(as_field).flat_map(expand).collect()
}

/// Whether this is the type that a C or C++ record has in place of a packed member: an array of no stand-ins.
fn is_slot(ty: DebugNode) -> bool {
    ty.array_element().is_some_and(|element| element.name().starts_with(CLANG_STAND_IN))
}

/// The packed members of a record with these elements, if `candidate` is its storage.
fn members(elements: &[DebugNode], candidate: &DebugNode) -> Option<Vec<Field>> {
    let (name, ty) = as_field(candidate)?;
    if name == CLANG_STORAGE {
        return Some(elements.iter().filter_map(as_field).filter(|(_, ty)| is_slot(*ty)).collect());
    }
    let view = ty.first_type_argument().filter(|_| ty.name().starts_with("Storage<"))?;
    (view.name().starts_with("__") && view.name().ends_with("View")).then(|| rust_members(view))
}

fn rewrite(record: DebugNode) -> bool {
    let mut elements = record.elements();
    let Some((at, members)) =
        (0..elements.len()).find_map(|at| Some((at, members(&elements, &elements[at])?)))
    else {
        return false;
    };
    let storage = elements.remove(at);
    for (name, declared) in members {
        let field = storage.overlay(&name, TYPE_NAME, declared, &format!("{}::{name}", record.name()));
        match elements.iter().position(|old| as_field(old).is_some_and(|(old, _)| old == name)) {
            Some(placeholder) => elements[placeholder] = field,
            None => elements.push(field),
        }
    }
    record.set_elements(&elements);
    true
}

/// Rewrites every record, and says whether there were any.
fn show_members(module: Module) -> bool {
    module.debug_composites().into_iter().fold(false, |any, record| any | rewrite(record))
}

pub fn run(module: Module) -> bool {
    let has_members = gdb::is_served(module) && show_members(module);
    if has_members {
        gdb::add_printer(module);
        // A record that only constants fill has no marker.
        let notes = module.globals().filter(|global| global.name().contains(DESCRIPTOR_NOTE));
        let descriptors: Vec<_> = notes.filter_map(|note| note.constant_contents()?.bytes(module)).collect();
        let records = descriptors.iter().flat_map(|bytes| descriptor::read(bytes));
        records.for_each(|record| gdb::add_layout(module, &record));
    }
    has_members
}
