//! The calls that stand for the conversions of floats, from the lowering until they become instructions.
//!
//! ```text
//! %code = call i16 @tightpack.encode.FORMAT(double %x)      a random mode also takes its noise
//! %x = call double @tightpack.decode.FORMAT(i16 %code)
//! ```
//!
//! `FORMAT` is the descriptor of a record with that one member, in hexadecimal.

use std::collections::{HashMap, HashSet};

use tightpack_layout::{Bits, Float, FloatFormat, Grid, Kind, Member, Rounding, descriptor};

use super::{
    Processor,
    float::{self, Store},
    grid::Stepper,
    hardware, processor,
};
use crate::llvm::{Builder, Module, Opcode, Value};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Direction {
    Encode,
    Decode,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Format {
    Float(Float),
    Grid(Grid),
}

/// What one of the functions does.
#[derive(Clone, Copy)]
pub struct Conversion {
    pub direction: Direction,
    pub format: Format,
    pub rounding: Rounding,
    pub native: FloatFormat,
}

/// A module's conversions, by their function.
pub struct Conversions(HashMap<Value, Conversion>);

impl Direction {
    fn prefix(self) -> &'static str {
        match self {
            Direction::Encode => "tightpack.encode.",
            Direction::Decode => "tightpack.decode.",
        }
    }
}

/// Emits a conversion of a member's element. Its operand and its result are integers.
pub fn defer(
    b: &Builder,
    member: &Member<'_>,
    direction: Direction,
    bits: Value,
    noise: Option<Value>,
) -> Value {
    let function = b.position().function();
    processor::note_flushing(function);
    function.confine_fast_math();
    let native = member.kind.native().expect("the member is a float");
    let (float, code) = (b.module.float(native), b.module.int(member.width()));
    let (arguments, result, stated_rounding) = match direction {
        Direction::Encode => match bits.integer().filter(|_| noise.is_none()) {
            Some(constant) => return code.constant(member.encode(constant as u128 & native.width().mask())),
            None => (
                Vec::from_iter([b.bit_cast(bits, float)].into_iter().chain(noise)),
                code,
                Some(member.rounding()),
            ),
        },
        Direction::Decode => (vec![b.resize(bits, member.width())], float, None),
    };
    let format = descriptor::of(
        "",
        &[Member { name: "", group: "", count: 1, stated_rounding, is_atomic: false, ..*member }],
    );
    let name = format.iter().fold(direction.prefix().to_owned(), |name, byte| format!("{name}{byte:02x}"));
    let function =
        b.module.declare(&name, result.function(&Vec::from_iter(arguments.iter().map(|it| it.ty()))));
    function.declare_pure();
    b.bit_cast(b.call(function, &arguments), b.module.int(result.lane_width()))
}

/// 32 bits that depend on all of `bits` and on `key`, twice in a row.
fn hash(b: &Builder, bits: Value, key: Value) -> Value {
    let stir = |hash, factor: u128, shift| {
        let product = b.mul(hash, factor);
        b.xor(product, b.lshr(product, Bits(shift)))
    };
    let parts =
        (0..bits.ty().lane_width().0).step_by(32).map(|at| b.resize(b.lshr(bits, Bits(at)), Bits(32)));
    let folded = parts.fold(key, |hash, part| stir(b.xor(hash, part), 0x9e37_79b1, 16));
    let mixed = stir(stir(folded, 0x85eb_ca6b, 13), 0xc2b2_ae35, 16);
    let mut noise = b.resize(mixed, bits.ty().lane_width().max(Bits(64)));
    for filled in [32, 64].into_iter().filter(|&filled| Bits(filled) < bits.ty().lane_width().max(Bits(64))) {
        noise = b.or(noise, b.shl(noise, Bits(filled)));
    }
    noise
}

impl Store {
    /// `noise` is what the lowering has drawn: random bits, or the key of a dithered member.
    pub fn new(
        b: &Builder,
        rounding: Rounding,
        native: Value,
        noise: Option<Value>,
        is_quiet: bool,
    ) -> Store {
        let noise = noise.map(|it| if rounding == Rounding::Dithered { hash(b, native, it) } else { it });
        Store { rounding, noise, is_quiet }
    }
}

