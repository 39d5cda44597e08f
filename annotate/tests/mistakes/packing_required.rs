tightpack::require_packed!();

fn main() {}
