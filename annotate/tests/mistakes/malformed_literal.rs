#[tightpack::packed]
struct Record {
    #[pack]
    a: bool,
    b: u8,
}

fn main() {
    tightpack::new!(Record);
    tightpack::new!(Record { a: true, .. });
    tightpack::new!(Record { a: true, a: false, b: 1 });
    tightpack::new!(Record { a: true });
    tightpack::new!(Record { a: 1, b: 1 });
}
