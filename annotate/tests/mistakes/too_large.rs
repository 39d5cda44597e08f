#[tightpack::packed]
struct Record {
    #[mantissa(52)]
    first: [f64; 1 << 20],
    #[mantissa(52)]
    second: [f64; 1 << 20],
    #[pack]
    last: bool,
}

fn main() {}
