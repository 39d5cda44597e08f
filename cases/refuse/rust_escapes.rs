//! References to members that would need a real address. One compilation reports them all.

// flags: -Copt-level=0
// flags: -Copt-level=3

#[tightpack::packed]
#[derive(Clone, Copy, Default)]
struct Node {
    #[pack_range(0, 9)]
    age: u8,
    #[pack]
    faces: [bool; 30],
}

/// The pass does not see the callee.
fn indirect_call(node: &mut Node) {
    let reset: fn(&mut u8) = std::hint::black_box(|age| *age = 0);
    reset(&mut node.age); // error: packed member 'age' of 'Node' is passed to an indirect call
}

/// A member has no address to print or to compare.
fn as_number(node: &mut Node) {
    let address = &raw const node.faces as usize; // error: is used as a number
    println!("{address}");
    println!("{:p}", &node.faces[0]); // error: packed member 'faces' of 'Node'
}

/// Two members may share a byte, so two threads must never get one each.
fn in_thread(node: &mut Node) {
    let members = &mut **node; // error: a reference to packed member
    let (age, faces) = (&mut members.age, &mut members.faces);
    std::thread::scope(|scope| {
        scope.spawn(|| *age = 1);
        faces[0] = true;
    });
}

/// There is nothing that the result could point to.
fn returned(node: &mut Node) -> &mut u8 {
    &mut node.age // error: packed member 'age' of 'Node' is returned
}

/// The member is too wide for a table of its values.
fn stored(node: &mut Node) {
    let all = vec![&node.faces]; // error: packed member 'faces' of 'Node' is kept in memory
    println!("{all:?}");
}

/// A formatting macro gets a copy on the stack, which would be gone when the future resumes.
async fn awaited(node: &Node) {
    log(format_args!("{:?}", node.faces)).await; // error: packed member 'faces' of 'Node' is kept in memory
}

async fn log(message: std::fmt::Arguments<'_>) {
    std::future::pending::<()>().await;
    println!("{message}");
}

/// Generic code can reach the target of `Deref`, which exists nowhere in memory.
fn exchange<T: std::ops::DerefMut<Target: Sized>>(a: &mut T, b: &mut T) {
    std::mem::swap::<T::Target>(a, b); // error: is used as a whole
}

fn main() {
    let uses: [fn(&mut Node); 5] =
        [indirect_call, as_number, in_thread, stored, |node| exchange(node, &mut Node::default())];
    std::hint::black_box((uses, returned as fn(&mut Node) -> &mut u8));
    std::hint::black_box::<&dyn Future<Output = ()>>(&awaited(&Node::default()));
}
