#[derive(Clone, Copy)]
enum Underived {
    Idle,
}

#[tightpack::packed]
struct Record {
    #[pack]
    state: Underived,
    #[pack_range(0, 9)]
    wide: u128,
}

fn main() {}
