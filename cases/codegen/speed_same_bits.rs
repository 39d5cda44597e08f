// Optimised loops give the bits of unoptimised ones: at several widths, with records that alias, and with counts on
// both sides of the buffers' limits. The remarks show that the stages did their work.

// RUN: %rustc -Copt-level=0 %s -o slow && ./slow > expected
// RUN: %rustc -Copt-level=3 -Ctarget-cpu=native -Ccodegen-units=1 -g -Cremark=tightpack %s -o fast 2> remarks
// RUN: ./fast | diff expected -
// Without AVX-512, other stages apply.
// RUN: %rustc -Copt-level=3 -Ctarget-cpu=native -Ctarget-feature=-avx512f %s -o fast && ./fast | diff expected -
// RUN: FileCheck %s < remarks

// CHECK-DAG: once for the loop around this one
// CHECK-DAG: packed floats kept in registers
// CHECK-DAG: split off the sums
// CHECK-DAG: prefetching records
// CHECK-DAG: unrolled the loop over 24 packed elements

use std::hash::{DefaultHasher, Hash, Hasher};

macro_rules! trial {
    ($name:ident, $float:ty, $bits:literal) => {
        mod $name {
            use super::*;

    #[rustfmt::skip]
            #[tightpack::packed]
            #[derive(Clone, Copy, Default)]
            struct Body {
                x: $float,
                #[pack_range(0, 20)] tag: u8,
                #[mantissa($bits)] mass: $float,
                #[mantissa($bits)] a: [$float; 2],
                #[mantissa($bits)] rho: $float,
                #[mantissa($bits)] rest: [$float; 24],
            }

            #[inline(always)]
            fn pull(x: $float, q: &Body) -> $float {
                q.mass / (q.rho * q.rho + 1.0) / ((x - q.x) * (x - q.x) + 0.5).sqrt() + <$float>::from(q.tag)
            }

            #[inline(never)]
            fn rewrite(all: &mut [Body]) {
                for p in all {
                    for k in 0..24 {
                        p.rest[k] = p.rest[k] * 0.7 + p.mass;
                    }
                    p.a[1] += p.rest[3] - p.rho;
                }
            }

            /// Stores values that no arithmetic has touched, signalling NaNs among them.
            #[inline(never)]
            fn overwrite(all: &mut [Body], values: [$float; 24]) {
                for p in all {
                    p.x += p.rest[9] + p.rest[10] + p.rest[11];
                    p.rest = values;
                    p.rest[5] = p.rest[6] + p.rho;
                }
            }

            /// The two ranges may overlap. From `spoil` on, the outer loop writes what the inner one reads.
            #[inline(never)]
            unsafe fn pairs(targets: *mut Body, sources: *const Body, count: usize, spoil: usize) {
                for i in 0..count.min(12) {
                    let p = unsafe { targets.add(i) };
                    for j in 0..count {
                        let term = unsafe { pull((*p).x, &*sources.add(j)) };
                        let p = unsafe { &mut *p };
                        p.a[0] += term;
                        p.a[1] -= term * term;
                    }
                    let p = unsafe { &mut *p };
                    match i.checked_sub(spoil).map(|_| spoil % 3) {
                        Some(0) => p.rho = p.a[0] * 1e-3,
                        Some(1) => p.x += 0.25,
                        Some(_) => p.tag = (p.tag + 1) % 20,
                        None => p.rest[0] = p.a[1],
                    }
                }
            }

            /// The inner loop writes a member that it also reads.
            #[inline(never)]
            fn feed_back(all: &mut [Body]) {
                for i in 0..all.len().min(12) {
                    for j in 0..all.len() {
                        all[i].rho += pull(all[i].x, &all[j]) * 1e-2;
                    }
                }
            }

            /// Branches stay in the sum.
            #[inline(never)]
            fn near(all: &mut [Body]) {
                for i in 0..all.len().min(12) {
                    let (x, mut sum, mut count) = (all[i].x, 0.0, 0);
                    for q in all.iter() {
                        let distance = (q.x - x).abs() / q.rho;
                        if distance < q.mass {
                            sum += (distance + 1.0).sqrt() / (x + distance + 2.0);
                            count += 1;
                        }
                    }
                    (all[i].a[0], all[i].tag) = (sum, count as u8 % 20);
                }
            }

            /// Only the promise allows reading ahead of the condition, and past the call.
            #[inline(never)]
            fn promised(all: &mut [Body]) {
                for i in 0..all.len().min(12) {
                    // SAFETY: the loop changes only `a`, which the inner one does not read.
                    unsafe { tightpack::unpack_once!() };
                    let (x, mut sum) = (all[i].x, 0.0);
                    for (j, q) in all.iter().enumerate() {
                        if j != i {
                            sum += pull(x, q);
                        }
                    }
                    std::hint::black_box(&mut all[i]).a[1] = sum;
                }
            }

            fn digest(all: &[Body]) -> u64 {
                let mut hasher = DefaultHasher::new();
                for p in all {
                    let floats = [p.x, p.mass, p.rho].into_iter().chain(p.a).chain(p.rest);
                    floats.for_each(|it| (!it.is_nan()).then(|| it.to_bits()).hash(&mut hasher));
                    { p.tag }.hash(&mut hasher);
                }
                hasher.finish()
            }

            pub fn run() {
                let mut state = 1u64;
                let mut random = || {
                    state = state.wrapping_mul(6364136223846793005).wrapping_add(1);
                    (state >> 11) as $float / (1u64 << 53) as $float
                };
                for count in [0, 1, 7, 8, 9, 37, 64, 511, 512, 513] {
                    let mut all = vec![Body::default(); count + 3];
                    for p in &mut all {
                        (p.x, p.mass, p.rho, p.tag) = (random(), random(), random(), (random() * 20.0) as u8);
                        p.rest = [(); 24].map(|()| random() - 0.5);
                    }
                    let show = |kernel, all: &[Body]| {
                        println!("{} {kernel} {count} {:x}", module_path!(), digest(all))
                    };
                    for (target, source, spoil) in [(0, 0, 99), (0, 0, 3), (2, 0, 4), (0, 3, 5), (0, 3, 0)] {
                        let first = all.as_mut_ptr();
                        unsafe { pairs(first.add(target), first.add(source), count, spoil) };
                        show("pairs", &all);
                    }
                    let kernels: [(_, fn(&mut [Body])); 4] = [
                        ("near", near),
                        ("promised", promised),
                        ("feed back", feed_back),
                        ("rewrite", rewrite),
                    ];
                    for (name, kernel) in kernels {
                        kernel(&mut all[..count]);
                        show(name, &all);
                    }
                    let mut values = [(); 24].map(|()| random());
                    values[2] = <$float>::from_bits(<$float>::INFINITY.to_bits() + 1);
                    (values[7], values[12]) = (<$float>::NEG_INFINITY, -0.0);
                    overwrite(&mut all[..count], std::hint::black_box(values));
                    show("overwrite", &all);
                }
            }
        }
    };
}

trial!(double_10, f64, 10);
trial!(double_23, f64, 23);
trial!(double_47, f64, 47);
trial!(single_15, f32, 15);

fn main() {
    double_10::run();
    double_23::run();
    double_47::run();
    single_15::run();
}
