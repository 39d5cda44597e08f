//! The proptest strategy for programs. A failing program shrinks by losing units, kernels, calls and statements.

mod floats;
mod kernels;
mod physics;
mod pointers;
mod records;
mod values;

use std::ops::RangeInclusive;

use proptest::{
    prelude::RngExt,
    strategy::{NewTree, Strategy, ValueTree},
    test_runner::{TestRng, TestRunner},
};

use crate::{
    pointers::Binding,
    program::{Program, Statement},
};

/// Programs with this many units.
#[derive(Debug)]
pub struct Programs {
    pub units: usize,
    /// Whether to use `long double`, which Rust lacks.
    pub long_double: bool,
    /// Whether every kernel is a loop over records, of the kinds that the pass optimises.
    pub only_loops: bool,
}

/// What is well-typed depends on all choices so far, so programs are drawn step by step, not from combinators.
struct Dice(TestRng);

impl Dice {
    fn bits(&mut self) -> u64 {
        self.0.random()
    }

    fn within(&mut self, range: RangeInclusive<usize>) -> usize {
        self.0.random_range(range)
    }

    fn below(&mut self, count: usize) -> usize {
        self.0.random_range(0..count)
    }

    fn one_in(&mut self, count: usize) -> bool {
        self.below(count) == 0
    }

    fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())].clone()
    }

    fn style(&mut self) -> usize {
        self.below(1 << 16)
    }

    /// The bounds are where mistakes show, so they come up often.
    fn between(&mut self, min: i128, max: i128) -> i128 {
        let inside = self.0.random_range(min..=max);
        self.pick(&[min, max, 0.clamp(min, max), inside, inside])
    }
}

impl Strategy for Programs {
    type Tree = Shrinking;
    type Value = Program;

    fn new_tree(&self, runner: &mut TestRunner) -> NewTree<Self> {
        let mut dice = Dice(runner.new_rng());
        let mut unit = |_| {
            let record = records::record(&mut dice, self);
            kernels::unit(&mut dice, record, self.only_loops)
        };
        let program = Program { units: (0..self.units).map(&mut unit).collect() };
        Ok(Shrinking { failing: program.clone(), current: program, next: 0 })
    }
}

/// Tries the program without each of its parts in turn.
pub struct Shrinking {
    failing: Program,
    current: Program,
    /// How many parts have proved necessary.
    next: usize,
}

impl Shrinking {
    fn try_next(&mut self) -> bool {
        self.current = self.failing.clone();
        remove_part(&mut self.current, &mut { self.next })
    }
}

impl ValueTree for Shrinking {
    type Value = Program;

    fn current(&self) -> Program {
        self.current.clone()
    }

    fn simplify(&mut self) -> bool {
        self.failing = self.current.clone();
        self.try_next()
    }

    fn complicate(&mut self) -> bool {
        self.next += 1;
        self.try_next()
    }
}

/// Removes the item at `position`, or counts `position` down by the number of items.
fn remove<T>(items: &mut Vec<T>, position: &mut usize) -> bool {
    if *position < items.len() {
        items.remove(*position);
        return true;
    }
    *position -= items.len();
    false
}

fn remove_part(program: &mut Program, position: &mut usize) -> bool {
    remove(&mut program.units, position)
        || program.units.iter_mut().any(|unit| {
            remove(&mut unit.kernels, position)
                || unit.kernels.iter_mut().any(|kernel| {
                    remove(&mut kernel.calls, position) || remove_statement(&mut kernel.body, position)
                })
        })
}

fn remove_statement(body: &mut Vec<Statement>, position: &mut usize) -> bool {
    remove(body, position)
        || body.iter_mut().any(|statement| match statement {
            Statement::Loop { body, .. }
            | Statement::If { body, .. }
            | Statement::Bind(Binding { body, .. }) => remove_statement(body, position),
            _ => false,
        })
}
