//! Makes LLVM passes of the table in `stages.rs`: one for each group, or one for a stage that `opt` names.

use std::{env, slice, sync::LazyLock};

use crate::{
    llvm::{Loop, Module, Optimiser, Passes, Plugin, Point, Position},
    stages::GROUPS,
};

/// Whether LLVM's verifier runs after each stage.
static VERIFIES: LazyLock<bool> =
    LazyLock::new(|| env::var_os("TIGHTPACK_VERIFY_EACH").is_some_and(|it| !it.is_empty() && it != "0"));

/// Stages that run one after the other on a module, a function or a loop, before LLVM goes on to the next.
pub struct Group {
    pub at: fn(Position) -> bool,
    pub stages: Stages,
}

/// Names and functions. A function that returns a `bool` says whether it changed anything.
type List<Run> = &'static [(&'static str, Run)];

/// `only_if` is asked once, before the first of the list. It saves time: a stage is also correct without it.
#[derive(Clone, Copy)]
#[expect(clippy::enum_variant_names)]
pub enum Stages {
    OnModules { only_if: fn(Module) -> bool, list: List<fn(Module) -> bool> },
    OnFunctions { only_if: fn(&mut Optimiser) -> bool, list: List<fn(&mut Optimiser) -> bool> },
    OnLoops { only_if: fn(Module) -> bool, list: List<fn(Loop<'_>)> },
}

fn verify(stage: &str, is_valid: impl FnOnce() -> bool) {
    assert!(!*VERIFIES || is_valid(), "the code is invalid after the stage {stage}");
}

impl Stages {
    fn add_to(self, passes: &Passes, position: Position) {
        match self {
            Stages::OnModules { only_if, list } => passes.on_modules(move |module| {
                only_if(module)
                    && list.iter().fold(false, |any, (name, run)| {
                        let changed = run(module);
                        verify(name, || module.is_valid());
                        any | changed
                    })
            }),
            Stages::OnFunctions { only_if, list } => passes.on_functions(position, move |optimiser| {
                only_if(optimiser)
                    && list.iter().fold(false, |any, (name, run)| {
                        let changed = run(optimiser);
                        verify(name, || optimiser.function.is_valid());
                        any | changed
                    })
            }),
            Stages::OnLoops { only_if, list } => passes.on_loops(move |the_loop| {
                let function = the_loop.header().function();
                if only_if(function.module()) {
                    for (name, run) in list {
                        run(the_loop);
                        verify(name, || function.is_valid());
                    }
                }
            }),
        }
    }

    /// The stage of that name, without its group's condition.
    fn alone(self, name: &str) -> Option<Stages> {
        fn find<Run>(list: List<Run>, name: &str) -> Option<List<Run>> {
            list.iter().find(|stage| stage.0 == name).map(slice::from_ref)
        }
        Some(match self {
            Stages::OnModules { list, .. } => {
                Stages::OnModules { only_if: |_| true, list: find(list, name)? }
            }
            Stages::OnFunctions { list, .. } => {
                Stages::OnFunctions { only_if: |_| true, list: find(list, name)? }
            }
            Stages::OnLoops { list, .. } => Stages::OnLoops { only_if: |_| true, list: find(list, name)? },
        })
    }
}

pub struct Schedule;

impl Plugin for Schedule {
    fn extend(passes: &Passes, position: Position) {
        GROUPS
            .iter()
            .filter(|group| (group.at)(position))
            .for_each(|group| group.stages.add_to(passes, position));
    }

    fn parse(passes: &Passes, name: &str) -> bool {
        if name == "tightpack" {
            for point in [Point::PipelineStart, Point::OptimizerLast] {
                Self::extend(passes, Position::new(point, false));
            }
            return true;
        }
        let Some(name) = name.strip_prefix("tightpack-") else { return false };
        let stage = GROUPS.iter().find_map(|group| group.stages.alone(name));
        // As at `-O2`, with the vectorisers still to come.
        stage.inspect(|stage| stage.add_to(passes, Position::new(Point::VectorizerStart, true))).is_some()
    }
}
