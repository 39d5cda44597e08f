#[tightpack::packed]
#[derive(Clone, Copy)]
struct Copied {
    #[pack]
    #[atomic]
    flag: bool,
}

#[tightpack::packed]
struct Optional {
    #[pack_range(0, 9)]
    #[atomic]
    parent: Option<u32>,
}

fn main() {}
