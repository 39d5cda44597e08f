mod inner {
    #[tightpack::packed]
    #[derive(Default)]
    pub struct Named {
        #[pack]
        pub open: bool,
        #[pack]
        closed: bool,
    }

    #[tightpack::packed]
    pub struct Tuple(#[pack] bool, #[pack] bool, #[pack] pub bool);
}

fn read(named: inner::Named, tuple: inner::Tuple) -> [bool; 5] {
    [named.open, named.closed, tuple.0, tuple.1, tuple.2]
}

fn main() {}
