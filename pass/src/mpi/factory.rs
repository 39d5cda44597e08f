//! Writes the function that builds one view's datatype: `i32 (ptr basics, ptr out)`, which returns MPI's code.

use tightpack_layout::{
    Bits, Bytes,
    mpi::{Datatype, Element, View},
};

use crate::llvm::{Builder, Module, Type, Value};

struct Factory {
    builder: Builder,
    handle: Type,
    basics: Value,
}

impl Factory {
    fn int(&self) -> Type {
        self.builder.module.int(Bits(32))
    }

    /// Calls MPI, and leaves the function if that fails. The caller then ends the program, so nothing is undone.
    fn mpi(&self, name: &str, arguments: &[Value]) {
        self.builder.return_unless_zero(self.builder.call_external(name, self.int(), arguments));
    }

    /// The bytes that `count` handles take.
    fn handles(&self, count: usize) -> Bytes {
        Bytes(self.builder.module.size_of(self.handle).0 * count as u64)
    }

    fn slots(&self, count: usize) -> Value {
        self.builder.stack_slot(self.handles(count.max(1)), self.handles(1))
    }

    /// Writes the uncommitted type to `out`, and frees the types from which it was made.
    fn create(&self, datatype: &Datatype, out: Value) {
        let (builder, module, blocks) = (&self.builder, self.builder.module, &datatype.blocks);
        let (types, plain) = (self.slots(blocks.len()), self.slots(1));
        let mut parts = vec![plain];
        for (index, block) in blocks.iter().enumerate() {
            let slot = builder.advance(types, self.handles(index));
            match &block.element {
                Element::Basic(basic, _) => {
                    let entry = builder.advance(self.basics, self.handles(*basic as usize));
                    builder.store(builder.load(self.handle, entry, false), slot, false);
                }
                Element::Nested(inner) => {
                    self.create(inner, slot);
                    parts.push(slot);
                }
            }
        }
        // `MPI_Aint` is as wide as a pointer.
        let address = module.int(module.size_of(module.pointer()).bits());
        let counts = module.add_table("tightpack.mpi.counts", self.int(), blocks.iter().map(|it| it.count));
        let offsets = module.add_table("tightpack.mpi.offsets", address, blocks.iter().map(|it| it.offset.0));
        let count = self.int().constant(blocks.len() as u128);
        self.mpi("MPI_Type_create_struct", &[count, counts, offsets, types, plain]);
        let (old, extent) =
            (builder.load(self.handle, plain, false), address.constant(datatype.extent.0.into()));
        self.mpi("MPI_Type_create_resized", &[old, address.zero(), extent, out]);
        parts.into_iter().for_each(|part| self.mpi("MPI_Type_free", &[part]));
    }
}

pub fn define(module: Module, view: &View, handle: Type) -> Value {
    let ty = module.int(Bits(32)).function(&[module.pointer(), module.pointer()]);
    let exit = module.define("tightpack.mpi.build", ty);
    let function = exit.function();
    let [basics, out] = [0, 1].map(|index| function.parameter(index).expect("it has two parameters"));
    let factory = Factory { builder: Builder::before(exit), handle, basics };
    factory.create(&view.datatype, out);
    factory.mpi("MPI_Type_commit", &[out]);
    for attribute in ["cold", "noinline"] {
        function.add_attribute(attribute);
    }
    assert!(function.is_valid(), "the pass wrote invalid code for the MPI view {}", view.name);
    function
}
