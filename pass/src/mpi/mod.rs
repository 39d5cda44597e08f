//! Generates the functions that build MPI datatypes.
//!
//! A front end leaves `i32 __tightpack_mpi_build(ptr description, i64 handle_size, ptr basics, ptr out, ptr site)`.
//! `basics` is its table of MPI's predefined types, so the pass needs no `mpi.h`. `docs/mpi.md` has the rest.

mod factory;

use tightpack_layout::{
    Bits,
    mpi::{View, read},
};

use crate::{
    llvm::{Builder, Module, Type, Value},
    markers,
};

const BUILD: &str = "__tightpack_mpi_build";

fn has_signature(marker: Value) -> bool {
    let is_pointer = |index| marker.operand(index).ty().is_pointer();
    marker.argument_count() == 5
        && [0, 2, 3].into_iter().all(is_pointer)
        && marker.ty() == marker.function().module().int(Bits(32))
}

fn view(marker: Value) -> Result<View, String> {
    if !has_signature(marker) {
        return Err(format!("'{BUILD}' takes a description, a handle's size, two pointers and a site"));
    }
    let contents = marker.operand(0).without_casts().constant_contents();
    let bytes = contents.and_then(|contents| contents.bytes(marker.function().module()));
    read(&bytes.ok_or("the description of an MPI view is not a constant")?)
        .map_err(|error| format!("cannot read the description of an MPI view: {error}"))
}

/// The type of `MPI_Datatype`: a pointer in Open MPI, and an `int` in MPICH.
fn handle(marker: Value) -> Result<Type, String> {
    let module = marker.function().module();
    let size = marker.operand(1).integer();
    let types = [module.pointer(), module.int(Bits(32))];
    let found = types.into_iter().find(|&ty| Some(module.size_of(ty).0 as i64) == size);
    found.ok_or_else(|| "this MPI's datatype handles are neither pointers nor 32-bit integers".into())
}

fn replace(marker: Value) -> Result<Value, String> {
    let factory = factory::define(marker.function().module(), &view(marker)?, handle(marker)?);
    Ok(Builder::before(marker).call(factory, &[marker.operand(2), marker.operand(3)]))
}

/// The views whose markers are still in the module.
pub fn views(module: Module) -> Vec<View> {
    markers::calls(module, BUILD).into_iter().filter_map(|marker| view(marker).ok()).collect()
}

/// Says whether the module changed.
pub fn run(module: Module) -> bool {
    let Some(declaration) = module.function(BUILD) else { return false };
    for marker in markers::calls(module, BUILD).into_iter().map(Value::into_plain_call) {
        match replace(marker) {
            Ok(call) => marker.replace_uses(call),
            Err(message) => markers::site(marker).error(marker.function(), &message),
        }
        marker.erase();
    }
    if declaration.is_unused() {
        declaration.delete_function();
    } else {
        module.error(&format!("tightpack: '{BUILD}' is used other than as a marker"));
    }
    true
}
