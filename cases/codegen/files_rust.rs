// Rust reads the golden file of C++ and writes the same one, packed and unpacked, and refuses what does not fit.

// RUN: CARGO_PROFILE_DEV_DEBUG=false cargo build --locked --quiet --manifest-path %S/../../Cargo.toml -p tightpack \
// RUN:   --features hdf5 --target-dir %t/../hdf5-%llvm --message-format=json-render-diagnostics > built
// RUN: { echo --edition=2024; echo -Ldependency=%t/../hdf5-%llvm/debug/deps; pkg-config --libs-only-L hdf5-serial | xargs -n 1; \
// RUN:   sed -nE 's/.*"filenames":\["([^"]*lib(tightpack|hdf5_metno)(-[0-9a-f]+)?\.rlib)".*/--extern=\2=\1/p' built; } > flags

// RUN: tightpack rustc @flags -Dwarnings %s -o packed && ./packed %S/files_inputs/golden.h5 | FileCheck %s
// RUN: /usr/bin/python3 %S/files_inputs/same.py new.h5 %S/files_inputs/golden.h5
// RUN: /usr/bin/python3 %S/files_inputs/same.py parts.h5 whole.h5
// RUN: /usr/bin/python3 %S/files_inputs/rewrite.py new.h5 foreign.h5 && ./packed foreign.h5
// RUN: tightpack layout --json %s $(cat flags) --crate-type=bin > cell.json
// RUN: PYTHONPATH=$(tightpack python-path) /usr/bin/python3 -B -c 'import tightpack; \
// RUN:   c = tightpack.Layouts.from_file("cell.json")["Dumped"].from_file("dumped.raw"); \
// RUN:   print(*(c[name].tolist() for name in ("id", "cell.mass", "cell.open", "parent")))' \
// RUN:   | grep -Fx '[[7, 8]] [0.5] [[False, True]] [1023]'
// RUN: rustc @flags -Dwarnings %s -o unpacked && ./unpacked %S/files_inputs/golden.h5

use hdf5_metno::{File, Result};
use tightpack::{
    hdf5::{self, Members},
    new,
};

#[derive(Clone, Copy, Debug, Default, PartialEq, tightpack::Pack)]
#[repr(u8)]
enum Phase {
    #[default]
    Solid = 1,
    Fluid = 4,
    Gas = 9,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, tightpack::Pack)]
struct Vec2<T> {
    x: T,
    y: T,
}

#[tightpack::packed]
#[derive(Clone, Copy, Debug, Default, PartialEq)]
struct Cell {
    #[mantissa(23)]
    mass: f64,
    #[pack]
    open: [bool; 2],
}

#[tightpack::packed]
#[derive(Clone, Debug, Default, PartialEq)]
struct Body<Id> {
    id: Id,
    #[pack_range(0, 1022)]
    parent: Option<u32>,
    inner: Cell,
    cells: [Cell; 2],
    #[mantissa(23)]
    #[atomic]
    x: [f64; 3],
    #[fixed(-4.0, 4.0, 20)]
    v: Vec2<f64>,
    #[binary16]
    h: f32,
    #[pack_range(-4, 3)]
    level: i32,
    #[pack]
    phase: Phase,
}

fn bodies(range: std::ops::Range<u32>) -> Vec<Body<u64>> {
    let third = f64::from((1 << 25) / 3) / f64::from(1 << 25);
    let cell = |mass, open| new!(Cell { mass, open });
    let body = |i: u32| {
        new!(Body::<_> {
            id: 1000 + u64::from(i),
            parent: (i % 1024).checked_sub(1),
            inner: cell(third, [i % 2 == 0, true]),
            cells: [cell(1.0, [false, i % 3 == 0]), cell((i % 50).into(), [true, false])],
            x: [third, f64::from(i % 100) * 0.5, -third],
            v: Vec2 { x: f64::from(i % 16) * 0.25 - 2.0, y: 0.125 },
            h: (i % 64) as f32 / 8.0,
            level: i as i32 % 8 - 4,
            phase: if i % 2 == 1 { Phase::Gas } else { Phase::Fluid },
        })
    };
    range.map(body).collect()
}

fn ranges() -> Result<()> {
    let (parts, all) = (File::create("parts.h5")?, bodies(0..33000));
    hdf5::write(&*File::create("whole.h5")?, "step/gas", &all)?;
    for range in [16500..33000, 0..7, 7..16500] {
        Members::ALL.write_range(&parts, "step/gas", all.len(), range.start, &all[range])?;
    }
    let mut some = vec![Body::default(); 1000];
    Members::only(&["inner", "level"]).read_range(&parts, "step/gas", 16001, &mut some)?;
    assert!(some[999].level == all[17000].level && some[0].inner == all[16001].inner && some[0].id == 0);
    Members::ALL.read_range(&parts, "step/gas", 16001, &mut some)?;
    assert_eq!(some, all[16001..17001]);
    Ok(())
}

