//! Lists the places where the IR says what type a pointer points to.

use super::{graph::Graph, prepare::definitions};
use crate::llvm::{Opcode, Type, Value, retyping::Position};

/// The attributes of a parameter that hold the type behind it.
pub const ATTRIBUTES: [&str; 3] = ["byval", "sret", "byref"];

/// A pointer to a struct or an array.
#[derive(Clone, Copy)]
pub struct Typed {
    pub pointer: Value,
    pub ty: Type,
    /// The instruction or the symbol that says so.
    pub user: Value,
}

impl Typed {
    /// Whether the type shows that records are there, but not where they start. The optimiser also steps over
    /// records from pointers into fields, and the literal type of an initialiser may stand for a struct around them.
    pub fn is_vague(&self) -> bool {
        self.user.has_opcode(Opcode::LLVMGetElementPtr) && self.user.operand_count() == 2
            || self.ty.innermost().struct_name().is_none()
    }
}

/// The type that a function or a call gives to a parameter.
pub fn of_parameter(holder: Value, index: usize) -> Option<Type> {
    ATTRIBUTES.into_iter().find_map(|name| holder.attribute_type(Position::Parameter(index), name))
}

pub fn pointers(graph: &Graph) -> Vec<Typed> {
    let mut all = Vec::new();
    let mut add = |pointer, ty: Option<Type>, user| {
        all.extend(ty.filter(|ty| ty.is_aggregate() && ty.has_fixed_size()).map(|ty| Typed {
            pointer,
            ty,
            user,
        }));
    };
    graph.module.globals().for_each(|global| add(global, global.object_type(), global));
    for &step in graph.steps.iter().filter(|step| !step.is_call()) {
        add(step.operand(0), Some(step.indexed_type()), step);
    }
    for function in definitions(graph.module) {
        for (index, parameter) in function.all_parameters().enumerate() {
            add(parameter, of_parameter(function, index), function);
        }
        for it in function.instructions() {
            match it.opcode() {
                Some(Opcode::LLVMLoad) => add(it.operand(0), Some(it.ty()), it),
                Some(Opcode::LLVMStore) => add(it.operand(1), Some(it.operand(0).ty()), it),
                _ if it.is_call() => {
                    (0..it.argument_count())
                        .for_each(|index| add(it.operand(index), of_parameter(it, index), it));
                }
                _ => add(it, it.object_type(), it),
            }
        }
    }
    all
}
