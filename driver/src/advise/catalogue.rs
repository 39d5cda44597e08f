//! The structs of a program as the pass describes them, and what `advise` can make of each.

use std::path::PathBuf;

use anyhow::{Context, Result};
use serde::Deserialize;
use tightpack_layout::crates::VECTORS;

use super::study::{Field, Record, Role};
use crate::{
    patch::{Copy, Needs, Structs},
    search::format::Scalar,
};

/// A struct of the user's with more floats than this holds several quantities.
const MAX_COMPONENTS: usize = 4;

#[derive(Clone, Deserialize)]
pub struct Type {
    pub name: String,
    scopes: Vec<String>,
    form: String,
    pub size: u64,
    file: Option<PathBuf>,
    line: Option<u32>,
    values: u64,
    parts: Vec<Part>,
}

#[derive(Clone, Deserialize)]
struct Part {
    name: String,
    file: Option<PathBuf>,
    line: Option<u32>,
    is_base: bool,
    is_bit_field: bool,
    offset: u64,
    size: u64,
    element: Type,
}

/// A struct that the probe knows by a key.
#[derive(Deserialize)]
pub struct Entry {
    pub key: u64,
    #[serde(rename = "type")]
    pub ty: Type,
    #[serde(default)]
    pub static_bytes: u64,
}

/// Each key once. A crate may be compiled more than once.
pub fn parse(text: &str) -> Result<Vec<Entry>> {
    let lines = text.lines().filter(|it| it.starts_with('{'));
    let mut all = lines
        .map(serde_json::from_str)
        .collect::<Result<Vec<Entry>, _>>()
        .context("cannot read the compilers' structs")?;
    all.sort_by_key(|it| (it.key, u64::MAX - it.static_bytes));
    all.dedup_by_key(|it| it.key);
    Ok(all)
}

/// A name without scopes and arguments.
pub fn bare(name: &str) -> &str {
    let name = name.split(['<', ' ']).next().unwrap_or(name);
    name.rsplit(['.', ':']).next().unwrap_or(name)
}

impl Part {
    fn count(&self) -> u64 {
        self.size.checked_div(self.element.size).unwrap_or(0)
    }

    /// rustc calls the fields of a tuple `__0` and so on.
    fn label(&self) -> &str {
        self.name.strip_prefix("__").filter(|it| it.parse::<u32>().is_ok()).unwrap_or(&self.name)
    }
}

impl Type {
    pub fn full_name(&self) -> String {
        Vec::from_iter(self.scopes.iter().chain([&self.name]).map(|it| &**it)).join("::")
    }

    fn scalar(&self) -> Option<Scalar> {
        let size = self.size;
        Some(match (&*self.form, size) {
            ("bool", 1) => Scalar::Bool,
            ("signed" | "unsigned", 1 | 2 | 4 | 8) => {
                Scalar::Integer { size, is_signed: self.form == "signed" }
            }
            ("float", 4 | 8) => Scalar::Float { size },
            ("enum", 1 | 2 | 4 | 8) if self.values > 0 => Scalar::Enum { size, values: self.values },
            _ => return None,
        })
    }

    /// The one type of number of which it is a row, without padding.
    fn row(&self) -> Option<Scalar> {
        let mut held = self.parts.iter().filter(|it| it.element.form != "struct" || !it.element.is_empty());
        let Some(first) = held.clone().next() else { return self.scalar() };
        let is_tight = held.clone().map(|it| it.size).sum::<u64>() == self.size;
        first
            .element
            .row()
            .filter(|&row| is_tight && held.all(|it| !it.is_bit_field && it.element.row() == Some(row)))
    }

    fn is_empty(&self) -> bool {
        self.parts.iter().all(|it| it.element.form == "struct" && it.element.is_empty())
    }

    fn alignment(&self) -> u64 {
        let widest = if self.form == "float" { 16 } else { 8 };
        self.parts
            .iter()
            .map(|it| it.element.alignment())
            .max()
            .unwrap_or(1 << (self.size | widest).trailing_zeros())
    }
}

/// Finds a project's structs in its sources.
pub struct Project<'a> {
    copy: &'a Copy,
    rust: Structs,
}

impl<'a> Project<'a> {
    pub fn new(copy: &'a Copy) -> Self {
        Project { copy, rust: Structs::of(copy) }
    }

