#[tightpack::packed]
struct Record {
    #[mantisa(3)]
    a: f64,
}

#[tightpack::packed(twin = Other)]
struct Optioned {
    #[pack]
    a: bool,
}

#[tightpack::packed(plain = Same)]
struct Same {
    #[pack]
    a: bool,
}

fn main() {}
