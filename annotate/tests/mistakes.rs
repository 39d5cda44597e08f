//! Each file in `mistakes/` must fail to compile, with the messages in the `.stderr` file beside it.
//!
//! `TRYBUILD=overwrite cargo test -p tightpack --test mistakes` writes those files again.

#[test]
fn each_mistake_gets_its_error() {
    trybuild::TestCases::new().compile_fail("tests/mistakes/*.rs");
}
