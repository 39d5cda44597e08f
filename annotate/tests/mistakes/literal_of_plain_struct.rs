struct Plain {
    a: bool,
}

fn main() {
    tightpack::new!(Plain { a: true });
}
