//! The LLVM pass that turns accesses to packed members into bit operations.
//!
//! A front end reserves a record's storage and marks each access with a call that returns a *logical pointer*: a
//! pointer to the native form of a member, which exists nowhere in memory. The pass removes every such pointer.
//! It knows no source language. `docs/ir.md` specifies its input, and `stages.rs` lists what it does, in order.

mod atomics;
mod author;
mod census;
mod codec;
mod diagnostics;
mod flow;
mod follow;
mod inspect;
mod layout_check;
mod llvm;
mod lower;
mod lto;
mod markers;
mod metadata;
mod mpi;
mod operations;
mod optimise;
mod precision;
mod program;
mod retype;
mod schedule;
mod stages;
mod type_sanitizer;
mod unwinding;
mod usage;
mod verify;
mod words;

llvm::export!(schedule::Schedule);