impl Conversion {
    fn named(name: &str) -> Option<Conversion> {
        let strip = |direction: Direction| Some((direction, name.strip_prefix(direction.prefix())?));
        let (direction, digits) = strip(Direction::Encode).or_else(|| strip(Direction::Decode))?;
        let bytes =
            (0..digits.len()).step_by(2).map(|at| u8::from_str_radix(digits.get(at..at + 2)?, 16).ok());
        let record = descriptor::read(&bytes.collect::<Option<Vec<_>>>()?).ok()?;
        let member = record.members().next()?;
        let format = match member.kind {
            Kind::Float(float) => Format::Float(float),
            Kind::Grid(grid) => Format::Grid(grid),
            Kind::Bool | Kind::Range(..) | Kind::Enum(_) | Kind::Bitset(_) => return None,
        };
        Some(Conversion { direction, format, rounding: member.rounding(), native: member.kind.native()? })
    }

    /// Whether a store only cuts bits off, so that a missed signalling NaN could become an infinity.
    pub fn only_cuts(self) -> bool {
        self.rounding == Rounding::Truncate
            && matches!(self.format, Format::Float(it) if it.has_native_exponent())
    }

    /// Whether the code is a `float`, or a value of the declared type.
    pub fn is_native(self) -> bool {
        let Format::Float(float) = self.format else { return false };
        let is_binary32 = float.exponents == Some((-126, 127))
            && float.width() == Bits(32)
            && self.rounding == Rounding::Nearest;
        is_binary32 || float.width() == float.native.width()
    }

    /// Whether the code 0 stands for 0.
    pub fn keeps_zero(self) -> bool {
        match self.format {
            Format::Float(_) => true,
            Format::Grid(grid) => grid.origin == 0.0 && (grid.first..=grid.last).contains(&0),
        }
    }

    /// The number of values to convert at once. Narrow ones fill more lanes, unless the processor widens them at once.
    pub fn lanes(self, processor: Processor) -> usize {
        match self.format {
            Format::Float(float)
                if float.native == FloatFormat::Binary64
                    && hardware::binary16_scale(float, processor).is_some() =>
            {
                4
            }
            _ if self.width() > Bits(32) => 4,
            _ => 8,
        }
    }

    fn width(self) -> Bits {
        match self.format {
            Format::Float(float) => float.width(),
            Format::Grid(grid) => grid.width,
        }
    }

    /// About how many instructions it takes.
    pub fn cost(self, processor: Processor) -> i64 {
        let is_plain = |float: Float| {
            self.only_cuts() || self.direction == Direction::Decode && float.has_native_exponent()
        };
        match self.format {
            Format::Float(float) if is_plain(float) || self.is_native() && !processor.may_flush => 1,
            _ if self.direction == Direction::Decode => 3,
            _ => 6,
        }
    }

    /// Emits the instructions, for the arguments of a call or for vectors of them.
    pub fn emit(self, b: &Builder, processor: Processor, arguments: &[Value], is_quiet: bool) -> Value {
        let like = |element| arguments[0].ty().with_element(element);
        if self.direction == Direction::Decode {
            let code = arguments[0];
            let bits = match self.format {
                Format::Float(float) => hardware::decode(b, float, code, processor)
                    .unwrap_or_else(|| float::decode(b, float, code, processor.is_strict)),
                Format::Grid(grid) => Stepper { b, grid, processor }.decode(code),
            };
            return b.bit_cast(bits, like(b.module.float(self.native)));
        }
        let bits = b.bit_cast(arguments[0], like(b.module.int(self.native.width())));
        let store = Store::new(b, self.rounding, bits, arguments.get(1).copied(), is_quiet);
        match self.format {
            Format::Float(float) => hardware::encode(b, float, bits, store, processor)
                .unwrap_or_else(|| float::encode(b, float, bits, store, None)),
            Format::Grid(grid) => Stepper { b, grid, processor }.encode(bits, store),
        }
    }
}

impl Conversions {
    fn of(module: Module) -> Conversions {
        Conversions(
            module
                .functions_named("tightpack.")
                .filter_map(|it| Some((it, Conversion::named(&it.name())?)))
                .collect(),
        )
    }

