#[tightpack::packed]
struct Record {
    #[mantissa(2.5)]
    fraction: f64,
    #[pack_range(false, 1)]
    flag: u8,
}

fn main() {}
