#[derive(Clone, Copy, tightpack::Pack)]
enum State {
    Idle,
}

#[tightpack::packed]
struct Record {
    #[pack]
    integer: u32,
    #[pack]
    float: f64,
    #[pack_range(0, 1)]
    flag: bool,
    #[mantissa(3)]
    state: State,
    #[mantissa(3)]
    count: [i8; 2],
    #[pack]
    nothing: [bool; 0],
    #[pack_range(0, 3)]
    #[rounding(nearest)]
    level: u8,
}

fn main() {}
