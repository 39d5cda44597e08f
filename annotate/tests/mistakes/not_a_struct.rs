#[tightpack::packed]
enum State {
    Idle,
}

#[tightpack::packed]
struct Unit;

#[tightpack::packed]
union Either {
    a: u8,
}

fn main() {}
