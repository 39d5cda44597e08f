#[tightpack::packed]
struct Exponent {
    #[mantissa(5)]
    #[exponent(-127, 0)]
    below: f32,
}

#[tightpack::packed]
struct Grid {
    #[rounding(nearest)]
    #[periodic(0.0, f64::INFINITY, 8)]
    endless: f64,
}

#[tightpack::packed]
struct Sentinel {
    #[pack_range(0, 9)]
    #[also(9)]
    inside: u8,
}

#[tightpack::packed]
struct Text {
    #[fixed("0", 1, 8)]
    quoted: f32,
}

fn main() {}
