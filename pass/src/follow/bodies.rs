//! The functions that a trace may enter, and what is known about those that it may not.

use std::{cell::RefCell, rc::Rc};

use rustc_hash::{FxHashMap, FxHashSet};
use tightpack_library::{Role, Row, symbols};

use super::{printing, trace::Set};
use crate::{
    author::{self, Author},
    llvm::{Linkage, Module, Opcode, Use, Value},
    operations::Operation,
    program::{Program, Target},
};

/// What a function does by itself, or with all that it calls.
#[derive(Default)]
pub struct Reach {
    /// The members that it accesses by name.
    views: FxHashSet<Target>,
    /// The largest object outside its own stack that it overwrites whole.
    pub largest_write: u64,
    /// The lengths of its copies that are not from one of its stack slots to another.
    pub copies: FxHashSet<u64>,
    /// The global variables that it hands to a call, such as `memcpy`.
    pub passed_globals: FxHashSet<Value>,
    callees: Set<Value>,
}

impl Reach {
    pub fn names(&self, target: Target) -> bool {
        [target.member, None]
            .into_iter()
            .any(|member| self.views.contains(&Target { member, in_copy: false, ..target }))
    }
}

#[derive(Default)]
pub struct Bodies {
    is_rust: bool,
    authors: RefCell<FxHashMap<Value, Author>>,
    /// For each function, a copy from before this stage, with its variables as values. Traces enter these.
    templates: RefCell<FxHashMap<Value, Option<Value>>>,
    /// The copies that this stage has made, each with the program's function that it stems from.
    copies: RefCell<super::trace::Map<Value, Value>>,
    /// The getters: functions that hand a logical pointer to their callers.
    getters: RefCell<Set<Value>>,
    rows: RefCell<FxHashMap<Value, Option<&'static Row>>>,
    own_reach: RefCell<FxHashMap<Value, Rc<Reach>>>,
    reach: RefCell<FxHashMap<Value, Rc<Reach>>>,
}

fn remembered<T: Clone>(all: &RefCell<FxHashMap<Value, T>>, key: Value, find: impl FnOnce() -> T) -> T {
    let known = all.borrow().get(&key).cloned();
    known.unwrap_or_else(|| {
        let found = find();
        all.borrow_mut().insert(key, found.clone());
        found
    })
}

impl Bodies {
    pub fn new(module: Module) -> Bodies {
        Bodies { is_rust: module.is_from_rustc(), ..Bodies::default() }
    }

    pub fn is_rust(&self) -> bool {
        self.is_rust
    }

    /// The program's function that `function` is, or is a copy of.
    pub fn original(&self, function: Value) -> Value {
        self.copies.borrow().get(&function).copied().unwrap_or(function)
    }

    pub fn copies(&self) -> Vec<Value> {
        self.copies.borrow().keys().copied().collect()
    }

    /// A new copy of a function. Traces may enter it as it is.
    pub fn copy(&self, function: Value) -> Value {
        let (copy, original) = (function.duplicate(), self.original(function));
        copy.set_name(&format!("{}.packed", original.name()));
        self.copies.borrow_mut().insert(copy, original);
        self.templates.borrow_mut().insert(copy, Some(copy));
        let author = self.author(function);
        self.authors.borrow_mut().insert(copy, author);
        if self.hands_out(function) {
            self.add_getter(copy);
        }
        copy
    }

    /// Keeps a function as it is now for later traces, so that it can be changed.
    pub fn preserve(&self, function: Value) {
        if self.templates.borrow().get(&function) == Some(&Some(function)) {
            self.templates.borrow_mut().remove(&function);
        }
        if !function.is_unused() {
            self.in_sight(function);
        }
    }

    /// The body that a trace enters for a function. The library's own functions have one only when optimising, which must not count.
    pub fn in_sight(&self, function: Value) -> Option<Value> {
        remembered(&self.templates, function, || {
            let is_listed = self.row_of(function).is_some_and(|row| {
                function.linkage() == Linkage::LLVMAvailableExternallyLinkage
                    || row.role(0) == Some(Role::Formats) && !self.is_rust
            });
            // A coroutine goes on after its call has returned, and a copy would jump to the original's labels.
            let can_copy = function.has_known_body()
                && !function.has_attribute("presplitcoroutine")
                && !function.has_attribute("naked")
                && !function.blocks().any(|block| block.terminator().has_opcode(Opcode::LLVMIndirectBr));
            let template = (can_copy && !is_listed).then(|| self.copy(function))?;
            template.remove_unreachable_blocks();
            template.promote(&Vec::from_iter(template.instructions().filter(|it| it.is_promotable())));
            Some(template)
        })
    }

