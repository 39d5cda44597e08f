//! Proves that an integer is a multiple of a number, from how it is computed and from nothing else.

use std::{cell::RefCell, collections::HashMap};

use super::graph::Graph;
use crate::llvm::{Opcode, Value};

/// The most operations that one question follows through loops, whose answers cannot be kept.
const MAX_STEPS: usize = 2000;
const MAX_DEPTH: usize = 100;

pub fn gcd(a: i64, b: i64) -> i64 {
    if b == 0 { a.checked_abs().unwrap_or(1) } else { gcd(b, a.wrapping_rem(b)) }
}

fn power_of_two_in(factor: i64) -> i64 {
    factor & factor.wrapping_neg()
}

/// The known factor of the distance between two pointers.
pub type Distance<'a> = &'a dyn Fn(Value, Value) -> i64;

#[derive(Default)]
pub struct Numbers(RefCell<HashMap<Value, i64>>);

struct Question<'a> {
    graph: &'a Graph,
    distance: Distance<'a>,
    known: &'a mut HashMap<Value, i64>,
    /// The values that are being worked out. Each is assumed to be zero, which proves a loop by induction.
    open: Vec<Value>,
    assumptions: usize,
    steps: usize,
}

/// The pointer that `number` is the address of.
pub fn pointer_of(number: Value) -> Option<Value> {
    number.has_opcode(Opcode::LLVMPtrToInt).then(|| number.operand(0))
}

impl Question<'_> {
    fn common(&mut self, values: impl IntoIterator<Item = Value>) -> i64 {
        let mut values = values.into_iter();
        let found = values.try_fold(0, |all, value| Some(gcd(all, self.factor(value))).filter(|&it| it != 1));
        found.unwrap_or(1)
    }

    fn product(&mut self, operation: Value) -> i64 {
        let (left, right) = (self.factor(operation.operand(0)), self.factor(operation.operand(1)));
        left.checked_mul(right).unwrap_or(left.max(right))
    }

    fn of_operation(&mut self, value: Value) -> Option<i64> {
        let operand = |index| value.operand(index);
        let shift = || operand(1).integer().filter(|bits| (0..62).contains(bits));
        Some(match value.opcode()? {
            Opcode::LLVMMul => self.product(value),
            Opcode::LLVMShl => self.factor(operand(0)).checked_mul(1 << shift().unwrap_or(0))?,
            Opcode::LLVMAShr | Opcode::LLVMLShr => {
                (power_of_two_in(self.factor(operand(0))) >> shift()?).max(1)
            }
            Opcode::LLVMAnd => value.operands().map(|it| power_of_two_in(self.factor(it))).max()?.max(1),
            Opcode::LLVMSub if value.operands().all(|side| pointer_of(side).is_some()) => {
                (self.distance)(pointer_of(operand(0))?, pointer_of(operand(1))?)
            }
            // Some front ends spell a size as the address of an element behind null.
            Opcode::LLVMPtrToInt => {
                let address = self.graph.addresses.of(operand(0));
                let strides = address.terms.iter().map(|&(_, stride)| stride);
                address.root.is_zero().then(|| strides.fold(gcd(address.constant, 0), gcd))?
            }
            Opcode::LLVMAdd | Opcode::LLVMSub | Opcode::LLVMPHI | Opcode::LLVMURem => {
                self.common(value.operands())
            }
            // `new[]` asks for all of memory when the size overflows.
            Opcode::LLVMSelect if operand(1).integer() == Some(-1) && is_overflow_test(operand(0)) => {
                self.factor(operand(2))
            }
            Opcode::LLVMSelect => self.common([operand(1), operand(2)]),
            Opcode::LLVMZExt | Opcode::LLVMSExt | Opcode::LLVMFreeze => self.factor(operand(0)),
            // A size that an `int` cannot hold is a fault of the native program too.
            Opcode::LLVMTrunc if value.ty().scalar_width()?.0 >= 32 => self.factor(operand(0)),
            Opcode::LLVMExtractValue if operand(0).callee_name().contains("mul.with.overflow") => {
                (value.aggregate_indices() == [0]).then(|| self.product(operand(0)))?
            }
            Opcode::LLVMCall => {
                let name = value.callee_name();
                let picks_one = ["umax", "umin", "smax", "smin"].map(|it| format!("llvm.{it}."));
                picks_one
                    .iter()
                    .any(|it| name.starts_with(it))
                    .then(|| self.common([operand(0), operand(1)]))?
            }
            _ => return None,
        })
    }

    fn of_parameter(&mut self, value: Value) -> Option<i64> {
        let (function, index) = value.as_parameter()?;
        let calls = self.graph.all_calls(function)?;
        Some(self.common(calls.iter().map(|call| call.operand(index))))
    }

    fn factor(&mut self, value: Value) -> i64 {
        if let Some(known) = value.integer().map(|it| gcd(it, 0)).or(self.known.get(&value).copied()) {
            return known;
        }
        if self.open.contains(&value) {
            self.assumptions += 1;
            return 0;
        }
        if self.open.len() > MAX_DEPTH || self.steps > MAX_STEPS {
            return 1;
        }
        let before = self.assumptions;
        self.open.push(value);
        let factor = self.of_operation(value).or_else(|| self.of_parameter(value)).unwrap_or(1);
        self.open.pop();
        if self.assumptions == before || self.open.is_empty() {
            self.known.insert(value, factor);
        } else {
            self.steps += 1;
        }
        factor
    }
}

fn is_overflow_test(condition: Value) -> bool {
    let from_intrinsic = condition.has_opcode(Opcode::LLVMExtractValue);
    let is_comparison = condition.has_opcode(Opcode::LLVMICmp);
    let is_huge = |limit: Value| limit.integer().is_none_or(|it| !(1..1 << 32).contains(&it));
    from_intrinsic || is_comparison && condition.operand(1).is_any_constant() && is_huge(condition.operand(1))
}

impl Numbers {
    /// A number that divides `value`; zero if that is always zero.
    pub fn factor(&self, graph: &Graph, value: Value, distance: Distance<'_>) -> i64 {
        let known = &mut *self.0.borrow_mut();
        Question { graph, distance, known, open: vec![], assumptions: 0, steps: 0 }.factor(value)
    }

    /// Drops the answers, which may rest on distances that were not known yet.
    pub fn forget(&self) {
        self.0.borrow_mut().clear();
    }
}