    /// Nothing for a type from elsewhere.
    fn place(&self, ty: &Type) -> Option<(PathBuf, u32)> {
        match &ty.file {
            Some(file) => self.copy.source_at(file).zip(ty.line),
            None if ["core", "alloc", "std"]
                .iter()
                .chain(&VECTORS)
                .any(|it| ty.scopes.first().is_none_or(|first| first == it)) =>
            {
                None
            }
            None => {
                self.rust.find(bare(&ty.name), &ty.scopes, &Vec::from_iter(ty.parts.iter().map(Part::label)))
            }
        }
    }

    /// The elements of a member of this type, if it is packed as a whole. Packing a vector's own members would round each temporary.
    fn elements(&self, ty: &Type) -> Option<Scalar> {
        let row = ty.row()?;
        let is_small = ty.parts.len() <= MAX_COMPONENTS
            && (ty.parts.len() == 1 || ty.parts.iter().all(|it| it.size == row.size()));
        let is_foreign = self.place(ty).is_none();
        let is_vector = match row {
            Scalar::Float { .. } => is_small || is_foreign,
            _ => is_foreign && bare(&ty.name) == "array",
        };
        (ty.form != "struct" || is_vector).then_some(row)
    }

    fn needs(&self, ty: &Type) -> Option<Needs> {
        if ty.file.is_some() || !matches!(&*ty.form, "struct" | "enum") {
            return Some(Needs::Nothing);
        }
        let feature = ty
            .scopes
            .first()
            .filter(|it| VECTORS.contains(&it.as_str()))
            .map(|it| Needs::Feature(it.replace('_', "-")));
        feature.or_else(|| Some(Needs::Derive(self.place(ty)?.0, bare(&ty.name).into())))
    }

    fn field(&self, part: &Part, record: &(PathBuf, u32)) -> Field {
        let ty = &part.element;
        let packable = self
            .elements(ty)
            .zip(self.needs(ty))
            .filter(|_| !part.is_base && !part.is_bit_field && part.count() > 0);
        let (role, needs) = match packable {
            Some((scalar, needs)) => (Role::Member(scalar), needs),
            None if self.place(ty).is_some() && ty.form == "struct" => {
                (Role::Nested(ty.full_name()), Needs::Nothing)
            }
            None => (Role::Other, Needs::Nothing),
        };
        let (file, line) = part
            .file
            .as_ref()
            .and_then(|it| self.copy.source_at(it))
            .zip(part.line)
            .unwrap_or(record.clone());
        let name = if ty.name.is_empty() { "(other)" } else { &ty.name };
        Field {
            name: if part.is_base { name } else { part.label() }.into(),
            ty: if part.count() > 1 { format!("{name}[{}]", part.count()) } else { name.into() },
            file,
            line,
            offset: part.offset,
            size: if part.is_base && ty.is_empty() { 0 } else { part.size },
            alignment: ty.alignment(),
            role,
            needs,
            ..Field::default()
        }
    }

    /// Adds so many values of a type to the project's records: to its own, and to those inside it.
    pub fn count(&self, ty: &Type, values: u64, records: &mut Vec<Record>) {
        for part in ty.parts.iter().filter(|it| it.is_base || self.elements(&it.element).is_none()) {
            self.count(&part.element, values * part.count(), records);
        }
        let Some(place) = self.place(ty).filter(|_| ty.form == "struct") else { return };
        let mut fields = Vec::from_iter(ty.parts.iter().map(|it| self.field(it, &place)));
        match records
            .iter_mut()
            .find(|it| (&it.file, it.line, bare(&it.name)) == (&place.0, place.1, bare(&ty.name)))
        {
            // Another instance of a template shares its text.
            Some(known) => {
                known.count += values * ty.size / known.size;
                let is_same =
                    |old: &&mut Field| fields.iter().any(|it| (&it.name, &it.role) == (&old.name, &old.role));
                for field in known.fields.iter_mut().filter(|it| !is_same(it)) {
                    field.obstacles = vec!["its type differs between the instances of its template".into()];
                }
            }
            None => {
                fields.sort_by_key(|it| it.offset);
                let (name, (file, line)) = (ty.full_name(), place);
                records.push(Record {
                    name,
                    file,
                    line,
                    size: ty.size,
                    count: values,
                    fields,
                    obstacles: Vec::new(),
                });
            }
        }
    }
}
