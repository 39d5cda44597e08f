//! Lists the places where the IR says what type a pointer points to.

use super::{graph::Graph, prepare::definitions};
use crate::llvm::{Opcode, Type, Value, retyping::Position};

/// The attributes of a parameter that hold the type behind it.
pub const ATTRIBUTES: [&str; 3] = ["byval", "sret", "byref"];

/// The type that a function or a call gives to a parameter.
pub fn of_parameter(holder: Value, index: usize) -> Option<Type> {
    ATTRIBUTES.into_iter().find_map(|name| holder.attribute_type(Position::Parameter(index), name))
}

/// Each pointer to a struct or an array of known type, with that type.
pub fn pointers(graph: &Graph) -> Vec<(Value, Type)> {
    let object = |it: Value| Some((it, it.object_type()?));
    let mut all: Vec<_> = graph.module.globals().filter_map(object).collect();
    all.extend(graph.steps.iter().filter(|it| !it.is_call()).map(|it| (it.operand(0), it.indexed_type())));
    for function in definitions(graph.module) {
        let parameters = function.all_parameters().enumerate();
        all.extend(parameters.filter_map(|(index, it)| Some((it, of_parameter(function, index)?))));
        for it in function.instructions() {
            match it.opcode() {
                Some(Opcode::LLVMLoad) => all.push((it.operand(0), it.ty())),
                Some(Opcode::LLVMStore) => all.push((it.operand(1), it.operand(0).ty())),
                _ if it.is_call() => all.extend(
                    (0..it.argument_count())
                        .filter_map(|index| Some((it.operand(index), of_parameter(it, index)?))),
                ),
                _ => all.extend(object(it)),
            }
        }
    }
    all.retain(|(_, ty)| ty.is_aggregate() && ty.has_fixed_size());
    all
}
