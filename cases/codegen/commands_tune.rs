// `tightpack tune` on Rust, where the incremental state of an ordinary build must not be reused.
// RUN: %rustc %s -Cincremental=state -o program
// RUN: tightpack tune --build '%rustc %s -Cincremental=state -o program' --test ./program | FileCheck %s

#[tightpack::packed]
struct Sample {
    weight: f32,
    flag: bool,
    // CHECK: commands_tune::Sample::values 52 11 10.25 #[mantissa(11)] {{.*}}commands_tune.rs:[[#@LINE+1]]
    #[mantissa(52)]
    values: [f64; 2],
}
// CHECK: commands_tune::Sample: 12 bytes, from 24 as declared and 24 unpacked

fn main() {
    let sample = tightpack::new!(Sample { weight: 1.0, flag: true, values: [2049.0, 3.0] });
    assert!(sample.flag && f64::from(sample.weight) * sample.values[0] == 2049.0);
}