    pub fn hands_out(&self, function: Value) -> bool {
        self.getters.borrow().contains(&function)
    }

    /// Whether an instruction calls a getter, or takes its address.
    pub fn names_getter(&self, instruction: Value) -> bool {
        !self.getters.borrow().is_empty() && instruction.operands().any(|it| self.hands_out(it))
    }

    pub fn add_getter(&self, function: Value) {
        let template = self.templates.borrow().get(&function).copied().flatten();
        self.getters.borrow_mut().extend([function].into_iter().chain(template));
    }

    fn row_of(&self, function: Value) -> Option<&'static Row> {
        remembered(&self.rows, function, || {
            let name = self.original(function).name();
            let is_defined =
                function.has_known_body() && function.linkage() != Linkage::LLVMAvailableExternallyLinkage;
            tightpack_library::find(&name).filter(|_| !is_defined || !symbols::is_plain_c(&name))
        })
    }

    /// What the table says of a call's callee. A program's own `send` or `read` is not the C library's.
    pub fn row(&self, call: Value) -> Option<&'static Row> {
        self.row_of(call.callee()?)
    }

    /// Whether the result of a call that is not followed may point into an argument.
    pub fn may_return(&self, Use { user: call, operand }: Use) -> bool {
        call.ty().is_pointer()
            && match self.row(call) {
                Some(row) => row.returns == Some(operand),
                None => !symbols::is_stream_function(&call.callee_name()),
            }
    }

    /// The type that a pointer is printed as, if it goes to one of Rust's formatting macros.
    pub fn printed_type(&self, edge: Use) -> Option<String> {
        self.is_rust.then(|| printing::printed_type(edge))?
    }

    pub fn note_inlining(&self, function: Value) {
        self.authors.borrow_mut().insert(function, Author::User);
    }

    /// Once code has been inlined into a function, an earlier trace has judged that code, and it counts as the user's.
    pub fn author(&self, function: Value) -> Author {
        remembered(&self.authors, function, || author::of(function))
    }

    fn own_reach(&self, program: &Program, function: Value) -> Rc<Reach> {
        remembered(&self.own_reach, function, || {
            let mut reach = Reach::default();
            for (call, callee) in function.instructions().filter_map(|call| Some((call, call.callee()?))) {
                if call.calls_any("llvm.mem") {
                    let length = call.operand(2).integer().unwrap_or(0) as u64;
                    let is_outside =
                        |side: Value| side.ty().is_pointer() && !side.underlying_object().is_stack_slot();
                    reach.largest_write =
                        reach.largest_write.max(if is_outside(call.operand(0)) { length } else { 0 });
                    reach.copies.extend(call.operands().take(2).any(is_outside).then_some(length));
                }
                if Operation::of(call).is_none() {
                    let objects = call.arguments().map(|it| it.value().underlying_object());
                    reach.passed_globals.extend(objects.filter(|it| it.is_variable()));
                }
                reach.views.extend(program.views(call).into_iter().map(|it| it.0));
                reach.callees.extend(callee.has_known_body().then_some(callee));
            }
            Rc::new(reach)
        })
    }

    pub fn reach(&self, program: &Program, root: Value) -> Rc<Reach> {
        remembered(&self.reach, root, || {
            let (mut reach, mut seen, mut next) = (Reach::default(), Set::from_iter([root]), 0);
            while let Some(&function) = seen.get_index(next) {
                let own = self.own_reach(program, function);
                reach.views.extend(&own.views);
                reach.copies.extend(&own.copies);
                reach.passed_globals.extend(&own.passed_globals);
                reach.largest_write = reach.largest_write.max(own.largest_write);
                seen.extend(&own.callees);
                next += 1;
            }
            Rc::new(reach)
        })
    }
}
