//! What the pass and the link step tell each other under `-flto`: environment variables, and two notes in a module.
//!
//! A note is a metadata string, which bitcode holds as plain bytes:
//!
//! ```text
//! note  = magic version(1 byte) field*
//! field = length(8 bytes, little-endian) bytes
//! ```
//!
//! Object files outlive a release, so a change to a note, or to the IR in it, needs a new [`VERSION`].

use alloc::{string::String, vec::Vec};

/// Holds the name of a [`Phase`].
pub const PHASE: &str = "TIGHTPACK_LTO";
/// Holds [`Stash::flags`], one on each line.
pub const FLAGS: &str = "TIGHTPACK_LTO_FLAGS";
/// Names the folder with the modules to merge: `1.bc`, `2.bc` and so on, and [`FINAL_SYMBOLS`].
pub const MERGE: &str = "TIGHTPACK_LTO_MERGE";
/// The file that lists the weak symbols which no other input overrides, one on each line.
pub const FINAL_SYMBOLS: &str = "final";

/// The version of both notes.
pub const VERSION: u8 = 1;

/// Why the pass runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Phase {
    /// One file is compiled. An obstacle that another file could lift waits for the link.
    Compile,
    /// The link step asks what a merged module still wants. Nothing is reported.
    Search,
    /// The merged module is compiled for a program, so all callers are in sight.
    Program,
    /// It is compiled for a library, which may have other callers.
    Library,
}

impl Phase {
    /// Its spelling in [`PHASE`].
    pub fn name(self) -> &'static str {
        match self {
            Phase::Compile => "compile",
            Phase::Search => "search",
            Phase::Program => "program",
            Phase::Library => "library",
        }
    }

    /// The phase with that spelling.
    pub fn from_name(name: &str) -> Option<Phase> {
        [Phase::Compile, Phase::Search, Phase::Program, Phase::Library]
            .into_iter()
            .find(|it| it.name() == name)
    }
}

/// A module as it was before its pointers were followed, and how to compile it.
#[derive(Debug, PartialEq, Eq)]
pub struct Stash {
    /// The flags of clang that still matter once there is IR.
    pub flags: Vec<String>,
    /// Whether it belongs to a checked build.
    pub is_checked: bool,
    /// The module.
    pub bitcode: Vec<u8>,
}

/// What a module needs from other files.
#[derive(Debug, Default, PartialEq, Eq)]
pub struct Wants {
    /// Whether its code is unusable until it is compiled again.
    pub is_deferred: bool,
    /// The symbols of the functions that get a logical pointer.
    pub callees: Vec<String>,
    /// The symbols of its getters. It no longer defines them, so their callers have to come to it.
    pub getters: Vec<String>,
}

fn write(magic: &[u8], fields: [&[u8]; 3]) -> Vec<u8> {
    let mut note = [magic, &[VERSION]].concat();
    for field in fields {
        note.extend((field.len() as u64).to_le_bytes());
        note.extend(field);
    }
    note
}

fn read<'a>(magic: &[u8], bytes: &'a [u8]) -> Option<[&'a [u8]; 3]> {
    let mut rest = bytes.strip_prefix(magic)?.strip_prefix(&[VERSION])?;
    let mut field = || {
        let (length, after) = rest.split_first_chunk()?;
        let (field, after) = after.split_at_checked(u64::from_le_bytes(*length).try_into().ok()?)?;
        rest = after;
        Some(field)
    };
    Some([field()?, field()?, field()?])
}

fn lines(bytes: &[u8]) -> Vec<String> {
    String::from_utf8_lossy(bytes).lines().map(String::from).collect()
}

impl Stash {
    /// The start of the note.
    pub const MAGIC: &[u8] = b"\x7ftightpack stash\xff";

    /// The note.
    pub fn write(&self) -> Vec<u8> {
        write(Self::MAGIC, [self.flags.join("\n").as_bytes(), &[self.is_checked.into()], &self.bitcode])
    }

    /// Reads the note at the start of `bytes`, unless it is cut short or of another version.
    pub fn read(bytes: &[u8]) -> Option<Stash> {
        let [flags, is_checked, bitcode] = read(Self::MAGIC, bytes)?;
        Some(Stash { flags: lines(flags), is_checked: is_checked == [1], bitcode: bitcode.into() })
    }
}

impl Wants {
    /// The start of the note.
    pub const MAGIC: &[u8] = b"\x7ftightpack wants\xff";

    /// The note.
    pub fn write(&self) -> Vec<u8> {
        let [callees, getters] = [&self.callees, &self.getters].map(|symbols| symbols.join("\n"));
        write(Self::MAGIC, [&[self.is_deferred.into()], callees.as_bytes(), getters.as_bytes()])
    }

    /// Reads the note at the start of `bytes`, unless it is cut short or of another version.
    pub fn read(bytes: &[u8]) -> Option<Wants> {
        let [is_deferred, callees, getters] = read(Self::MAGIC, bytes)?;
        Some(Wants { is_deferred: is_deferred == [1], callees: lines(callees), getters: lines(getters) })
    }
}
