//! A reference to a member that is too wide for a table of its values cannot be kept in memory.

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
    let all = vec![&node.faces]; // error: packed member 'faces' of 'Node' is kept in memory
    println!("{all:?}");
}
