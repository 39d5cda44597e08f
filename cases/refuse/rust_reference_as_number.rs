//! A member has no address to print or to compare.

#[tightpack::packed]
#[derive(Clone, Copy, Default)]
struct Node {
    #[pack_range(0, 9)]
    age: u8,
    #[pack]
    faces: [bool; 30],
}

fn main() {
    let node = Node::default();
    let address = &raw const node.faces as usize; // error: is used as a number
    println!("{address}");
}
