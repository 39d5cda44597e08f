//! A model of memory that says which loads may see which stored pointers.
//!
//! Objects that one pointer may point to form a *region*, and the places in it that hold pointers are *cells*.
//! Both only ever merge, as in Steensgaard's analysis, so the work is close to linear. A region that is indexed
//! as an array has a period, and offsets count modulo that.

use std::{collections::BTreeMap, mem};

use super::numbers::gcd;
use crate::llvm::Value;

/// A byte in a region.
#[derive(Clone, Copy, Debug)]
pub struct Place {
    region: usize,
    offset: i64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Cell(usize);

struct Region {
    /// Where this region starts in the one that it was merged into.
    parent: Option<Place>,
    period: i64,
    /// Disjoint ranges of offsets, by their start.
    spans: BTreeMap<i64, (i64, Cell)>,
    /// What lets code that the pass cannot see reach the region.
    leak: Option<Value>,
}

struct Contents {
    parent: Cell,
    target: Place,
    /// What reads or writes the cell in a way that the pass cannot follow.
    leak: Option<Value>,
}

#[derive(Default)]
pub struct Regions {
    regions: Vec<Region>,
    cells: Vec<Contents>,
    /// Places that are yet to be made one.
    pending: Vec<(Place, Place)>,
}

impl Place {
    pub fn plus(self, bytes: i64) -> Place {
        Place { offset: self.offset.wrapping_add(bytes), ..self }
    }
}

impl Regions {
    pub fn fresh(&mut self) -> Place {
        self.regions.push(Region { parent: None, period: 0, spans: BTreeMap::new(), leak: None });
        Place { region: self.regions.len() - 1, offset: 0 }
    }

    fn resolve(&mut self, mut place: Place) -> Place {
        while let Some(mut parent) = self.regions[place.region].parent {
            if let Some(grandparent) = self.regions[parent.region].parent {
                parent = grandparent.plus(parent.offset);
                self.regions[place.region].parent = Some(parent);
            }
            place = parent.plus(place.offset);
        }
        place
    }

    /// The one cell that stands for all that were merged with `cell`.
    pub fn representative(&mut self, mut cell: Cell) -> Cell {
        while self.cells[cell.0].parent != cell {
            self.cells[cell.0].parent = self.cells[self.cells[cell.0].parent.0].parent;
            cell = self.cells[cell.0].parent;
        }
        cell
    }

    pub fn join(&mut self, a: Cell, b: Cell) {
        let (a, b) = (self.representative(a), self.representative(b));
        if a != b {
            self.cells[b.0].parent = a;
            self.cells[a.0].leak = self.cells[a.0].leak.or(self.cells[b.0].leak);
            self.pending.push((self.cells[a.0].target, self.cells[b.0].target));
        }
    }

    fn insert_range(&mut self, region: usize, mut start: i64, mut end: i64, cell: Cell) {
        while let Some((&from, &(to, other))) = self.regions[region].spans.range(..end).next_back() {
            if to <= start {
                break;
            }
            self.regions[region].spans.remove(&from);
            self.join(other, cell);
            (start, end) = (start.min(from), end.max(to));
        }
        self.regions[region].spans.insert(start, (end, cell));
    }

    fn insert(&mut self, region: usize, start: i64, length: i64, cell: Cell) {
        let period = self.regions[region].period;
        if period == 0 {
            return self.insert_range(region, start, start.saturating_add(length), cell);
        }
        let start = start.rem_euclid(period);
        let end = start.saturating_add(length.min(period));
        self.insert_range(region, start, end.min(period), cell);
        if end > period {
            self.insert_range(region, 0, end - period, cell);
        }
    }

    /// The cell of `length` bytes at `place`.
    pub fn cell(&mut self, place: Place, length: i64) -> Cell {
        let (place, target, cell) = (self.resolve(place), self.fresh(), Cell(self.cells.len()));
        self.cells.push(Contents { parent: cell, target, leak: None });
        self.insert(place.region, place.offset, length.max(1), cell);
        cell
    }

    /// Where the pointers in `cell` point.
    pub fn target(&self, cell: Cell) -> Place {
        self.cells[cell.0].target
    }

    /// Notes that a pointer to `place` may be off by any multiple of `stride`.
    pub fn repeat(&mut self, place: Place, stride: i64) {
        let region = self.resolve(place).region;
        let period = gcd(self.regions[region].period, stride);
        if mem::replace(&mut self.regions[region].period, period) != period {
            for (start, (end, cell)) in mem::take(&mut self.regions[region].spans) {
                self.insert(region, start, end.saturating_sub(start), cell);
            }
        }
    }

    pub fn unify(&mut self, a: Place, b: Place) {
        self.pending.push((a, b));
    }

    fn merge(&mut self, a: Place, b: Place) {
        let (mut kept, mut gone) = (self.resolve(a), self.resolve(b));
        if kept.region == gone.region {
            return self.repeat(kept, kept.offset.wrapping_sub(gone.offset));
        }
        if self.regions[kept.region].spans.len() < self.regions[gone.region].spans.len() {
            mem::swap(&mut kept, &mut gone);
        }
        let start = kept.plus(gone.offset.wrapping_neg());
        let merged = &mut self.regions[gone.region];
        merged.parent = Some(start);
        let (period, spans, leak) = (merged.period, mem::take(&mut merged.spans), merged.leak);
        leak.inspect(|&culprit| self.leak(kept, culprit));
        self.repeat(kept, period);
        for (from, (to, cell)) in spans {
            self.insert(kept.region, from.wrapping_add(start.offset), to.saturating_sub(from), cell);
        }
    }

    pub fn leak(&mut self, place: Place, culprit: Value) {
        let region = self.resolve(place).region;
        self.regions[region].leak.get_or_insert(culprit);
    }

    pub fn leak_cell(&mut self, cell: Cell, culprit: Value) {
        let cell = self.representative(cell);
        self.cells[cell.0].leak.get_or_insert(culprit);
    }

    pub fn merge_pending(&mut self) {
        while let Some((a, b)) = self.pending.pop() {
            self.merge(a, b);
        }
    }

    /// The period of the region of `place`, and the representatives of its cells.
    pub fn contents(&mut self, place: Place) -> (i64, Vec<Cell>) {
        let region = self.resolve(place).region;
        let cells: Vec<_> = self.regions[region].spans.values().map(|&(_, cell)| cell).collect();
        (self.regions[region].period, cells.into_iter().map(|cell| self.representative(cell)).collect())
    }

    /// Carries out the merges, and lets each leak spread to all that can be reached from it.
    pub fn settle(&mut self) {
        self.merge_pending();
        let cells = self.cells.iter().filter_map(|cell| Some((cell.target, cell.leak?)));
        let regions = self.regions.iter().enumerate();
        let regions = regions.filter_map(|(region, it)| Some((Place { region, offset: 0 }, it.leak?)));
        let mut leaked: Vec<_> = cells.chain(regions).collect();
        while let Some((place, culprit)) = leaked.pop() {
            let region = self.resolve(place).region;
            for (_, cell) in mem::take(&mut self.regions[region].spans).into_values() {
                self.leak_cell(cell, culprit);
                leaked.push((self.target(cell), culprit));
            }
        }
    }

    /// Why the pass cannot see all that is done with the pointers in a representative cell.
    pub fn leak_of(&self, cell: Cell) -> Option<Value> {
        self.cells[cell.0].leak
    }
}
