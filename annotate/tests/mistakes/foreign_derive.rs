mod other {
    #[allow(unused_imports)]
    pub use std::fmt::Debug;
}

#[tightpack::packed]
#[derive(Clone, other::Debug)]
struct Record {
    #[pack]
    a: bool,
}

fn main() {}
