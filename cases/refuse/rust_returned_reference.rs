//! A mutable reference to a member cannot leave its function: there is nothing that it could point to.

#[tightpack::packed]
#[derive(Clone, Copy, Default)]
struct Node {
    #[pack_range(0, 9)]
    age: u8,
    #[pack]
    faces: [bool; 30],
}

fn age(node: &mut Node) -> &mut u8 {
    &mut node.age // error: packed member 'age' of 'Node' is returned
}

fn main() {
    *age(&mut Node::default()) = 1;
}
