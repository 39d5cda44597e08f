//! Packs struct types in IR that no front end of ours has seen.
//!
//! ```llvm
//! ; %P = type { i64, i32, i32, i8 }, with all fields marked but the second
//! %all = call ptr @malloc(i64 240)
//! %last = getelementptr %P, ptr %all, i64 %i, i32 3
//! store i8 1, ptr %last
//! ```
//!
//! becomes, as a front end would have written it,
//!
//! ```llvm
//! ; %P = type { i32, [3 x i8] }
//! %all = call ptr @malloc(i64 80)
//! %storage = getelementptr %P, ptr %all, i64 %i, i32 1
//! %last = call ptr @__tightpack_view(ptr %storage, ptr @descriptor, i32 2, ptr null)
//! store i8 1, ptr %last
//! ```
//!
//! Integers keep their native values throughout: a size or a distance is converted where it meets a pointer, so no
//! number is ever taken for a `sizeof`. The change is legal if
//!
//! - every pointer into a record comes from a stack slot, an internal global or a known allocator, and reaches no
//!   code that the module lacks (`graph`, `track`);
//! - every size of such an object is a whole number of records (`numbers`);
//! - every access is to known fields or to whole records, and what is rounded is a marked field to the program too
//!   (`track`);
//! - an address is only compared, or subtracted from another one (`differences`);
//! - a pointer stays in its member, and a distance that moves a pointer is one within an array. Where that is not
//!   proved, `guard` checks it at run time.
//!
//! If one of the others cannot be proved, the type is refused.

mod address;
mod cells;
mod differences;
pub mod dump;
mod graph;
mod guard;
mod library;
mod marks;
mod numbers;
mod plan;
mod prepare;
mod records;
mod refusal;
mod regions;
mod rewrite;
mod tags;
mod track;
mod typed;

use crate::llvm::Module;
use graph::Graph;
use records::Records;
use refusal::Refusal;

fn pack(module: Module) -> Result<(), Vec<Refusal>> {
    if !module.is_little_endian() {
        return Err(vec![Refusal::new("packed members need a little-endian target")]);
    }
    prepare::run(module);
    let graph = Graph::new(module);
    let marks = marks::read(&graph).map_err(|it| vec![it])?;
    let typed = typed::pointers(&graph);
    let records = Records::new(module, &marks, typed.iter().map(|it| it.ty)).map_err(|it| vec![it])?;
    let plan = track::run(&graph, &records, &marks, &typed)?;
    let for_checks = guard::run(&graph, &records, &plan);
    let edits = [plan.edits, for_checks].concat();
    rewrite::run(module, &records, &edits).map_err(|it| vec![it])?;
    assert!(prepare::definitions(module).all(|it| it.is_valid()), "packing a type left invalid code");
    Ok(())
}

/// Replaces marked struct types, and leaves markers at their members. Says whether the module changed.
pub fn run(module: Module) -> bool {
    if !marks::any(module) {
        marks::forget_linked(module);
        return false;
    }
    pack(module).err().into_iter().flatten().for_each(|refusal| refusal.report(module));
    marks::erase(module);
    true
}
