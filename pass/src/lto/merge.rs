//! Links the modules that the link step has chosen into this one, so that `follow` sees them all.
//!
//! ```llvm
//! declare void @clear(ptr)                                                       ; this module
//! define weak void @clear(ptr writeonly %x) memory(argmem: write) { ... }        ; 1.bc
//! ```
//! becomes, if no input of the link overrides `clear`,
//! ```llvm
//! define weak_odr void @clear(ptr %x) { ... }
//! ```
//!
//! A module without a stash has been optimised, and what LLVM has inferred there does not hold for a logical pointer: a store
//! reads the bits around it, and may draw a random number or stop the program. So those attributes go. LLVM infers them again.

use std::{env, fs, path::Path};

use tightpack_layout::{
    Bits,
    lto::{FINAL_SYMBOLS, MERGE},
};

use super::{STASH, WANTS};
use crate::llvm::{Linkage, Module, Value, retyping::Position};

const INFERRED_OF_FUNCTIONS: [&str; 5] = ["memory", "nofree", "nosync", "willreturn", "speculatable"];
const INFERRED_OF_PARAMETERS: [&str; 5] = ["readnone", "readonly", "writeonly", "initializes", "returned"];

/// How two values of a module flag are linked: they must be equal, or the larger one stays.
const EQUAL: u128 = 1;
const LARGEST: u128 = 7;

/// Modules for ThinLTO and for full LTO differ in this flag, which would keep them from linking.
fn link_split_flag_by(module: Module, behaviour: u128) {
    for flag in module.named_nodes("llvm.module.flags") {
        let name = flag.items().and_then(|items| items.get(1)?.text());
        if name.is_some_and(|name| name == "EnableSplitLTOUnit") {
            flag.set_item(0, module.int(Bits(32)).constant(behaviour).into());
        }
    }
}

fn drop_inferred(function_or_call: Value, parameters: usize) {
    INFERRED_OF_FUNCTIONS.iter().for_each(|name| function_or_call.drop_attribute(Position::Function, name));
    for position in (0..parameters).map(Position::Parameter) {
        INFERRED_OF_PARAMETERS.iter().for_each(|name| function_or_call.drop_attribute(position, name));
    }
}

fn forget_inferences(module: Module) {
    let is_defined = |function: &Value| function.blocks().next().is_some();
    for function in module.functions().filter(is_defined) {
        drop_inferred(function, function.all_parameters().count());
        let calls = function.instructions().filter(|it| it.is_call() && it.assembly().is_none());
        for call in calls.filter(|call| call.callee().is_none_or(|it| is_defined(&it))) {
            drop_inferred(call, call.argument_count());
        }
    }
}

fn merge(module: Module, folder: &Path) -> Result<(), String> {
    let read =
        |path: &Path| fs::read(path).map_err(|error| format!("cannot read '{}': {error}", path.display()));
    let relax = |module| link_split_flag_by(module, LARGEST);
    relax(module);
    for path in (1..).map(|number| folder.join(format!("{number}.bc"))).take_while(|it| it.exists()) {
        if !module.link_bitcode(&read(&path)?, relax) {
            return Err("the modules do not link".into());
        }
    }
    link_split_flag_by(module, EQUAL);
    for symbol in String::from_utf8_lossy(&read(&folder.join(FINAL_SYMBOLS))?).lines() {
        if let Some(function) = module.function(symbol).filter(|it| it.is_replaceable()) {
            function.set_linkage(Linkage::LLVMWeakODRLinkage);
        }
    }
    for list in [STASH, WANTS].into_iter().filter(|list| !module.named_nodes(list).is_empty()) {
        module.erase_named_nodes(list);
    }
    forget_inferences(module);
    Ok(())
}

pub fn run(module: Module) -> bool {
    let Some(folder) = env::var_os(MERGE) else { return false };
    merge(module, folder.as_ref()).unwrap_or_else(|message| module.error(&format!("tightpack: {message}")));
    true
}
