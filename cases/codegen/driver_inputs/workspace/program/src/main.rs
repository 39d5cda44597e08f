//! Prints what it and its build script see of a record from another crate.

fn main() {
    let mut cell = records::Cell::default();
    cell.level += 41 + std::env::args().count() as i32;
    println!("size={} level={} {}", size_of_val(&cell), { cell.level }, env!("SEEN_BY_BUILD_SCRIPT"));
}
