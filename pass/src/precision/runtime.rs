//! The few helper functions that the pass puts into a module, so that programs link nothing of ours.

use tightpack_layout::Bits;

use crate::{
    llvm::{Builder, Module, Type, Value},
    program::Program,
};

const RANDOM: &str = include_str!("random.ll");
const PROBE: &str = include_str!("../census/probe.ll");
/// What `TIGHTPACK_SEED` and `tightpack::seed!` call.
const SEED: &str = "__tightpack_seed";

/// A function in one of the IR files of this folder, or in that of the census.
#[derive(Clone, Copy)]
pub enum Helper {
    Random,
    Check,
    CheckFloat,
    KeptBits,
    OpenCopy,
    CloseCopy,
    Observe,
    Sample,
    Touch,
    Expect,
    Copy,
    Raw,
    Access,
    Sync,
}

/// Whether the target has the POSIX functions and the thread-local storage that the helpers use.
pub fn is_hosted(module: Module) -> bool {
    let triple = module.triple();
    ["-linux", "bsd", "-apple"].iter().any(|system| triple.contains(system))
}

fn define(module: Module, name: &str, ty: Type, source: &str) -> Value {
    if !module.declare(name, ty).has_known_body() {
        module.link_text(source);
    }
    // Linking replaces the declaration.
    module.declare(name, ty)
}

impl Helper {
    /// Emits a call, or reports that the target cannot run it.
    pub fn call(self, program: &Program, b: &Builder, arguments: &[Value]) -> Option<Value> {
        let (name, source, purpose) = match self {
            Helper::Random => ("__tightpack_random", RANDOM, "stochastic rounding"),
            Helper::KeptBits => ("__tightpack_kept_bits", include_str!("tuning.ll"), "tuning"),
            Helper::Observe => ("__tightpack_observe", include_str!("observing.ll"), "tuning"),
            Helper::Sample => ("__tightpack_sample", include_str!("observing.ll"), "tuning"),
            Helper::Touch => ("__tightpack_touch", PROBE, ""),
            Helper::Expect => ("__tightpack_expect", PROBE, ""),
            Helper::Copy => ("__tightpack_copy", PROBE, ""),
            Helper::Raw => ("__tightpack_raw", PROBE, ""),
            Helper::Access => ("__tightpack_access", PROBE, ""),
            Helper::Sync => ("__tightpack_sync", PROBE, ""),
            Helper::OpenCopy => ("__tightpack_open_copy", include_str!("copies.ll"), ""),
            Helper::CloseCopy => ("__tightpack_close_copy", include_str!("copies.ll"), ""),
            Helper::Check if is_hosted(b.module) => ("__tightpack_check", include_str!("check.ll"), ""),
            Helper::CheckFloat if is_hosted(b.module) => {
                ("__tightpack_check_float", include_str!("check.ll"), "")
            }
            Helper::Check | Helper::CheckFloat => ("__tightpack_check", include_str!("check_bare.ll"), ""),
        };
        if !purpose.is_empty() && !is_hosted(b.module) {
            let message =
                format!("{purpose} needs a C library, which the target {} lacks", b.module.triple());
            program.error(b.position().function(), &program.current_site(), &message);
            return None;
        }
        let parameters: Vec<_> = arguments.iter().map(|argument| argument.ty()).collect();
        let ty = b.module.int(Bits(64)).function(&parameters);
        Some(b.call(define(b.module, name, ty, source), arguments))
    }
}

/// Stops the program unless `fits`. The format takes the current site, `subject`, and the two numbers.
pub fn stop_unless(
    program: &Program,
    b: &Builder,
    helper: Helper,
    subject: &str,
    [fits, format, first, second]: [Value; 4],
) {
    let [site, subject] = [&program.current_site().to_string(), subject].map(|it| text(program, b, it));
    helper.call(program, b, &[fits, format, site, subject, first, second]);
}

/// The same by a panic, which unwinds as the call `point` would. That has the function which panics for its argument.
pub fn panic_unless(
    program: &Program,
    b: &Builder,
    helper: Helper,
    subject: &str,
    point: Value,
    [fits, format, first, second]: [Value; 4],
) {
    let [site, subject] = [&program.current_site().to_string(), subject].map(|it| text(program, b, it));
    let is_float = b.module.int(Bits(1)).constant(matches!(helper, Helper::CheckFloat).into());
    let arguments = [point.operand(0), format, site, subject, is_float, first, second];
    let ty = b.module.void().function(&arguments.map(Value::ty));
    let panic = define(b.module, "__tightpack_panic", ty, include_str!("panic.ll"));
    b.when(b.not(fits), || _ = b.call_like(point, panic, &arguments));
}

/// Defines the seed function if the module calls it, and says whether it did.
pub fn define_seed(module: Module) -> bool {
    let is_wanted = module.function(SEED).is_some_and(|seed| !seed.has_known_body());
    if is_wanted {
        module.link_text(RANDOM);
    }
    is_wanted
}

/// A pointer to `text` as a C string.
pub fn text(program: &Program, b: &Builder, text: &str) -> Value {
    b.pointer_cast(program.table(text.bytes().chain([0]).map(u128::from), Bits(8)), b.module.pointer())
}
