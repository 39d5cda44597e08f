//! Puts `pack` where a logical pointer leaves for memory or another function, and `unpack` where it may come back.

use std::rc::Rc;

use super::{
    loans::Lender,
    trace::{FrameId, Map, Trace},
};
use crate::{
    diagnostics::Site,
    flow,
    llvm::{Builder, Opcode, Use, Value, retyping::Position},
    metadata,
    operations::Operation,
    program::Target,
};

/// What may be said of a pointer, but is not true of a handle.
const PROMISES: [&str; 14] = [
    "align",
    "captures",
    "dead_on_return",
    "dead_on_unwind",
    "dereferenceable",
    "dereferenceable_or_null",
    "initializes",
    "noalias",
    "nocapture",
    "readnone",
    "readonly",
    "sret",
    "writable",
    "writeonly",
];

/// An address that passes every check.
const WELL_ALIGNED: u128 = 1 << 30;

type Targets = Vec<(Target, Rc<Site>)>;

/// The handles of one frame.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Handles {
    /// Each value that may be a handle, with what it may point to.
    arrivals: Vec<(Value, Targets)>,
    departures: Vec<Use>,
    /// The uses by which UBSan would look at a handle.
    pub checks: Vec<Use>,
}

fn drop_promises(owner: Value, position: Position) {
    PROMISES.iter().for_each(|name| owner.drop_attribute(position, name));
    owner.drop_attribute(Position::Function, "memory");
}

/// A `restrict` record and a handle to another of its members are different objects in the source, but may share a word.
pub fn let_parameters_alias(owner: Value) {
    let count = if owner.is_call() { owner.argument_count() } else { owner.all_parameters().count() };
    (0..count).for_each(|index| owner.drop_attribute(Position::Parameter(index), "noalias"));
}

/// The instruction in front of which a value is first at hand.
fn first_place(value: Value) -> Value {
    match value.as_parameter() {
        Some((function, index)) => {
            drop_promises(function, Position::Parameter(index));
            function.instructions().find(|it| !it.is_stack_slot()).expect("a block has a terminator")
        }
        None if value.has_opcode(Opcode::LLVMInvoke) => {
            value.block().split_edge(value.block().successors()[0])
        }
        None => value.next_instruction().expect("a block has a terminator"),
    }
}

impl Handles {
    pub fn arriving(trace: &Trace<'_>, frame: FrameId) -> Handles {
        let is_selected = |it: Value| {
            it.has_opcode(Opcode::LLVMGetElementPtr)
                && it.operands().any(|index| trace.offsets(frame, index).next().is_some())
        };
        let arrives = |&it: &Value| {
            it.ty().is_pointer()
                && (flow::sources(it).is_empty() || is_selected(it))
                && Operation::of(it).is_none()
        };
        let with_targets = |value: Value| {
            let targets: Map<_, _> =
                trace.members(frame, value).map(|it| (it.target, it.trail.site.clone())).collect();
            (!targets.is_empty()).then(|| (value, targets.into_iter().collect()))
        };
        let arrivals =
            trace.frames[frame].facts.keys().copied().filter(arrives).filter_map(with_targets).collect();
        Handles { arrivals, ..Handles::default() }
    }

    pub fn add_departure(&mut self, used: Use) {
        if self.departures.last() != Some(&used) {
            self.departures.push(used);
        }
    }

    pub fn apply(&self, trace: &Trace<'_>, lender: &Lender) {
        let (program, module) = (trace.program, trace.program.module);
        for (value, targets) in &self.arrivals {
            let value = lender.own(*value);
            if value.is_call() {
                drop_promises(value, Position::Result);
            } else if value.is_instruction() {
                value.drop_poison_flags();
                ["align", "dereferenceable", "dereferenceable_or_null"]
                    .iter()
                    .for_each(|kind| value.drop_metadata(kind));
            }
            let b = &Builder::before(first_place(value));
            let uses = value.uses();
            let pointer = Operation::Unpack.emit(b, value, &[]);
            let views: Vec<_> =
                targets.iter().map(|(target, site)| program.view_of(*target, site).write(module)).collect();
            pointer.set_metadata(metadata::KIND, module.tuple(&views));
            uses.into_iter().for_each(|used| used.set(pointer));
        }
        for used in self.checks.iter().map(|&it| lender.own_use(it)) {
            used.set(used.value().ty().constant(WELL_ALIGNED));
        }
        for used in self.departures.iter().map(|&it| lender.own_use(it)) {
            if used.is_argument() {
                drop_promises(used.user, Position::Parameter(used.operand));
            } else if used.user.has_opcode(Opcode::LLVMRet) {
                drop_promises(used.user.function(), Position::Result);
            }
            used.set(match used.value() {
                pointer if Operation::of(pointer) == Some(Operation::Unpack) => pointer.operand(0),
                pointer => Operation::Pack.emit(&Builder::before(used.user), pointer, &[]),
            });
        }
    }
}
