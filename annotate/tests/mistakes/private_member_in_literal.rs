mod inner {
    #[tightpack::packed]
    #[derive(Default)]
    pub struct Record {
        #[pack]
        pub open: bool,
        #[pack]
        closed: bool,
    }
}

fn make() -> [inner::Record; 2] {
    [
        tightpack::new!(inner::Record { open: true, closed: true }),
        tightpack::new!(inner::Record { open: true, ..Default::default() }),
    ]
}

fn main() {}
