// Each format has the same bytes in Rust, C99 and C++, as a constant and at run time, dithered ones too.
// RUN: %rustc -O %s -o rust && ./rust > expected
// RUN: strict='-Wall -Wextra -pedantic -Werror' cell=%S/formats_inputs/cell.c; \
// RUN:   tightpack cc -std=c99 $strict $cell; ./a.out | diff - expected; \
// RUN:   tightpack c++ -x c++ -std=c++11 -O3 -march=native $strict $cell; ./a.out | diff - expected; \
// RUN:   gcc -std=c99 $strict -I%S/../../runtime-c $cell; ./a.out | wc -l | grep -x 21

#[tightpack::packed]
#[repr(C)]
struct Cell {
    #[periodic(0, 1, 32)]
    x: [f64; 2],
    #[fixed(-4.0, 4.0, 20)]
    #[rounding(dithered)]
    v: f64,
    #[mantissa(10)]
    #[exponent(-20, 9)]
    #[nonnegative]
    rho: f64,
    #[binary32]
    mass: f64,
    #[binary16]
    #[rounding(dithered)]
    heat: [f32; 2],
    #[bfloat16]
    flux: f32,
    #[periodic(-0.1, 359.9, 12)]
    angle: f32,
    #[pack_range(0, 1022)]
    #[also(-1)]
    parent: i32,
}

const FIRST: Cell = tightpack::constant!(Cell {
    x: [-0.25, 1.1],
    v: -0.1,
    rho: 3e-7,
    mass: 0.1,
    heat: [0.1, -7e4],
    flux: 0.1,
    angle: -90.0,
    parent: -1
});

fn show(cell: &Cell) {
    // SAFETY: the record is one array of bytes.
    let bytes = unsafe { std::slice::from_raw_parts((&raw const *cell).cast::<u8>(), size_of::<Cell>()) };
    println!("{}", String::from_iter(bytes.iter().map(|byte| format!("{byte:02x}"))));
}

fn main() {
    show(&FIRST);
    for step in 0..20 {
        let value = f64::from(step) / 7.0 - 1.0;
        tightpack::dither!(step as u64);
        show(&tightpack::new!(Cell {
            x: [value; 2],
            v: value,
            rho: value,
            mass: value,
            heat: [value as f32; 2],
            flux: value as f32,
            angle: value as f32,
            parent: step - 1
        }));
    }
}
