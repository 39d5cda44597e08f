#[tightpack::packed]
struct Record {
    #[mantissa(3)]
    #[mantissa(4)]
    a: f64,
    #[pack]
    #[group(hot)]
    #[group(cold)]
    b: bool,
    #[mantissa(3)]
    #[rounding(nearest)]
    #[rounding(truncate)]
    c: f64,
}

fn main() {}
