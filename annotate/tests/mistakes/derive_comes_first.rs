#[derive(Clone, Debug)]
/// A comment and another attribute lie in between.
#[repr(C)]
#[tightpack::packed]
struct Record {
    #[mantissa(3)]
    a: f64,
}

#[derive(
    Clone, // Some derives
    PartialEq,
)] #[cfg_attr(all(), tightpack::packed)]
struct Conditional(#[mantissa(3)] f64);

// These two never look at a field.
#[derive(Clone, Copy)]
// #[derive(Debug)]
#[tightpack::packed]
struct Harmless {
    #[mantissa(3)]
    a: f64,
}

fn main() {}
