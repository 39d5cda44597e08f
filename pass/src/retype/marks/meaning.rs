//! Recovers what `pack` means: in IR, a bool and an enum are both just integers.

use std::collections::HashMap;

use tightpack_layout::{Bits, Error};

use super::{FieldOf, Request, source_name};
use crate::{
    llvm::{
        Opcode, Value,
        retyping::{DebugKind, DebugMember},
    },
    retype::{
        address::size,
        graph::{Graph, Sink},
        tags,
    },
};

/// What is known of the source program.
pub struct Source<'a> {
    graph: &'a Graph,
    /// The members in the debug information, by their line, their offset and the size of their struct.
    members: HashMap<(u32, Bits, Bits), Vec<DebugMember>>,
}

fn is_one_bit(value: Value) -> bool {
    value.ty().scalar_width() == Some(Bits(1))
}

/// Whether a use shows a byte to be a bool, or shows it not to be. Most uses show neither.
fn evidence(user: Value) -> Option<bool> {
    let is_byte = |value: Value| value.ty().scalar_width() == Some(Bits(8));
    if user.has_opcode(Opcode::LLVMLoad) && is_byte(user) {
        return tags::reads_bool(user);
    }
    let value = user.has_opcode(Opcode::LLVMStore).then(|| user.operand(0)).filter(|&it| is_byte(it))?;
    match value.integer() {
        Some(number) => (!matches!(number, 0 | 1)).then_some(false),
        None => Some(value.has_opcode(Opcode::LLVMZExt) && is_one_bit(value.operand(0))),
    }
}

impl<'a> Source<'a> {
    pub fn new(graph: &'a Graph) -> Self {
        let mut members: HashMap<_, Vec<_>> = HashMap::new();
        for member in graph.module.debug_members() {
            members.entry((member.line, member.offset, member.owner_size)).or_default().push(member);
        }
        Source { graph, members }
    }

    /// The member that is declared on `line`, if only one can be meant.
    pub fn member(&self, (ty, field): FieldOf, line: u32) -> Option<&DebugMember> {
        let module = self.graph.module;
        let all = self.members.get(&(
            line,
            module.field_offset(ty, field as u64).bits(),
            module.size_of(ty).bits(),
        ))?;
        let agree =
            |all: &[&DebugMember]| all.iter().all(|it| it.kind == all[0].kind && it.name == all[0].name);
        let (any, name): (Vec<_>, _) = (all.iter().collect(), source_name(ty));
        let named: Vec<_> = all.iter().filter(|member| member.owner == name).collect();
        [any, named].into_iter().find(|all| !all.is_empty() && agree(all)).map(|all| all[0])
    }

    /// The instructions that use the annotated field. The optimiser lets some of them bypass the annotation.
    fn users(&self, (ty, field): FieldOf, calls: &[Value]) -> Vec<Value> {
        let length = size(self.graph.module, ty.element(field as u64));
        let mut starts: HashMap<Value, Vec<i64>> = HashMap::new();
        for address in calls.iter().map(|&call| self.graph.addresses.of(call)) {
            starts.entry(address.root).or_default().push(address.constant);
        }
        let mut users = Vec::new();
        for (root, mut starts) in starts {
            starts.sort_unstable();
            let is_inside = |sink: &&Sink| {
                let offset = self.graph.addresses.of(sink.pointer()).constant;
                let before = starts.partition_point(|&start| start <= offset);
                starts[..before].last().is_some_and(|start| offset - start < length)
            };
            users.extend(
                self.graph.sinks.get(&root).into_iter().flatten().filter(is_inside).map(|it| it.user()),
            );
        }
        users
    }

    fn is_bool(&self, field: FieldOf, calls: &[Value]) -> bool {
        let users: Vec<_> = self.users(field, calls).into_iter().filter(|it| it.is_instruction()).collect();
        let is_access = |it: &Value| matches!(it.opcode(), Some(Opcode::LLVMLoad | Opcode::LLVMStore));
        let found: Vec<_> = users.iter().filter_map(|&user| evidence(user)).collect();
        // With no evidence at all, the member is never read by itself, unless its address is handed on.
        let is_handed_on = calls.iter().flat_map(|call| call.users()).any(|user| !is_access(&user));
        users.iter().any(|&user| tags::is_bool(user))
            || !found.contains(&false) && (found.contains(&true) || !is_handed_on)
    }

    pub fn request_of_pack(
        &self,
        field: FieldOf,
        member: Option<&DebugMember>,
        calls: &[Value],
    ) -> Result<Request, String> {
        let element = field.0.element(field.1 as u64).innermost();
        match member.map(|member| &member.kind) {
            _ if element.float_format().is_some() => Err(Error::NeedsMantissa.to_string()),
            _ if !element.is_integer() => Err(Error::UnsupportedType.to_string()),
            Some(DebugKind::Bool) => Ok(Request::Bool),
            Some(DebugKind::Enum(values)) => Ok(Request::of_enum(values.clone())),
            Some(DebugKind::Other) => Err(Error::PackOnInteger.to_string()),
            None if element.scalar_width() == Some(Bits(8)) && self.is_bool(field, calls) => {
                Ok(Request::Bool)
            }
            None => {
                Err("it is not provably a bool, and only debug information lists the values of an enum; \
                         compile with -g, or write pack_range(MIN, MAX)"
                    .into())
            }
        }
    }
}
