//! Makes a miss loud. A module that leaves the pass without an error has these properties:
//!
//! - `unrewritten`: no access goes through the empty field that a front end leaves in a packed member's place.
//!   ```llvm
//!   %field = call ptr @llvm.ptr.annotation(ptr %empty, ptr @"tightpack.unrewritten", ...)   ; becomes %empty
//!   %value = load i32, ptr %field                                                          ; is an error
//!   ```
//! - `verify`: no marker and no operation is left.
//!   ```llvm
//!   declare ptr @__tightpack_view(ptr, ptr, i32, ptr)   ; is removed
//!   @table = global ptr @__tightpack_view               ; is an error
//!   ```

use indexmap::IndexSet;

use crate::{
    diagnostics::Site,
    flow,
    llvm::{Module, Value},
    markers,
    operations::Operation,
};

/// The annotation on the empty field.
const UNREWRITTEN: &str = "tightpack.unrewritten";

/// The first instruction that touches memory through `pointer`, or lets it escape.
fn first_access(pointer: Value, seen: &mut IndexSet<Value>) -> Option<Value> {
    pointer.users().find_map(|user| {
        if flow::sources(user).contains(&pointer) {
            return seen.insert(user).then(|| first_access(user, seen))?;
        }
        let moves_nothing = user.callee_name().starts_with("llvm.mem") && user.operand(2).is_zero();
        (!moves_nothing).then_some(user)
    })
}

/// Reports accesses that a front end failed to mark, and removes its annotations. Says whether there were any.
pub fn refuse_unrewritten(module: Module) -> bool {
    let intrinsics = module.functions().filter(|function| function.name().starts_with("llvm.ptr.annotation"));
    let annotations: Vec<_> = intrinsics.flat_map(Value::users).collect();
    let mut changed = false;
    for annotation in annotations {
        let Some(text) =
            markers::text(module, annotation.operand(1)).filter(|it| it.starts_with("tightpack."))
        else {
            continue;
        };
        let line = annotation.operand(3).integer().unwrap_or(0) as u32;
        let declared =
            Site { file: markers::text(module, annotation.operand(2)).unwrap_or_default(), line, column: 1 };
        if text != UNREWRITTEN {
            let message =
                format!("'{text}' was not seen by a front end; compile the source with `tightpack cc`");
            declared.error(annotation.function(), &message);
        } else if let Some(access) = first_access(annotation, &mut IndexSet::new()) {
            let site = Some(Site::of(access)).filter(|site| site.line != 0).unwrap_or(declared);
            let message = "this use of a packed member is not supported; copy the member into a local variable \
                           first (with -g, this error is at the use)";
            site.error(annotation.function(), message);
        }
        annotation.replace_and_erase(annotation.operand(0));
        changed = true;
    }
    changed
}

/// Removes the declarations of markers and operations, which must have no use left. Says whether there were any.
pub fn nothing_left(module: Module) -> bool {
    let names = markers::ALL.map(String::from).into_iter().chain(Operation::ALL.map(|it| it.0.symbol()));
    let declared: Vec<_> = names.filter_map(|name| module.function(&name)).collect();
    for &marker in &declared {
        match marker.is_unused() {
            true => marker.delete_function(),
            false => module.error(&format!("tightpack: '{}' is used other than as a marker", marker.name())),
        }
    }
    !declared.is_empty()
}
