//! Reads what the front ends and the pass report during a build: one line of JSON for each record or MPI view.

use std::{fs, io::ErrorKind, path::PathBuf};

use anyhow::{Context, Result};
use serde::{Deserialize, Deserializer, Serialize, de::Error};
use tempfile::TempDir;
use tightpack_layout::{Record, descriptor, mpi};

/// The file that a build's compilers append to. Its path is new each time, so no build cache has seen it.
pub struct ReportFile(TempDir);

/// A field that is not packed.
#[derive(Deserialize)]
pub struct Plain {
    pub name: String,
    pub offset: u64,
    pub size: u64,
    /// The type of its innermost elements, if that is a number or a struct.
    pub element: Option<String>,
    #[serde(default)]
    pub is_base: bool,
}

/// How the source declares a packed member.
#[derive(Deserialize)]
pub struct Declaration {
    #[serde(rename = "type")]
    pub ty: String,
    pub file: String,
    pub line: u32,
}

/// What is known of a record only if it has no open generic parameters.
#[derive(Deserialize)]
pub struct Sizes {
    pub size: u64,
    pub natural_size: u64,
    pub align: u64,
    pub storage_offset: u64,
    pub plain: Vec<Plain>,
}

/// An MPI view.
#[derive(Clone, PartialEq, Deserialize, Serialize)]
pub struct View {
    pub name: String,
    /// The bytes sent for each record.
    pub size: u64,
    /// The members that it carries only because it names another in their group.
    pub unnamed: Vec<String>,
}

/// A record.
#[derive(Deserialize)]
pub struct Reported {
    pub name: String,
    pub file: String,
    pub line: u32,
    #[serde(rename = "descriptor", deserialize_with = "read_descriptor")]
    pub record: Record,
    /// One for each member of `record`.
    pub packed: Vec<Declaration>,
    #[serde(flatten)]
    pub sizes: Option<Sizes>,
    /// The Rust front end lists a record's views itself.
    #[serde(default, deserialize_with = "read_views")]
    pub views: Option<Vec<View>>,
}

/// A view that the pass has met.
#[derive(PartialEq, Deserialize)]
pub struct LooseView {
    pub record: String,
    pub extent: u64,
    #[serde(flatten)]
    pub view: View,
}

/// Each record and view once, however many files include it.
#[derive(Default)]
pub struct Report {
    pub records: Vec<Reported>,
    pub views: Vec<LooseView>,
}

fn unhex<E: Error>(text: &str) -> Result<Vec<u8>, E> {
    let byte = |at| u8::from_str_radix(text.get(at..at + 2)?, 16).ok();
    (0..text.len())
        .step_by(2)
        .map(|at| byte(at).ok_or_else(|| E::custom("expected hexadecimal digits")))
        .collect()
}

fn read_descriptor<'de, D: Deserializer<'de>>(input: D) -> Result<Record, D::Error> {
    descriptor::read(&unhex::<D::Error>(&String::deserialize(input)?)?).map_err(Error::custom)
}

fn read_views<'de, D: Deserializer<'de>>(input: D) -> Result<Option<Vec<View>>, D::Error> {
    let read = |text: String| {
        let view = mpi::read(&unhex::<D::Error>(&text)?).map_err(Error::custom)?;
        Ok(View { size: view.datatype.size().0, name: view.name, unnamed: view.unnamed })
    };
    Vec::deserialize(input)?.into_iter().map(read).collect::<Result<_, _>>().map(Some)
}

impl ReportFile {
    pub fn new() -> Result<ReportFile> {
        Ok(ReportFile(TempDir::with_prefix("tightpack-").context("cannot make a temporary folder")?))
    }

    /// A path in the report's temporary folder.
    pub fn beside(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn path(&self) -> PathBuf {
        self.beside("report")
    }

    /// The lines so far.
    pub fn text(&self) -> Result<String> {
        match fs::read(self.path()) {
            Err(error) if error.kind() == ErrorKind::NotFound => Ok(String::new()),
            read => Ok(String::from_utf8_lossy(&read.context("cannot read the compilers' report")?).into()),
        }
    }
}

impl Report {
    fn add(&mut self, line: &str) -> Result<()> {
        let value: serde_json::Value = serde_json::from_str(line)?;
        if value.get("descriptor").is_none() {
            let view = serde_json::from_value(value)?;
            if !self.views.contains(&view) {
                self.views.push(view);
            }
            return Ok(());
        }
        let new: Reported = serde_json::from_value(value)?;
        anyhow::ensure!(
            new.packed.len() == new.record.members().len(),
            "its members do not fit its descriptor"
        );
        if !self.records.iter().any(|old| old.name == new.name && old.record == new.record) {
            self.records.push(new);
        }
        Ok(())
    }

    pub fn parse(text: &str) -> Result<Report> {
        let mut report = Report::default();
        for line in text.lines() {
            report
                .add(line)
                .with_context(|| format!("cannot read this line of the compilers' report: {line}"))?;
        }
        // Parallel compilers append in any order.
        report.records.sort_by(|a, b| (&a.file, a.line, &a.name).cmp(&(&b.file, b.line, &b.name)));
        Ok(report)
    }
}

impl Sizes {
    /// The record's size, had it this many bytes of storage.
    pub fn with_storage(&self, storage: u64) -> u64 {
        // What follows the storage has no gaps: a flexible array, or fields that rustc has sorted by alignment.
        let behind = self.plain.iter().filter(|field| field.offset > self.storage_offset);
        let rest = self.storage_offset + behind.map(|field| field.size).sum::<u64>();
        (rest + storage).next_multiple_of(self.align.max(1))
    }
}
