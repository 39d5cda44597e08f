//! Generates the functions that build MPI datatypes.
//!
//! ```text
//! f = __tightpack_mpi_factory(description,        f = @tightpack.mpi.build
//!         handle_size, remark, site)         ->   define @tightpack.mpi.build: MPI_Type_create_struct(...), ...
//! ```
//!
//! The description must be a constant, and its blocks must lie within the record. `docs/mpi.md` specifies the marker and
//! the function.

mod factory;

use std::io::{self, Write};

use tightpack_layout::{
    Bits,
    mpi::{View, read},
};

use crate::{
    diagnostics::Site,
    llvm::{Builder, Module, Type, Value},
    markers,
};

const MARKER: &str = "__tightpack_mpi_factory";

fn has_signature(marker: Value) -> bool {
    marker.argument_count() == 4 && marker.ty().is_pointer() && marker.operand(0).ty().is_pointer()
}

fn view(marker: Value) -> Result<View, String> {
    if !has_signature(marker) {
        return Err(format!("'{MARKER}' takes a description, a handle's size, a flag and a site"));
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

fn factory_for(marker: Value) -> Result<Value, String> {
    let view = view(marker)?;
    // rustc shows no remark of a pass unless it is asked to, and this one warns of lost data.
    if let Some(remark) = view.remark().filter(|_| !marker.operand(2).is_zero()) {
        let Site { file, line, column } = markers::site(marker);
        let _ = writeln!(io::stderr(), "{file}:{line}:{column}: remark: {remark}");
    }
    Ok(factory::define(marker.function().module(), &view, handle(marker)?))
}

/// The views whose markers are still in the module.
pub fn views(module: Module) -> Vec<View> {
    markers::calls(module, MARKER).into_iter().filter_map(|marker| view(marker).ok()).collect()
}

/// Says whether the module changed.
pub fn run(module: Module) -> bool {
    let Some(declaration) = module.function(MARKER) else { return false };
    for marker in markers::calls(module, MARKER).into_iter().map(Value::into_plain_call) {
        match factory_for(marker) {
            Ok(factory) => marker.replace_uses(Builder::before(marker).pointer_cast(factory, marker.ty())),
            Err(message) => markers::site(marker).error(marker.function(), &message),
        }
        marker.erase();
    }
    if declaration.is_unused() {
        declaration.delete_function();
    } else {
        module.error(&format!("tightpack: '{MARKER}' is used other than as a marker"));
    }
    true
}
