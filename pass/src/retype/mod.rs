//! Packs struct types in IR that no front end of ours has seen.
//!
//! It proves that it sees every use of a marked type, gives the type its packed form, and leaves a marker at each
//! access to a packed member, as a front end would. Integers keep their native values throughout: a size or a
//! distance is converted where it meets a pointer, so no number is ever taken for a `sizeof`.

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
