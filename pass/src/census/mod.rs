//! In a build for `tightpack advise`, tells the probe where the program has its structs.
//!
//! ```text
//! %rho = getelementptr %struct.Cell, ptr %cell, i32 0, i32 2   ->   touch(%cell, kind, size) in front of it
//! call RawVecInner::grow, written in RawVec<Cell>              ->   expect(kind, size)
//! call memcpy(%buffer, %cells, %length)                        ->   copy(%buffer, %cells, %length)
//! call fwrite(%cells, %size, %count, %file)                    ->   raw(%cells, %size * %count, "fwrite at ...")
//! ```
//!
//! rustc leaves no struct types in the code, so there the allocations tell. The program's results stay as they are.

mod catalogue;
pub mod sharing;
pub mod thin;

use std::{env, path::PathBuf};

use tightpack_layout::{Bits, survey};
use tightpack_library::{Extent, Role, surveys};

use crate::{
    diagnostics::Site,
    llvm::{Builder, Module, Opcode, Value},
    precision::runtime::{self, Helper},
    program::Program,
};
use catalogue::{Catalogue, Kind};

fn folder() -> Option<PathBuf> {
    env::var_os(survey::CENSUS).filter(|it| !it.is_empty()).map(PathBuf::from)
}

struct Census<'a> {
    program: &'a Program,
    catalogue: Catalogue,
}

impl Census<'_> {
    fn touch(&self, b: &Builder, record: Value, kind: Kind) {
        Helper::Touch.call(self.program, b, &[record, b.index(kind.key), b.index(kind.size)]);
    }

    /// A `getelementptr` that selects a field, or a base class's.
    fn step(&mut self, step: Value) {
        let (ty, record) = (step.indexed_type(), step.operand(0));
        let is_field = step.operand_count() > 2 && ty.is_struct() && step.operand(1).is_zero();
        if is_field && step.ty() == self.program.module.pointer() && !record.is_stack_slot() {
            self.catalogue.of_type(ty).inspect(|&kind| self.touch(&Builder::before(step), record, kind));
        }
    }

    fn transfer(&mut self, call: Value, symbol: &str) {
        let Some(row) = tightpack_library::find(symbol).filter(|_| surveys::moves_raw_bytes(symbol)) else {
            return;
        };
        let b = &Builder::before(call);
        let is_bytewise =
            call.arguments().map(|it| it.value()).any(|it| surveys::is_mpi_byte(&it.name(), it.integer()));
        for buffer in call.arguments().filter(|it| it.value().ty() == b.module.pointer()) {
            let number =
                |index: usize| Some(call.arguments().nth(index)?.value()).filter(|it| it.ty().is_integer());
            let product = |factors: &[usize]| {
                factors
                    .iter()
                    .try_fold(b.index(1), |all, &it| Some(b.mul(all, b.resize(number(it)?, Bits(64)))))
            };
            let length = match row.role(buffer.operand) {
                Some(Role::Reads(Extent::Bytes(factors)) | Role::Writes(Extent::Bytes(factors))) => {
                    product(factors)
                }
                // A slice of Rust.
                Some(Role::Reads(Extent::Typed) | Role::Writes(Extent::Typed))
                    if b.module.is_from_rustc() =>
                {
                    product(&[buffer.operand + 1])
                }
                Some(Role::Reads(Extent::Typed) | Role::Writes(Extent::Typed)) | None => None,
                Some(Role::Keeps(_)) if buffer.operand > 0 => None,
                Some(_) => (!is_bytewise).then(|| b.index(survey::ANY_LENGTH as u64)),
            };
            let Some(length) = length else { continue };
            let local = buffer.value().is_stack_slot().then(|| buffer.value().object_type()).flatten();
            let local = local.and_then(|ty| self.catalogue.of_type(ty));
            let text = format!("{} at {}", tightpack_library::symbols::readable(symbol), Site::of(call));
            let (length, key) = local.map_or((length, 0), |it| (b.index(it.size), it.key));
            Helper::Raw.call(
                self.program,
                b,
                &[buffer.value(), length, b.index(key), runtime::text(self.program, b, &text)],
            );
        }
    }

    fn call(&mut self, call: Value) {
        let (module, symbol) = (self.program.module, call.callee_name());
        self.transfer(call, &symbol);
        let is_copy = ["memcpy", "memmove"]
            .iter()
            .any(|it| symbol == *it || symbol.starts_with(&format!("llvm.{it}.p0.p0.")));
        if is_copy
            && !module.is_from_rustc()
            && !(0..2).any(|it| call.operand(it).underlying_object().is_stack_slot())
        {
            let b = &Builder::before(call);
            Helper::Copy.call(
                self.program,
                b,
                &[call.operand(0), call.operand(1), b.resize(call.operand(2), Bits(64))],
            );
        }
        let is_allocation = module.is_from_rustc() && surveys::allocates_elements(&symbol);
        let element = is_allocation.then(|| module.type_argument_at(call)).flatten();
        if let Some(kind) = element.and_then(|it| self.catalogue.of_node(it)) {
            let b = &Builder::before(call);
            Helper::Expect.call(self.program, b, &[b.index(kind.key), b.index(kind.size)]);
        }
    }
}

pub fn run(module: Module) -> bool {
    let Some(folder) = folder().filter(|_| runtime::is_hosted(module)) else { return false };
    let mut census = Census { program: &Program::new(module), catalogue: Catalogue::new(module, folder) };
    for instruction in Vec::from_iter(module.functions().flat_map(Value::instructions)) {
        if instruction.has_opcode(Opcode::LLVMGetElementPtr) {
            census.step(instruction);
        } else if instruction.is_call() {
            census.call(instruction);
        }
    }
    if module.is_from_rustc() {
        module.globals().for_each(|global| census.catalogue.add_static(global));
    }
    census.catalogue.publish();
    true
}
