//! The records that a crate can see. The macro lists them in a file beside the crate's outputs.

use std::{collections::BTreeSet, fs, io, path::Path};

/// The file that the macro appends to.
pub const RECORDS: &str = "TIGHTPACK_RECORDS";
/// The extension that it has in place of the library's.
pub const EXTENSION: &str = "tightpack";

#[derive(Clone)]
pub struct Field {
    /// An index in a tuple record.
    pub name: String,
    pub is_member: bool,
    /// Whether a program might notice when it is dropped.
    pub may_have_destructor: bool,
}

/// A generic parameter other than a lifetime.
#[derive(Clone, Copy)]
pub enum Parameter {
    Type,
    Constant,
}

#[derive(Clone)]
pub struct Record {
    pub name: String,
    /// As rustc names it.
    pub file: String,
    pub parameters: Vec<Parameter>,
    /// Whether it derives `Copy`.
    pub is_copy: bool,
    pub fields: Vec<Field>,
}

impl Record {
    fn parse(line: &str) -> Option<Record> {
        let mut words = line.split('\t');
        let (name, file) = (words.next()?.into(), words.next()?.into());
        let parameter = |kind| if kind == "const" { Parameter::Constant } else { Parameter::Type };
        let parameters = words.next()?.split_whitespace().map(parameter).collect();
        let is_copy: bool = words.next()?.parse().ok()?;
        let field = |word: &str| {
            let (name, kind) = word.split_once(':')?;
            let may_have_destructor = kind == "destructor" && !is_copy;
            Some(Field { name: name.into(), is_member: kind == "member", may_have_destructor })
        };
        Some(Record { name, file, parameters, is_copy, fields: words.map(field).collect::<Option<_>>()? })
    }

    pub fn field(&self, name: &str) -> Option<&Field> {
        self.fields.iter().find(|field| field.name == name.trim_start_matches("r#"))
    }

    pub fn has_member(&self, name: &str) -> bool {
        self.field(name).is_some_and(|field| field.is_member)
    }
}

/// Starts a crate's list with the records of the libraries that it uses.
pub fn start<'a>(list: &Path, libraries: impl Iterator<Item = &'a Path>) -> io::Result<()> {
    let lists: Vec<_> = libraries.flat_map(|it| fs::read_to_string(it.with_extension(EXTENSION))).collect();
    let lines: BTreeSet<_> = lists.iter().flat_map(|list| list.split_inclusive('\n')).collect();
    fs::write(list, String::from_iter(lines))
}

/// The records in a list. One that is missing has none.
pub fn read(list: &Path) -> Vec<Record> {
    fs::read_to_string(list).unwrap_or_default().lines().filter_map(Record::parse).collect()
}
