//! `fixed` and `periodic`, with the arithmetic of the layout crate's `Grid`.
//!
//! A compiler may fuse any multiplication with an addition that follows it, also the user's with ours. So a
//! comparison stands between the two wherever the product is inexact.

use tightpack_layout::{Bits, Float, FloatFormat, Grid, Rounding};

use super::{
    Processor,
    float::{self, Fields, Store},
    integer,
};
use crate::llvm::{Builder, FloatPredicate::*, IntPredicate, Type, Value};

pub struct Stepper<'a> {
    pub b: &'a Builder,
    pub grid: Grid,
    pub processor: Processor,
}

fn format_of(value: Value) -> FloatFormat {
    value.ty().lane().float_format().expect("it is a float")
}

/// The least number from which on a format has whole numbers only.
fn whole(format: FloatFormat) -> f64 {
    2f64.powi(format.mantissa().0 as i32)
}

impl Stepper<'_> {
    fn floats(&self, like: Value, format: FloatFormat) -> Type {
        like.ty().with_element(self.b.module.float(format))
    }

    fn bits(&self, value: Value) -> Value {
        self.b.bit_cast(value, value.ty().with_element(self.b.module.int(value.ty().lane_width())))
    }

    fn at_most(&self, value: Value, bound: f64) -> Value {
        self.b.select(self.b.float_compare(OLT, value, bound), value, value.ty().real(bound))
    }

    fn at_least(&self, value: Value, bound: f64) -> Value {
        self.b.select(self.b.float_compare(OGT, value, bound), value, value.ty().real(bound))
    }

    /// Whether every count fits the low bits of a mantissa, where adding 1.5 times `whole` puts it.
    fn fits_mantissa(&self, format: FloatFormat) -> bool {
        let (Grid { first, last, width, .. }, room) = (self.grid, 1 << (format.mantissa().0 - 1));
        !self.processor.is_strict && first > -room && last < room && width < format.mantissa()
    }

    fn round_ties_even(&self, value: Value) -> Value {
        let (b, whole) = (self.b, whole(format_of(value)));
        if self.processor.has_round {
            return b.apply("llvm.roundeven", &[value]);
        }
        let magnitude = b.apply("llvm.fabs", &[value]);
        let rounded = if self.processor.is_strict {
            // Cutting the fraction off is the one way to round that heeds no mode.
            let small = self.at_most(magnitude, whole);
            let floor = b.float_to_signed(small, self.bits(value).ty());
            let rest = b.float_sub(small, b.signed_to_float(floor, value.ty()));
            let is_up = b.select(
                b.resize(floor, Bits(1)),
                b.float_compare(OGE, rest, 0.5),
                b.float_compare(OGT, rest, 0.5),
            );
            b.signed_to_float(b.add(floor, b.resize(is_up, floor.ty().lane_width())), value.ty())
        } else {
            b.float_sub(b.float_add(magnitude, whole), whole)
        };
        b.select(b.float_compare(OLT, magnitude, whole), b.apply("llvm.copysign", &[rounded, value]), value)
    }

    /// The code of the count that is nearest to `value / unit`.
    fn nearest(&self, value: Value, unit: f64) -> Value {
        let (b, format) = (self.b, format_of(value));
        let count = if self.fits_mantissa(format) {
            self.bits(b.float_add(value, 1.5 * whole(format) * unit))
        } else {
            b.float_to_signed(self.round_ties_even(b.float_mul(value, 1.0 / unit)), self.bits(value).ty())
        };
        b.resize(count, self.grid.width)
    }

    /// The value in the type in which the store computes, within the bounds that `Grid::clamp` gives.
    fn clamped(&self, mut bits: Value, store: Store) -> Value {
        let (b, grid, (low, high)) = (self.b, self.grid, self.grid.clamp());
        // The optimiser moves an operation in front of a choice between its operand and a constant. A widening
        // would then see a signalling NaN, and a conversion to an integer a value that is too large.
        let is_converted = self.processor.has_round && !self.fits_mantissa(FloatFormat::Binary64);
        if !store.is_quiet {
            // A comparison would trap on a NaN.
            let least = bits.ty().constant(grid.native.width().mask() & !grid.native.mantissa().mask());
            bits = if grid.native == FloatFormat::Binary32
                || is_converted && grid.native == FloatFormat::Binary64
            {
                let nan_sign =
                    b.and(b.sub(bits.ty().constant(grid.native.infinity()), bits), grid.native.sign());
                b.least(b.or(bits, nan_sign), least)
            } else {
                b.select(Fields::new(b, grid.native, bits).is_nan(), least, bits)
            };
        }
        // Exact operations give the same in either type, and the narrower one fills twice the lanes.
        let stays_narrow = grid.native == FloatFormat::Binary32
            && grid.is_exact()
            && store.rounding == Rounding::Nearest
            && self.fits_mantissa(grid.native)
            && high.max(-low) < 2f64.powi(100);
        let value = match stays_narrow {
            true => b.bit_cast(bits, self.floats(bits, grid.native)),
            false => float::to_binary64(b, grid.native, bits),
        };
        // Wrapping takes all that lies beyond the bounds to 0, as it does the bounds themselves.
        let wraps_anyway = grid.wraps
            && grid.is_exact()
            && store.rounding == Rounding::Nearest
            && self.fits_mantissa(format_of(value));
        if wraps_anyway && store.is_quiet && !self.processor.fuses_freely {
            // The payload of a NaN would become the code.
            return self.at_least(value, low);
        }
        if is_converted {
            let raised = b.apply("llvm.maxnum", &[value, value.ty().real(low)]);
            return b.apply("llvm.minnum", &[raised, value.ty().real(high)]);
        }
        self.at_most(self.at_least(value, low), high)
    }

    /// The code for the bits of a native.
    pub fn encode(&self, native: Value, store: Store) -> Value {
        let (b, grid, value) = (self.b, self.grid, self.clamped(native, store));
        let (position, unit) = if grid.wraps {
            let turns = match grid.is_exact() {
                true => b.float_mul(value, 1.0 / grid.period()),
                false => b.float_div(b.float_sub(value, grid.origin), grid.period()),
            };
            (b.float_sub(turns, self.round_ties_even(turns)), 0.5f64.powi(grid.width.0 as i32))
        } else {
            (value, grid.step)
        };
        let code = self.nearest(position, unit);
        if store.rounding == Rounding::Nearest {
            return code;
        }
        let steps = b.float_mul(position, 1.0 / unit);
        let rest = b.float_sub(steps, self.round_ties_even(steps));
        let (is_down, is_up) = if let Some(noise) = store.noise {
            let fraction = b.and(b.resize(noise, Bits(64)), FloatFormat::Binary64.mantissa().mask());
            let chance = b.float_sub(b.bit_cast(b.or(fraction, u128::from(1f64.to_bits())), rest.ty()), 1.0);
            let is_moved = b.float_compare(OGT, b.apply("llvm.fabs", &[rest]), chance);
            (is_moved, is_moved)
        } else if grid.origin == 0.0 {
            (b.float_compare(OGT, value, 0.0), b.float_compare(OLT, value, 0.0))
        } else {
            // Here a subnormal lies between two steps, and under fast-math it would compare as 0.
            let (bits, sign) = (Fields::new(b, grid.native, native).bits, grid.native.sign());
            (b.compare(IntPredicate::ULT, b.sub(bits, 1), sign - 1), b.compare(IntPredicate::UGT, bits, sign))
        };
        let [down, up] = [(is_down, OLT), (is_up, OGT)].map(|(is_chosen, side)| {
            b.resize(b.and(is_chosen, b.float_compare(side, rest, 0.0)), grid.width)
        });
        let moved = b.sub(b.add(code, up), down);
        if grid.is_exact() {
            return moved;
        }
        // A value that was read is a little off its step, and must stay there all the same.
        b.select(
            b.float_compare(OEQ, float::to_binary64(b, grid.native, self.decode(code)), value),
            code,
            moved,
        )
    }

    /// A count's multiple of `unit`, a power of two.
    fn multiple(&self, code: Value, format: FloatFormat, unit: f64) -> Value {
        let (b, grid, ty) = (self.b, self.grid, self.floats(code, format));
        let count = |width| integer::extend(b, b.resize(code, Bits(width)), grid.width, grid.extension());
        let least = grid.extension().least(grid.width);
        let fits = |bits: u64| least >= -1 << (bits - 1) && least + (1 << grid.width.0) <= 1 << (bits - 1);
        if self.processor.is_strict && least >= 0 {
            // LLVM converts a vector without signs by a subtraction, which gives -0 when rounding downwards.
            let negated = b.sub(count(64).ty().zero(), count(64));
            b.float_mul(b.apply("llvm.fabs", &[b.signed_to_float(negated, ty)]), unit)
        } else if fits(32) {
            b.float_mul(b.signed_to_float(count(32), ty), unit)
        } else if fits(52) && !self.processor.is_strict {
            // Few processors convert vectors of wider integers.
            let offset = 1.5 * whole(format) * unit;
            b.float_sub(b.bit_cast(b.add(count(64), u128::from(offset.to_bits())), ty), offset)
        } else {
            b.float_mul(b.signed_to_float(count(64), ty), unit)
        }
    }

    /// The bits of the native for a code.
    pub fn decode(&self, code: Value) -> Value {
        let (b, grid) = (self.b, self.grid);
        if grid.is_exact() && grid.native == FloatFormat::Binary32 && grid.width < Bits(31) {
            return self.bits(self.multiple(code, grid.native, grid.step));
        }
        let mut value =
            self.multiple(code, FloatFormat::Binary64, if grid.is_exact() { grid.step } else { 1.0 });
        if !grid.is_exact() {
            value = self.at_most(b.float_mul(value, grid.step), grid.last as f64 * grid.step);
            if grid.origin != 0.0 {
                value = b.float_add(value, grid.origin);
            }
        }
        match grid.native {
            FloatFormat::Binary32 => self.bits(self.to_binary32(self.at_least(value, grid.least()))),
            FloatFormat::Binary64 => self.bits(value),
            wide => float::decode(b, Float::binary64(wide), self.bits(value), true),
        }
    }

    fn to_binary32(&self, value: Value) -> Value {
        self.b.float_cast(value, self.floats(value, FloatFormat::Binary32))
    }
}
