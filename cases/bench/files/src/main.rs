//! Times writing and reading the records of `../files.c`, and the same columns as plain arrays.

use std::{fs, time::Instant};

use hdf5_metno::{File, H5Type, Result};
use tightpack::{Column, column_of, hdf5, new};

const COUNT: usize = 2_000_000;
const PATH: &str = "bodies.h5";

#[tightpack::packed]
struct Body {
    id: u64,
    #[periodic(0.0, 1.0, 32)]
    x: [f64; 3],
    #[mantissa(23)]
    v: [f64; 3],
    #[mantissa(12)]
    mass: f32,
    #[binary16]
    h: f64,
    #[mantissa(10)]
    #[exponent(-20, 9)]
    #[nonnegative]
    rho: f64,
    #[pack_range(0, 63)]
    level: i32,
    #[pack]
    alive: bool,
}

type Writer = Box<dyn Fn(&File) -> Result<()>>;

fn plain<T: H5Type + Clone + Default>(column: Column<Body, T>, bodies: &[Body]) -> Writer {
    let mut values = vec![T::default(); bodies.len()];
    column.gather(bodies, &mut values);
    Box::new(move |file| {
        file.new_dataset::<T>().shape(values.len()).create(column.name())?.write_raw(&values)
    })
}

fn nanoseconds(work: impl FnOnce() -> Result<()>) -> Result<f64> {
    let start = Instant::now();
    work()?;
    Ok(start.elapsed().as_secs_f64() * 1e9 / COUNT as f64)
}

fn main() -> Result<()> {
    let body = |i: usize| {
        let a = (i * 2_654_435_761 % 1_000_003) as f64 / 1_000_003.0;
        let (x, v, level) = ([a, a * a, 1.0 - a], [a - 0.5, 3.0 * a, -a], (i % 64) as i32);
        new!(Body { id: i as u64, x, v, mass: a as f32, h: a + 1.0, rho: 9.0 * a, level, alive: i % 3 == 0 })
    };
    let mut bodies: Vec<_> = (0..COUNT).map(body).collect();
    macro_rules! columns {
        ($($member:ident)+) => { [$(plain(column_of!(Body, $member), &bodies)),+] };
    }
    let columns = columns!(id x v mass h rho level alive);
    let mut times = [const { Vec::new() }; 3];
    for _ in 0..9 {
        times[0].push(nanoseconds(|| hdf5::write(&*File::create_excl(PATH)?, "gas", &bodies))?);
        times[1].push(nanoseconds(|| hdf5::read(&*File::open(PATH)?, "gas", &mut bodies))?);
        fs::remove_file(PATH).expect("the file is ours");
        times[2].push(nanoseconds(|| {
            let file = File::create_excl(PATH)?;
            columns.iter().try_for_each(|write| write(&file))
        })?);
        fs::remove_file(PATH).expect("the file is ours");
    }
    let [write, read, plain] = times.map(|mut times| {
        times.sort_by(f64::total_cmp);
        times[times.len() / 2]
    });
    println!("write: {write:.1} ns a record, plain arrays {plain:.1}\nread: {read:.1} ns a record");
    Ok(())
}
