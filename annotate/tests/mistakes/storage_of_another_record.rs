#[tightpack::packed]
struct Number {
    #[pack_range(0, 255)]
    value: u8,
}

#[tightpack::packed]
struct Flag {
    #[pack]
    value: bool,
}

fn forge(flag: &mut Flag, number: Number) {
    flag.__tightpack_storage = number.__tightpack_storage;
}

fn main() {}
