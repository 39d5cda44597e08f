// A member that is accumulated with no stated rounding gets one remark, in debug and release builds.
// RUN: for flags in -g -O '-O -Ccodegen-units=4'; do \
// RUN:   %rustc $flags -Dwarnings --crate-type=lib %s 2>&1 | FileCheck %s --implicit-check-not=accumulated; \
// RUN: done

#[tightpack::packed]
pub struct Body {
    #[mantissa(20)]
    x: [f64; 3],
    #[mantissa(20)]
    v: f64,
    #[mantissa(20)]
    spelled: f32,
    #[mantissa(20)]
    assigned: f64,
    #[mantissa(20)]
    #[rounding(truncate)]
    meant: f64,
    #[binary16]
    half: f64,
}

pub fn step(bodies: &mut [Body], other: &Body, dt: f64) {
    for body in bodies {
        for d in 0..3 {
            // CHECK-DAG: formats_drift.rs:[[#@LINE+1]]:{{.*}}'x' of 'Body' is accumulated
            body.x[d] += body.v * dt;
        }
        // CHECK-DAG: formats_drift.rs:[[#@LINE+1]]:{{.*}}'spelled' of 'Body' is accumulated
        body.spelled = 0.5 + body.spelled;
        body.assigned = other.assigned + dt;
        body.meant += dt;
        body.half += dt;
    }
}

pub fn slow(body: &mut Body, dt: f64) {
    // CHECK-DAG: formats_drift.rs:[[#@LINE+1]]:{{.*}}'v' of 'Body' is accumulated
    body.v -= dt;
    body.v -= dt;
}
