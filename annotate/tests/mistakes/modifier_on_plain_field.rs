#[tightpack::packed]
struct Record {
    #[group(hot)]
    a: bool,
    #[rounding(nearest)]
    b: f64,
}

fn main() {}
