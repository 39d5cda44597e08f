//! A mutable reference to a member cannot go to a function that the pass does not see.

#[tightpack::packed]
#[derive(Clone, Copy, Default)]
struct Node {
    #[pack_range(0, 9)]
    age: u8,
    #[pack]
    faces: [bool; 30],
}

fn main() {
    let reset: fn(&mut u8) = std::hint::black_box(|age| *age = 0);
    reset(&mut Node::default().age); // error: packed member 'age' of 'Node' is passed to an indirect call
}