    /// Those that one function calls. Unlike `of`, this takes no longer in a large module.
    pub fn called_by(function: Value) -> Conversions {
        let callees: HashSet<_> = function.instructions().filter_map(Value::callee).collect();
        Conversions(callees.into_iter().filter_map(|it| Some((it, Conversion::named(&it.name())?))).collect())
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// What `value` does, if it is a call of a conversion in this direction.
    pub fn get(&self, value: Value, direction: Direction) -> Option<Conversion> {
        self.any(value).filter(|it| it.direction == direction)
    }

    pub fn any(&self, value: Value) -> Option<Conversion> {
        self.0.get(&value.callee()?).copied()
    }

    /// The calls in a function, in order.
    pub fn calls(&self, function: Value) -> Vec<Value> {
        if self.0.is_empty() {
            Vec::new()
        } else {
            function.instructions().filter(|&it| self.any(it).is_some()).collect()
        }
    }

    /// Whether an encoding may skip its test for a signalling NaN. Before link-time optimisation, an operation may
    /// yet turn out to be `x * 1.0`, and vanish.
    pub fn takes_quiet(&self, call: Value, is_final: bool) -> bool {
        let is_at_risk = !is_final && self.any(call).is_some_and(Conversion::only_cuts);
        self.get(call, Direction::Encode).is_some()
            && !is_at_risk
            && is_quiet(self, call.operand(0), &mut Vec::new())
    }

    /// Replaces all calls in a function by instructions. Says whether there were any.
    pub fn expand(&self, function: Value, is_final: bool) -> bool {
        let calls =
            Vec::from_iter(self.calls(function).into_iter().map(|it| (it, self.takes_quiet(it, is_final))));
        let processor = if calls.is_empty() { return false } else { Processor::of(function) };
        for (call, is_quiet) in calls {
            let arguments = Vec::from_iter(call.operands().take(call.argument_count()));
            let conversion = self.any(call).expect("it is a conversion");
            call.replace_and_erase(conversion.emit(&Builder::before(call), processor, &arguments, is_quiet));
        }
        true
    }
}

/// Whether a float cannot be a signalling NaN: the processor computes it, or a store has quieted it before.
fn is_quiet(conversions: &Conversions, value: Value, seen: &mut Vec<Value>) -> bool {
    use Opcode::*;
    const ARITHMETIC: [&str; 3] = ["llvm.fmuladd.", "llvm.fma.", "llvm.sqrt."];
    const CHOICES: [&str; 4] = ["llvm.fabs.", "llvm.copysign.", "llvm.maxnum.", "llvm.minnum."];
    const MAX_SEEN: usize = 32;
    if seen.contains(&value) {
        return true;
    }
    seen.push(value);
    let mut all = |skip, count| {
        seen.len() < MAX_SEEN
            && value.operands().skip(skip).take(count).all(|it| is_quiet(conversions, it, seen))
    };
    let is_one_of = |names: &[&str]| names.iter().any(|name| value.callee_name().starts_with(name));
    match value.opcode() {
        Some(LLVMFAdd | LLVMFSub | LLVMFMul | LLVMFDiv | LLVMSIToFP | LLVMUIToFP) => true,
        Some(LLVMCall) if is_one_of(&CHOICES) => all(0, value.argument_count()),
        Some(LLVMCall) => match conversions.get(value, Direction::Decode).map(|it| it.format) {
            Some(Format::Float(float)) => float.cut().0 > 0,
            Some(Format::Grid(_)) => true,
            None => is_one_of(&ARITHMETIC),
        },
        Some(LLVMFNeg | LLVMPHI | LLVMFreeze) => all(0, usize::MAX),
        Some(LLVMExtractElement | LLVMFPExt | LLVMFPTrunc) => all(0, 1),
        Some(LLVMInsertElement | LLVMShuffleVector) => all(0, 2),
        Some(LLVMSelect) => all(1, 2),
        _ => value.is_zero() || value.is_poison() || value.real().is_some_and(|it| !it.is_nan()),
    }
}

/// Expands what no earlier stage has, and removes the functions. Says whether there were any.
pub fn expand_all(module: Module) -> bool {
    let conversions = Conversions::of(module);
    if conversions.0.is_empty() {
        return false;
    }
    module
        .functions()
        .collect::<Vec<_>>()
        .into_iter()
        .for_each(|function| _ = conversions.expand(function, false));
    conversions.0.into_keys().for_each(Value::delete_function);
    true
}
