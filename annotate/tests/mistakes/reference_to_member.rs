#[tightpack::packed]
struct Record {
    #[mantissa(23)]
    rho: f64,
    #[mantissa(23)]
    v: [f64; 3],
}

fn borrow(record: &mut Record) {
    let _ = &mut record.rho;
    let _ = record.v.iter();
}

fn main() {}
