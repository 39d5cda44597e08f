//! Turns the calls that stand for conversions of floats into instructions.
//!
//! ```text
//! x = decode(code)   ->   x = bitcast(zext(code) << 29)         a double with 23 mantissa bits
//! ```
//!
//! This is always legal. It waits until after inlining, when it shows that a value is the result of arithmetic and so
//! needs no test for a signalling NaN. It comes before the vectorisers, which do not know the calls.

use crate::{codec::Conversions, llvm::Optimiser};

pub fn run(optimiser: &mut Optimiser) -> bool {
    let Optimiser { function, position, .. } = *optimiser;
    let changed = Conversions::called_by(function).expand(function, position.is_final());
    if !position.is_for_speed {
        return changed;
    }
    // Also for what the stages before this one have left.
    optimiser.run("adce,early-cse,instcombine<no-verify-fixpoint>");
    assert!(function.is_valid(), "the optimising stages left invalid code in {}", function.name());
    true
}
