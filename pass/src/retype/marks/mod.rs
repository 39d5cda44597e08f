//! Finds out which fields of which struct types are to be packed, and how.

mod annotations;
mod listed;
mod meaning;
mod rebuild;
mod typing;

use std::collections::BTreeMap;

use indexmap::IndexMap;
use tightpack_layout::Written;

pub use listed::forget_linked;

use super::{
    graph::Graph,
    refusal::{Refusal, UNOPTIMISED},
};
use crate::{
    diagnostics::Site,
    llvm::{Module, Type, Value},
};

/// What `pack` means for a field.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Request {
    Bool,
    /// Distinct values in ascending order.
    Enum(Vec<i128>),
}

/// All that is said about one field.
#[derive(Clone, Debug, Default)]
pub struct Mark {
    pub request: Option<Request>,
    /// All attributes but `pack`, which `request` stands for.
    pub attributes: Vec<Written<'static>>,
    pub name: Option<String>,
    /// The declaration, if annotations mark the field.
    pub site: Option<Site>,
    /// Whether only its accesses show it to be a bool, so that each load has to bear that out.
    pub is_guessed_bool: bool,
    /// Whether an annotation was put down to this field by its offset alone, which may be a mistake.
    pub is_inferred: bool,
}

/// A struct type, and the index of one of its fields.
pub type FieldOf = (Type, usize);

#[derive(Default)]
pub struct Marks {
    pub types: IndexMap<Type, BTreeMap<usize, Mark>>,
    /// Each annotation, with the field that it is on.
    pub annotations: Vec<(Value, FieldOf)>,
}

/// The name of a struct type in the source.
pub fn source_name(ty: Type) -> String {
    let name = ty.struct_name().unwrap_or_default();
    let bare = ["struct.", "class.", "union."].iter().find_map(|prefix| name.strip_prefix(prefix));
    without_number(bare.unwrap_or(&name)).into()
}

/// A type's name without the suffix by which LLVM tells types of one name apart.
fn without_number(name: &str) -> &str {
    match name.rsplit_once('.') {
        Some((stem, number)) if number.parse::<u64>().is_ok() => without_number(stem),
        _ => name,
    }
}

const CONTRADICTION: &str = "it is marked in two ways that contradict each other";

/// Sets one part of a mark, which may be said again but not differently.
fn agree<T: PartialEq>(part: &mut Option<T>, value: T) -> Result<(), String> {
    if part.as_ref().is_some_and(|old| *old != value) {
        return Err(CONTRADICTION.into());
    }
    *part = Some(value);
    Ok(())
}

impl Request {
    fn of_enum(mut values: Vec<i128>) -> Request {
        values.sort_unstable();
        values.dedup();
        Request::Enum(values)
    }
}

impl Mark {
    fn add(&mut self, written: Written<'static>) -> Result<(), String> {
        if self.attributes.iter().any(|it| it.contradicts(&written)) {
            return Err(CONTRADICTION.into());
        }
        if !self.attributes.contains(&written) {
            self.attributes.push(written);
        }
        Ok(())
    }

    /// The field with this index in the words of an error.
    pub fn describe(&self, field: usize) -> String {
        self.name.as_ref().map_or_else(|| format!("field {field}"), |name| format!("member '{name}'"))
    }

    /// Why the field cannot be packed, with the doubt that it is the annotated one.
    pub fn explain(&self, why: &str) -> String {
        match self.is_inferred {
            true => format!(
                "{why}. If this is optimised code, the annotation may belong to another field: {UNOPTIMISED}"
            ),
            false => why.into(),
        }
    }
}

impl Marks {
    fn of(&mut self, (ty, field): FieldOf) -> &mut Mark {
        self.types.entry(ty).or_default().entry(field).or_default()
    }
}

pub fn any(module: Module) -> bool {
    !annotations::all(module).is_empty() || listed::any(module)
}

pub fn read(graph: &Graph) -> Result<Marks, Refusal> {
    let mut marks = Marks::default();
    listed::read(graph.module, &mut marks)?;
    annotations::read(graph, &mut marks)?;
    listed::refuse_merged_types(graph.module, &marks)?;
    Ok(marks)
}

/// Removes the marks, so that a second run finds nothing to do.
pub fn erase(module: Module) {
    annotations::all(module).into_iter().for_each(|call| call.replace_and_erase(call.operand(0)));
    listed::erase(module);
}
