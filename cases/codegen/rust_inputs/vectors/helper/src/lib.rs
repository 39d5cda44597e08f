//! A crate of the workspace that knows nothing of tightpack.

pub fn double(x: &mut f64) {
    *x *= 2.0;
}

#[inline(never)]
pub fn largest(all: &[f64]) -> &f64 {
    all.iter().max_by(|a, b| a.total_cmp(b)).unwrap()
}
