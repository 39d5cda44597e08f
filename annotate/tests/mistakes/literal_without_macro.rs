#[tightpack::packed]
struct Record {
    #[pack]
    a: bool,
}

fn main() {
    let _ = Record { a: true };
}
