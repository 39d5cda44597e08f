//! The kernels of `integers.cpp` in Rust: `integers tightpack`, `integers modular-bitfield` or `integers bilge`.

#[path = "../../serve.rs"]
mod serve;

use std::{env, hint::black_box};

/// What the kernels need of a cell. The values that they store are in range.
trait Fields: Default {
    fn get(&self) -> (u32, bool, u32);
    fn advance(&mut self, count: u32, refined: bool);
    fn place(&mut self, level: u32, owner: u32);
}

mod annotated {
    #[rustfmt::skip]
    #[tightpack::packed]
    #[derive(Default)]
    pub struct Cell {
        #[pack_range(0, 63)] level: u32,
        #[pack] refined: bool,
        #[pack_range(0, 8191)] count: u32,
        #[pack_range(0, 4095)] owner: u32,
    }

    impl super::Fields for Cell {
        fn get(&self) -> (u32, bool, u32) {
            (self.level, self.refined, self.count)
        }
        fn advance(&mut self, count: u32, refined: bool) {
            (self.count, self.refined) = (count, refined);
        }
        fn place(&mut self, level: u32, owner: u32) {
            (self.level, self.owner) = (level, owner);
        }
    }
}

mod modular {
    #![allow(dead_code)]
    use modular_bitfield::prelude::*;

    #[bitfield]
    #[derive(Default)]
    pub struct Cell {
        level: B6,
        refined: bool,
        count: B13,
        owner: B12,
    }

    impl super::Fields for Cell {
        fn get(&self) -> (u32, bool, u32) {
            (self.level().into(), self.refined(), self.count().into())
        }
        fn advance(&mut self, count: u32, refined: bool) {
            self.set_count(count as u16);
            self.set_refined(refined);
        }
        fn place(&mut self, level: u32, owner: u32) {
            self.set_level(level as u8);
            self.set_owner(owner as u16);
        }
    }
}

mod bilged {
    use bilge::prelude::*;

    #[bitsize(32)]
    #[derive(DefaultBits, FromBits)]
    pub struct Cell {
        level: u6,
        refined: bool,
        count: u13,
        owner: u12,
    }

    impl super::Fields for Cell {
        fn get(&self) -> (u32, bool, u32) {
            (self.level().value().into(), self.refined(), self.count().value().into())
        }
        fn advance(&mut self, count: u32, refined: bool) {
            self.set_count(u13::new(count as u16));
            self.set_refined(refined);
        }
        fn place(&mut self, level: u32, owner: u32) {
            self.set_level(u6::new(level as u8));
            self.set_owner(u12::new(owner as u16));
        }
    }
}

fn read<Cell: Fields>(cells: &mut [Cell], _: f64) {
    let terms =
        cells.iter().map(Cell::get).map(|(level, refined, count)| if refined { level } else { count });
    black_box(terms.fold(0, u32::wrapping_add));
}

fn update<Cell: Fields>(cells: &mut [Cell], _: f64) {
    for cell in cells {
        let (level, refined, count) = cell.get();
        cell.advance((count + level) % 8192, !refined);
    }
}

fn fill<Cell: Fields>(cell: &mut Cell, number: u32) {
    cell.place(number % 64, number / 2 % 4096);
    cell.advance(number % 8192, number & 64 != 0);
}

fn write<Cell: Fields>(cells: &mut [Cell], _: f64) {
    for (number, cell) in (0..).zip(cells) {
        fill(cell, number);
    }
}

fn make<Cell: Fields>(number: usize) -> Cell {
    let mut cell = Cell::default();
    fill(&mut cell, number as u32 + 100);
    cell
}

fn values<Cell: Fields>(cell: &Cell) -> Vec<f64> {
    let (level, refined, count) = cell.get();
    vec![level.into(), refined.into(), count.into()]
}

fn run<Cell: Fields>() {
    assert_eq!(size_of::<Cell>(), 4);
    serve::serve::<Cell>(&[("read", read), ("update", update), ("write", write)], make, values);
}

fn main() {
    match env::args().nth(1).as_deref() {
        Some("tightpack") => run::<annotated::Cell>(),
        Some("modular-bitfield") => run::<modular::Cell>(),
        Some("bilge") => run::<bilged::Cell>(),
        _ => panic!("name tightpack, modular-bitfield or bilge"),
    }
}
