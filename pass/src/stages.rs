//! All stages of the pass, in the order in which they run.
//!
//! Each is the module of its name, which opens with an example. `opt -passes=tightpack-NAME` runs one alone.

use crate::{
    census, follow, inspect, layout_check,
    llvm::{Point::*, Position},
    lower, lto, markers, mpi,
    optimise::{self, *},
    precision, retype,
    schedule::{Group, Stages::*},
    type_sanitizer, verify,
};

#[rustfmt::skip]
pub const GROUPS: &[Group] = &[
    Group { at: only_by_name, stages: OnModules { only_if: |_| true, list: &[
        ("merge",        lto::merge::run),
    ]}},
    Group { at: start, stages: OnModules { only_if: |_| true, list: &[
        ("retype",       retype::run),
        ("report",       inspect::report::run),
        ("census",       census::run),
        ("sharing",      census::sharing::run),
        ("debug-types",  inspect::debug_types::run),
        ("precision",    precision::prepare),
        ("layout-check", layout_check::run),
        ("type-sanitizer", type_sanitizer::run),
        ("mpi",          mpi::run),
        ("unrewritten",  verify::refuse_unrewritten),
        ("stash",        lto::stash::run),
    ]}},
    Group { at: start, stages: OnModules { only_if: markers::any, list: &[
        ("markers",      markers::lift),
        ("follow",       follow::run),
        ("lower",        lower::run),
        ("verify",       verify::nothing_left),
        ("gdb",          inspect::gdb::run),
        ("dump",         |module| { retype::dump::run(module); false }),
    ]}},
    Group { at: start, stages: OnModules { only_if: optimise::has_records, list: &[
        ("unpack-once",  unpack_once::run),
    ]}},
    Group { at: before_unrolling, stages: OnLoops { only_if: optimise::has_records, list: &[
        ("unroll",       unroll::run),
    ]}},
    Group { at: before_vectorisers, stages: OnFunctions { only_if: optimise::has_work, list: &[
        ("forward",      forward::run),
        ("nest",         nest::run),
        ("carry",        carry::run),
        ("fission",      fission::run),
        ("record-size",  record_size::run),
        ("rows",         rows::run),
        ("expand",       expand::run),
    ]}},
    Group { at: before_vectorisers_at_other_levels, stages: OnFunctions { only_if: optimise::has_work, list: &[
        ("expand",       expand::run),
    ]}},
    Group { at: after_vectorisers, stages: OnFunctions { only_if: optimise::has_loops_over_storage, list: &[
        ("columns",      columns::run),
        ("prefetch",     prefetch::run),
    ]}},
    Group { at: end, stages: OnModules { only_if: |_| true, list: &[
        ("finish",       finish::run),
        ("thin-census",  census::thin::run),
    ]}},
    Group { at: end, stages: OnModules { only_if: optimise::has_records, list: &[
        ("lanes",        lanes::run),
    ]}},
];

fn only_by_name(_: Position) -> bool {
    false
}

fn start(position: Position) -> bool {
    position.point == PipelineStart
}

fn before_unrolling(position: Position) -> bool {
    position.is_for_speed && position.point == LateLoopOptimizations
}

/// ThinLTO leaves the vectorisers to the linker. That may not have the plugin, so no conversion can wait for it.
fn before_vectorisers(position: Position) -> bool {
    position.is_for_speed
        && (position.point == VectorizerStart
            || position.point == OptimizerLast && position.is_before_thin_lto)
}

fn before_vectorisers_at_other_levels(position: Position) -> bool {
    !position.is_for_speed && position.point == VectorizerStart
}

fn after_vectorisers(position: Position) -> bool {
    position.is_for_speed && position.point == VectorizerEnd
}

fn end(position: Position) -> bool {
    position.point == OptimizerLast
}
