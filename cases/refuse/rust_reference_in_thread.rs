//! Two members may share a byte, so two threads must never get one each.

#[tightpack::packed]
#[derive(Clone, Copy, Default)]
struct Node {
    #[pack_range(0, 9)]
    age: u8,
    #[pack]
    faces: [bool; 30],
}

fn main() {
    let mut node = Node::default();
    let members = &mut *node; // error: a reference to packed member
    let (age, faces) = (&mut members.age, &mut members.faces);
    std::thread::scope(|scope| {
        scope.spawn(|| *age = 1);
        faces[0] = true;
    });
}
