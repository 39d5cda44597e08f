//! Prints whether packing is on, the size of a record, and one of its members.

#[tightpack::packed]
#[derive(Default)]
struct Cell {
    #[pack_range(0, 63)]
    level: i32,
    #[pack_range(0, 3)]
    state: i32,
}

fn main() {
    let mut cell = Cell::default();
    cell.state = 3;
    cell.level += 41 + std::env::args().count() as i32;
    let mode = if tightpack::is_packed!() { "on" } else { "off" };
    println!("{mode} size={} level={}", size_of::<Cell>(), { cell.level });
}
