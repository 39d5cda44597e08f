//! The Rust side of the protocol in `serve.hpp`.

use std::{hint::black_box, io};

pub type Kernel<Record> = fn(&mut [Record], f64);

unsafe extern "C" {
    fn clock_gettime(clock: i32, time: &mut [i64; 2]) -> i32;
}

fn nanoseconds() -> f64 {
    const THREAD_CPU_TIME: i32 = 3;
    let mut time = [0; 2];
    // SAFETY: on 64-bit Linux, a `timespec` is two such integers.
    assert_eq!(unsafe { clock_gettime(THREAD_CPU_TIME, &mut time) }, 0);
    time[0] as f64 * 1e9 + time[1] as f64
}

pub fn serve<Record>(
    kernels: &[(&str, Kernel<Record>)],
    make: fn(usize) -> Record,
    values: fn(&Record) -> Vec<f64>,
) {
    let (mut records, mut step, mut last) = (Vec::new(), 0.0, String::new());
    for request in io::stdin().lines().map(Result::unwrap) {
        let [question, name, count, sweeps] =
            request.split_whitespace().collect::<Vec<_>>().try_into().unwrap();
        let (count, sweeps): (usize, usize) = (count.parse().unwrap(), sweeps.parse().unwrap());
        if request != last {
            step = 0.125;
            records.clear();
            records.extend((0..count).map(make));
        }
        let kernel = black_box(kernels.iter().find(|kernel| kernel.0 == name).unwrap().1);
        let start = nanoseconds();
        for _ in 0..sweeps {
            kernel(&mut records, step);
            step = -step;
        }
        if question == "time" {
            println!("{}", (nanoseconds() - start) / (count * sweeps) as f64);
        } else {
            print!("{}", size_of::<Record>());
            records.iter().flat_map(values).for_each(|value| print!(" {value}"));
            println!();
        }
        last = request;
    }
}