#[tightpack::packed]
#[derive(Clone, Copy, Default)]
struct Floats(#[binary16] f64, #[mantissa(5)] f32, f64);

/// Subnormals, infinities and NaNs come back with their bits.
fn floats(file: &File) -> Result<()> {
    let values = [-0.0, 6e-8, -3e-6, 65504.0, 1e-42, f64::NEG_INFINITY, f64::from_bits(0xfffc << 48)];
    let (written, mut read) = (values.map(|it| Floats(it, it as f32, it)), [Floats::default(); 7]);
    hdf5::write(file, "floats", &written)?;
    hdf5::read(file, "floats", &mut read)?;
    let bits = |it: Floats| (it.0.to_bits(), it.1.to_bits(), it.2.to_bits());
    assert_eq!(written.map(bits), read.map(bits));
    let by_hdf5 = file.dataset("floats/0")?.read_raw::<f64>()?;
    assert_eq!(by_hdf5[..6], written.map(|it| it.0)[..6]);
    Ok(())
}

#[tightpack::packed]
#[derive(Clone, Default)]
struct Written {
    first: i32,
    count: i32,
    large: f64,
    code: u32,
    index: Option<u64>,
    label: String,
}

/// Reads a record with this member, which must fail in a packed build, and must then change nothing.
macro_rules! fails {
    ($file:expr, $count:expr, $($member:tt)+) => {{
        #[tightpack::packed]
        #[derive(Clone, Debug, Default, PartialEq)]
        struct Record { #[pack_range(0, 7)] first: i32, $($member)+ }
        let mut records = vec![Record::default(); $count];
        if let Err(error) = hdf5::read($file, "g", &mut records) {
            assert_eq!(records, vec![Record::default(); $count]);
            println!("{error}");
        }
    }};
}

fn errors(file: &File) -> Result<()> {
    let mut written = vec![new!(Written { first: 7, count: 1, ..Default::default() }); 2];
    written[1] =
        new!(Written { count: 6, large: 1e39, code: 0xd800, index: Some(u64::MAX), ..Default::default() });
    // CHECK: member 'label' is not a number
    // CHECK-NEXT: has no member 'labels'
    // CHECK-NEXT: member 'index' of 'h' cannot be written
    println!("{}", hdf5::write(file, "g", &written).unwrap_err());
    println!("{}", Members::only(&["labels"]).write(file, "g", &written).unwrap_err());
    println!("{}", Members::only(&["index"]).write(file, "h", &written).unwrap_err());
    Members::only(&["first", "count", "large", "code"]).write(file, "g", &written)?;
    // CHECK-NEXT: member 'first' of 'g' is in the file already
    println!("{}", Members::only(&["first"]).write(file, "g", &written).unwrap_err());

    // CHECK-NEXT: member 'absent' of 'g' is missing in the file
    // CHECK-NEXT: member 'count' of 'g' has another shape in the file
    // CHECK-NEXT: member 'first' of 'g' has 2 records in the file, not 3
    // CHECK-NEXT: member 'large' of 'g' has a type in the file that does not convert to its own
    fails!(file, 2, absent: i32);
    fails!(file, 2, count: [i32; 2]);
    fails!(file, 3, count: i32);
    fails!(file, 2, large: i64);
    // CHECK-NEXT: member 'count' of 'g' cannot hold the value of record 1 in the file
    // CHECK-COUNT-3: member 'count' of 'g' cannot hold
    fails!(file, 2, #[pack_range(0, 5)] count: i32);
    fails!(file, 2, #[pack_range(0, 5)] count: Option<u8>);
    fails!(file, 2, count: Phase);
    fails!(file, 2, count: bool);
    // CHECK-COUNT-2: member 'large' of 'g' cannot hold
    // CHECK-NEXT: member 'code' of 'g' cannot hold
    fails!(file, 2, #[binary16] large: f64);
    fails!(file, 2, large: f32);
    fails!(file, 2, code: char);
    Ok(())
}

#[tightpack::packed]
#[derive(Clone, Default)]
struct Coarse {
    #[mantissa(12)]
    x: [f32; 3],
}

#[tightpack::packed]
#[repr(C)]
struct Dumped {
    id: [u8; 2],
    cell: Cell,
    #[pack_range(0, 1022)]
    parent: Option<u32>,
}

fn dump() {
    let record =
        new!(Dumped { id: [7, 8], cell: new!(Cell { mass: 0.5, open: [false, true] }), parent: None });
    if tightpack::is_packed!() {
        // SAFETY: the packed record is all bytes, and has no padding.
        let bytes =
            unsafe { std::slice::from_raw_parts((&raw const record).cast::<u8>(), size_of::<Dumped>()) };
        std::fs::write("dumped.raw", bytes).expect("the folder is ours");
    }
}

fn main() -> Result<()> {
    dump();
    let golden = File::open(std::env::args().nth(1).expect("a file to read"))?;
    let mut all = vec![Body::default(); hdf5::count(&golden, "step/gas")?];
    hdf5::read(&golden, "step/gas", &mut all)?;
    assert_eq!(all, bodies(0..100));
    let mut coarse = vec![Coarse::default(); 100];
    hdf5::read(&golden, "step/gas", &mut coarse)?;
    assert_eq!(
        coarse[99].x[0],
        if tightpack::is_packed!() { 5461.0 / 16384.0 } else { all[0].x[0].get() as f32 }
    );

    hdf5::write(&*File::create("new.h5")?, "step/gas", &all)?;
    ranges()?;
    let file = File::create("other.h5")?;
    floats(&file)?;
    errors(&file)
}
