//! The stages that tell tools and debuggers about the module's records.

pub mod debug_types;
pub mod gdb;
pub mod report;
