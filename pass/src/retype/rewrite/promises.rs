//! Withdraws what attributes and metadata promise about native records.

use tightpack_layout::Bytes;

use crate::{
    llvm::{Module, Opcode, Use, Value, retyping::Position},
    retype::{graph::body_of, prepare::definitions, records::Records, typed},
};

/// A store to a packed member reads and writes its neighbours' bytes, hence the last three.
const ABOUT_MEMORY: [&str; 9] = [
    "dereferenceable",
    "dereferenceable_or_null",
    "align",
    "initializes",
    "returned",
    "writable",
    "writeonly",
    "noalias",
    "dead_on_return",
];

pub fn clamp_alignment(access: Value, most: i64) {
    if !access.is_call() {
        access.state_alignment(access.stated_alignment().min(Bytes(most as u64)));
    }
}

pub fn drop_aliasing(access: Value) {
    ["tbaa", "tbaa.struct", "alias.scope", "noalias"].into_iter().for_each(|kind| access.drop_metadata(kind));
}

fn of_parameter(records: &Records, holder: Value, index: usize) {
    let position = Position::Parameter(index);
    // The alignment of a copy is a part of the calling convention, on which callers and callee agree.
    let is_copy = holder.attribute_type(position, "byval").is_some();
    for name in ABOUT_MEMORY.into_iter().filter(|&name| !is_copy || name != "align") {
        holder.drop_attribute(position, name);
    }
    for name in typed::ATTRIBUTES {
        let record = holder.attribute_type(position, name).and_then(|ty| Some((ty, records.of(ty)?)));
        let Some((ty, id)) = record else { continue };
        holder.set_attribute_type(position, name, records.converted(ty));
        holder.set_attribute_alignment(position, Bytes(records[id].new_alignment as u64));
    }
}

pub fn of_argument(records: &Records, edge: Use) {
    of_parameter(records, edge.user, edge.operand);
    drop_aliasing(edge.user);
}

pub fn of_root(records: &Records, root: Value) {
    if let Some((function, index)) = root.as_parameter() {
        of_parameter(records, function, index);
    } else if root.is_call() {
        for holder in [root].into_iter().chain(root.callee().filter(|callee| callee.has_known_body())) {
            ABOUT_MEMORY[..3].iter().for_each(|name| holder.drop_attribute(Position::Result, name));
        }
    } else if root.has_opcode(Opcode::LLVMLoad) {
        ABOUT_MEMORY[..3].iter().for_each(|kind| root.drop_metadata(kind));
    }
}

/// Any function may call one that now reads where it only wrote, or allocates less than it is asked for.
pub fn of_functions(module: Module) {
    for function in definitions(module) {
        let calls = function.instructions().filter(|&it| body_of(it).is_some());
        for holder in calls.chain([function]) {
            ["memory", "allocsize"]
                .into_iter()
                .for_each(|name| holder.drop_attribute(Position::Function, name));
        }
    }
}
