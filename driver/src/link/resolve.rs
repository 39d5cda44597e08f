//! Works out what the linker will do: which members it takes from archives, and which definition each symbol gets.
//!
//! Only the choice of modules to merge rests on this. A deferred member that is missed here fails the link.

use std::collections::{HashMap, VecDeque};

use super::{
    arguments::Line,
    inputs::Inputs,
    symbols::{Strength, Symbols},
};

pub struct Resolution {
    symbols: Vec<Symbols>,
    /// The units that are linked, in the order in which they are taken, each with the input that it comes from.
    pub taken: Vec<(usize, usize)>,
    definitions: HashMap<String, (usize, Strength)>,
}

impl Resolution {
    /// Takes a unit, and adds what it needs to `open`.
    fn take(&mut self, (unit, input): (usize, usize), is_taken: &mut [bool], open: &mut VecDeque<String>) {
        if std::mem::replace(&mut is_taken[unit], true) {
            return;
        }
        self.taken.push((unit, input));
        for (name, strength) in &self.symbols[unit].defined {
            if self.definitions.get(name).is_none_or(|(_, known)| strength > known) {
                self.definitions.insert(name.clone(), (unit, *strength));
            }
        }
        open.extend(
            self.symbols[unit].undefined.iter().filter(|(_, is_weak)| !is_weak).map(|it| it.0.clone()),
        );
    }

    pub fn new(line: &Line, inputs: &Inputs, symbols: Vec<Symbols>) -> Resolution {
        let mut this = Resolution { symbols, taken: Vec::new(), definitions: HashMap::new() };
        let is_taken = &mut vec![false; inputs.units.len()];
        let wrappers = line.wrapped.iter().map(|name| format!("__wrap_{name}"));
        let (mut open, mut missing) =
            (VecDeque::from_iter(line.roots.iter().cloned().chain(wrappers)), Vec::new());
        // The first member in reach that defines each symbol.
        let (mut offers, mut group) = (HashMap::new(), None);
        for (number, (input, units)) in line.inputs.iter().zip(&inputs.of_input).enumerate() {
            if !line.looks_back && !input.state.is_lazy && (group.is_none() || group != input.state.group) {
                offers.clear();
            }
            group = input.state.group;
            for unit in units.clone() {
                if input.state.is_whole || inputs.units[unit].member.is_none() && !input.state.is_lazy {
                    this.take((unit, number), is_taken, &mut open);
                    continue;
                }
                for (name, _) in &this.symbols[unit].defined {
                    offers.entry(name.clone()).or_insert((unit, number));
                }
                open.extend(missing.drain(..));
            }
            while let Some(name) = open.pop_front() {
                match offers.get(&name) {
                    _ if this.definitions.contains_key(&name) => {}
                    Some(&member) => this.take(member, is_taken, &mut open),
                    None => missing.push(name),
                }
            }
        }
        this
    }

    /// The unit whose definition of a symbol the linker uses.
    pub fn definer(&self, symbol: &str) -> Option<usize> {
        self.definitions.get(symbol).map(|&(unit, _)| unit)
    }

    /// The units that are linked, and refer to one of `symbols` without defining it.
    pub fn users(&self, symbols: &[String]) -> impl Iterator<Item = usize> {
        let units = self.taken.iter().map(|&(unit, _)| unit).filter(|_| !symbols.is_empty());
        units.filter(|&unit| self.symbols[unit].undefined.iter().any(|(name, _)| symbols.contains(name)))
    }
}
