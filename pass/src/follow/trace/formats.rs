//! How a copy goes into the `fmt` functions of Rust, which the library calls with the types erased.
//!
//! A shared reference to the member itself is only read there: its type has no lifetime under which it could be kept. But a value that
//! has the reference inside may be of any type, and a `Cell` may lie over a `&mut`. For those, a trace of the copy enters the `fmt`.

use tightpack_layout::Bytes;

use super::{Edge, Pointee, Seeds, Trace};
use crate::{
    author::Author,
    llvm::{Use, Value},
};

/// The number of pointers in front of the first method in a Rust virtual table.
const FIRST_METHOD: i64 = 3;

impl Trace<'_> {
    /// Whether what a `fmt` does with an operand has to be looked at. A call that gets a copy of a `&mut` stores it back anyway.
    pub(super) fn is_doubtful(&self, edge: Edge) -> bool {
        self.received(edge).iter().any(|it| match &it.pointee {
            Pointee::Member(member) => !member.shared && !matches!(self.seeds, Seeds::Views),
            pointee => matches!(pointee, Pointee::Slot(..)),
        })
    }

    /// The `fmt` for an argument of a library's function: that function itself, or the one in the virtual table beside it.
    pub(super) fn formatter(&self, Use { user: call, operand }: Use) -> Option<Value> {
        let table = call.arguments().nth(operand + 1).and_then(|it| it.value().constant_contents());
        let module = self.program.module;
        let method = table.and_then(|table| {
            module.read_constant(table, module.pointer(), Bytes((FIRST_METHOD * self.word) as u64))
        });
        method
            .filter(|it| it.is_function())
            .or(call.callee().filter(|it| operand == 0 && it.name().contains("3fmt")))
    }

    /// Follows an operand into its `fmt`, where the trace is one of a copy.
    pub(super) fn format(&mut self, edge @ (frame, used): Edge, formatter: Option<Value>) {
        if !self.bodies.is_rust() || matches!(self.seeds, Seeds::Views) || !self.is_doubtful(edge) {
            return;
        }
        let Some(function) = formatter.and_then(|it| self.bodies.in_sight(it)) else {
            self.has_lost_sight |= formatter.is_none_or(|it| self.bodies.author(it) != Author::Known);
            return;
        };
        let callee = self.frame_for(frame, used.user, function);
        self.frames[callee].formatted.insert(edge);
        self.pending.extend(function.parameter(0).map(|parameter| (callee, parameter)));
    }

    /// Whether a frame is that of a `fmt`, or lies under one.
    pub fn is_formatting(&self, frame: usize) -> bool {
        [frame]
            .into_iter()
            .chain(self.chain(frame).map(|it| it.0))
            .any(|it| !self.frames[it].formatted.is_empty())
    }
}
