//! Reads each pointer as a root and an offset, through `getelementptr` and annotations.
//!
//! Typed, byte-offset and constant-folded steps all come out in the same form. The types that they name are
//! kept as evidence of which field was meant.

use std::{cell::RefCell, collections::HashMap, rc::Rc};

use crate::llvm::{Module, Opcode, Type, Value};

/// Older selections are forgotten, which only takes evidence away.
const MAX_SELECTIONS: usize = 12;

/// An index that is known only at run time, and its stride in bytes.
pub type Term = (Value, i64);

/// A step that names the part that it leads into.
#[derive(Clone, Copy, Debug)]
pub struct Selection {
    /// The constant offset of the part from the root.
    pub start: i64,
    pub ty: Type,
    /// How many terms came before the part was named.
    pub earlier_terms: usize,
    /// The struct of which it was named as a field, and the index of that field.
    pub owner: Option<(Type, usize)>,
}

#[derive(Clone, Debug)]
pub struct Address {
    pub root: Value,
    pub constant: i64,
    pub terms: Vec<Term>,
    pub selections: Vec<Selection>,
    /// The constant offset at which the pointer last went through an annotation.
    pub annotated: Option<i64>,
    pub in_bounds: bool,
}

pub struct Addresses {
    module: Module,
    known: RefCell<HashMap<Value, Rc<Address>>>,
}

pub fn size(module: Module, ty: Type) -> i64 {
    module.size_of(ty).0 as i64
}

pub fn is_annotation(value: Value) -> bool {
    value.is_call() && value.callee_name().starts_with("llvm.ptr.annotation")
}

/// Whether `value` only moves or relabels the pointer that is its first operand.
pub fn is_step(value: Value) -> bool {
    let is_offset = value.has_opcode(Opcode::LLVMGetElementPtr) && value.indexed_type().has_fixed_size();
    value.ty().is_pointer() && (is_offset || is_annotation(value))
}

impl Address {
    pub fn of_root(root: Value) -> Address {
        Address { root, constant: 0, terms: vec![], selections: vec![], annotated: None, in_bounds: true }
    }

    fn select(&mut self, ty: Type, owner: Option<(Type, usize)>) {
        self.selections.push(Selection { start: self.constant, ty, earlier_terms: self.terms.len(), owner });
    }

    fn stepped(mut self, module: Module, step: Value) -> Address {
        let mut ty = step.indexed_type().array(0);
        for (number, index) in step.operands().skip(1).enumerate() {
            let known = index.integer();
            let inner = ty.element(known.unwrap_or(0) as u64);
            if let (Some(field), true) = (known, ty.is_struct()) {
                self.constant = self.constant.wrapping_add(module.field_offset(ty, field as u64).0 as i64);
                self.select(inner, Some((ty, field as usize)));
            } else if let Some(count) = known {
                self.constant = self.constant.wrapping_add(count.wrapping_mul(size(module, inner)));
            } else if size(module, inner) != 0 {
                self.terms.push((index, size(module, inner)));
            }
            if number == 0 && known == Some(0) && inner.is_aggregate() {
                self.select(inner, None);
            }
            ty = inner;
        }
        let constant = self.constant;
        self.selections
            .retain(|part| (0..=size(module, part.ty)).contains(&constant.wrapping_sub(part.start)));
        self.selections.drain(..self.selections.len().saturating_sub(MAX_SELECTIONS));
        self.in_bounds &= step.is_in_bounds();
        self
    }
}

impl Addresses {
    pub fn new(module: Module) -> Addresses {
        Addresses { module, known: RefCell::default() }
    }

    pub fn of(&self, pointer: Value) -> Rc<Address> {
        let mut known = self.known.borrow_mut();
        let (mut steps, mut value) = (Vec::new(), pointer);
        while !known.contains_key(&value) && is_step(value) {
            steps.push(value);
            value = value.operand(0);
        }
        let mut address = known.get(&value).cloned().unwrap_or_else(|| Rc::new(Address::of_root(value)));
        for step in steps.into_iter().rev() {
            let before = Address::clone(&address);
            address = Rc::new(match step.is_call() {
                true => Address { annotated: Some(before.constant), ..before },
                false => before.stepped(self.module, step),
            });
            known.insert(step, address.clone());
        }
        address
    }
}
