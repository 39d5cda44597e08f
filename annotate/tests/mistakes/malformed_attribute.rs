#[tightpack::packed]
struct Record {
    #[pack(1)]
    a: bool,
    #[pack_range(0..=3)]
    b: u8,
    #[mantissa]
    c: f64,
    #[pack]
    #[group("hot")]
    d: bool,
    #[mantissa(3)]
    #[rounding(up)]
    e: f64,
}

// The uses of a faulty record give no further errors.
fn reset(record: &mut Record) {
    *record = tightpack::new!(Record { a: true, b: 1, c: 0.0, d: false, e: 1.0 });
}

fn main() {}
