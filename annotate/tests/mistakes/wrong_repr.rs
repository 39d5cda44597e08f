#[tightpack::packed]
#[repr(C, packed)]
struct Packed {
    #[pack]
    a: bool,
}

#[tightpack::packed]
#[repr(transparent)]
struct Transparent(#[pack] bool);

fn main() {}
