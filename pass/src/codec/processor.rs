//! Which of the processor's own conversions a function may use.

use crate::llvm::Value;

#[derive(Clone, Copy, Default)]
pub struct Processor {
    /// Whether the function may run in any rounding mode, as under `-frounding-math`.
    pub is_strict: bool,
    /// Whether it converts between binary64 and binary32.
    pub has_binary32: bool,
    /// Whether that may take subnormals for zero.
    pub may_flush: bool,
    /// Whether it converts between binary32 and binary16.
    pub has_binary16: bool,
    /// Whether it rounds to an integer in one instruction.
    pub has_round: bool,
    /// Whether its back end may fuse a product that has two uses with an addition.
    pub fuses_freely: bool,
}

/// The list that a module has if one of its functions may flush subnormals.
const FLUSHES: &str = "tightpack.flushes";

/// Fast-math makes a program flush subnormals from its start.
fn may_flush(function: Value) -> bool {
    function.flushes_subnormals()
        || function.text_attribute("no-signed-zeros-fp-math") == "true"
        || !function.module().named_nodes(FLUSHES).is_empty()
}

/// Keeps what a function's attributes say about flushing. It loses them when one without fast-math is inlined.
pub fn note_flushing(function: Value) {
    let module = function.module();
    if module.named_nodes(FLUSHES).is_empty() && may_flush(function) {
        module.add_named_node(FLUSHES, module.tuple(&[]));
    }
}

impl Processor {
    pub fn of(function: Value) -> Processor {
        let (triple, is_strict) = (function.module().triple(), function.has_attribute("strictfp"));
        let (x86, arm) = (triple.starts_with("x86_64"), triple.starts_with("aarch64"));
        let has = |on_x86| x86 && function.has_feature(on_x86) || arm && function.has_feature("+fp-armv8");
        Processor {
            is_strict,
            has_binary32: has("+sse2") && !is_strict,
            may_flush: may_flush(function),
            has_binary16: has("+f16c") && !is_strict,
            has_round: has("+sse4.1"),
            fuses_freely: !x86,
        }
    }
}
