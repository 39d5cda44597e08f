//! All that `advise` finds out before its search. An interrupted run resumes from it.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};
use tightpack_layout::{Argument, Attribute, tuning::Key};

use super::catalogue::bare;
use crate::{
    patch::{Annotation, Needs},
    report::Report,
    search::{
        format::{Format, Scalar, Spelled},
        lab::Test,
        observed::Observed,
        shell::Usage,
    },
};

#[derive(Clone, Default, PartialEq, Deserialize, Serialize)]
pub enum Role {
    /// It could be packed: a number, or a row of them.
    Member(Scalar),
    /// A struct of the project's with this name, or an array of them.
    Nested(String),
    #[default]
    Other,
}

#[derive(Clone, Default, Deserialize, Serialize)]
pub struct Field {
    pub name: String,
    pub ty: String,
    pub file: PathBuf,
    pub line: u32,
    pub offset: u64,
    pub size: u64,
    pub alignment: u64,
    pub role: Role,
    pub needs: Needs,
    /// Why it is left out.
    pub obstacles: Vec<String>,
    /// What it holds, in each test.
    pub seen: Vec<Observed>,
}

#[derive(Clone, Deserialize, Serialize)]
pub struct Record {
    pub name: String,
    pub file: PathBuf,
    pub line: u32,
    pub size: u64,
    /// How many there are at the peak.
    pub count: u64,
    /// In the order of memory.
    pub fields: Vec<Field>,
    /// Why it is left out.
    pub obstacles: Vec<String>,
}

#[derive(Default, Deserialize, Serialize)]
pub struct Study {
    pub tests: Vec<Test>,
    /// What each test takes unpacked, in the census, and while members are observed.
    pub plain: Vec<Usage>,
    pub counted: Vec<Usage>,
    pub observed: Vec<Usage>,
    /// The bytes that the largest test holds at its peak, in all its processes.
    pub peak: u64,
    /// The structs that hold them, with their bytes. One inside another is not listed.
    pub holders: Vec<(String, u64)>,
    /// The bytes in structs for each test, which tell a larger run from a smaller one.
    pub scales: Vec<u64>,
    /// Each after those inside it.
    pub records: Vec<Record>,
    /// If so, members share no byte: a test shows only some of the ways in which threads meet.
    pub has_threads: bool,
    /// What the compiler has remarked on, and no test has shown to matter.
    pub caveats: Vec<String>,
}

/// A member, by the positions of its record and of its field.
pub type Place = (usize, usize);

impl Field {
    /// Its elements' type and number, if it could be packed.
    pub fn elements(&self) -> Option<(Scalar, u64)> {
        if let Role::Member(scalar) = self.role { Some((scalar, self.size / scalar.size())) } else { None }
    }

    pub fn annotation(&self, attributes: Vec<Spelled>) -> Annotation {
        let Field { file, line, name, needs, .. } = self.clone();
        Annotation { file, line, member: name, attributes, needs, replaces: false }
    }
}

/// The attributes of a format, which rounds to nearest also where that is not its default.
pub fn nearest(format: Format, is_lossless: bool) -> Vec<Spelled> {
    let truncates = matches!(format, Format::Float { exponents: None, .. }) && !is_lossless;
    let rounding = truncates.then(|| (Attribute::Rounding, vec![Argument::Word("nearest")]));
    format.attributes().into_iter().chain(rounding).collect()
}

impl Study {
    pub fn field(&self, (record, field): Place) -> &Field {
        &self.records[record].fields[field]
    }

    pub fn field_mut(&mut self, (record, field): Place) -> &mut Field {
        &mut self.records[record].fields[field]
    }

    pub fn name(&self, place: Place) -> String {
        format!("{}::{}", bare(&self.records[place.0].name), self.field(place).name)
    }

    /// The members that nothing is known to keep from being packed.
    pub fn members(&self) -> Vec<Place> {
        let free = self.records.iter().enumerate().filter(|it| it.1.obstacles.is_empty());
        let places = free.flat_map(|(record, it)| (0..it.fields.len()).map(move |field| (record, field)));
        places
            .filter(|&it| self.field(it).obstacles.is_empty() && self.field(it).elements().is_some())
            .collect()
    }

    /// The keys of a member in a tuning build: one for each instance of its template.
    pub fn keys(&self, place: Place, report: &Report) -> Vec<Key> {
        let (record, field) = (&self.records[place.0], self.field(place));
        let alike = report.records.iter().filter(|it| record.is_called(&it.name));
        let key = |it: &crate::report::Reported| {
            let index = it.record.members().position(|it| it.name == field.name)?;
            (PathBuf::from(&it.packed[index].file).file_name() == field.file.file_name())
                .then(|| Key::new(&it.record, index))
        };
        alike.filter_map(key).collect()
    }
}

impl Record {
    /// Whether a compiler's name may mean it.
    pub fn is_called(&self, name: &str) -> bool {
        bare(name) == bare(&self.name)
    }
}
