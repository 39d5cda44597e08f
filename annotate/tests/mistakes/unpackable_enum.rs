#[derive(Clone, Copy, tightpack::Pack)]
enum WithFields {
    Some(u8),
}

#[derive(Clone, Copy, tightpack::Pack)]
enum Empty {}

#[derive(Clone, Copy, tightpack::Pack)]
#[repr(align(8))]
enum Aligned {
    One,
}

#[derive(Clone, Copy, tightpack::Pack)]
struct Struct;

#[derive(tightpack::Pack)]
enum NotCopy {
    One,
}

fn main() {}
