#[tightpack::packed]
struct Record {
    #[pack_range(5, 4)]
    empty: i32,
    #[pack_range(0, 256)]
    above: u8,
    #[pack_range(-1, 1)]
    below: u64,
    #[mantissa(0)]
    none: f64,
    #[mantissa(24)]
    more: f32,
}

fn main() {}
