//! Keeps TypeSanitizer from taking a plain member for the packed member that is declared in front of it.
//!
//! Clang leaves an empty array in place of each packed member, and lists that among the types of a struct as `char`:
//!
//! ```text
//! !{!"Cell", !char, i64 0, !double, i64 0, ...}   ->   !{!"Cell", !double, i64 0, !double, i64 0, ...}
//! ```
//!
//! The optimiser takes the last entry at an offset, but the sanitizer takes the first, and would report a `double *`.

use std::collections::HashSet;

use crate::llvm::{Module, Node, Value};

/// The global by which the Clang front end asks for this.
const NOTE: &str = "__tightpack_type_sanitizer";

fn mend(ty: Node, seen: &mut HashSet<Node>) {
    let Some(mut items) = ty.items().filter(|_| seen.insert(ty)) else { return };
    // After the name come pairs of a type and an offset.
    for at in (1..items.len()).step_by(2).rev() {
        mend(items[at], seen);
        if items.get(at + 3).is_some_and(|&next| next == items[at + 1]) {
            items[at] = items[at + 2];
            ty.set_item(at, items[at]);
        }
    }
}

/// Says whether the module changed.
pub fn run(module: Module) -> bool {
    if !module.globals().any(|global| global.name() == NOTE) {
        return false;
    }
    let of_globals = module.named_nodes("llvm.tysan.globals").into_iter().filter_map(|it| it.items()?.pop());
    let tags = module.functions().flat_map(Value::instructions).filter_map(|it| it.metadata("tbaa"));
    let of_accesses = tags.filter_map(|tag| tag.items()?.first().copied());
    let mut seen = HashSet::new();
    of_globals.chain(of_accesses).for_each(|ty| mend(ty, &mut seen));
    true
}
