//! What tightpack knows about libraries and languages. No analysis looks at a symbol but through this crate.
//!
//! `table.rs` says what library functions do with their pointers. `symbols.rs` turns a symbol into the name that the
//! table has for it, `formatting.rs` knows how rustc spells the formatting macros, and `authors.rs` whose code a Rust function is.

pub mod authors;
pub mod formatting;
pub mod surveys;
pub mod symbols;
mod table;

use std::{collections::HashMap, sync::LazyLock};

pub use table::ROWS;

/// What a function does with one of its pointers. Only under `Keeps` does it use the pointer after it has returned.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// Reads what it points to.
    Reads(Extent),
    /// May write that, and read it.
    Writes(Extent),
    /// Reads what it points to, and through any pointers in there.
    Formats,
    /// Only checks the address, in a debug build or for a sanitizer. The call may be left out.
    Checks,
    /// Frees it, so it points to no member when the call is made.
    Frees,
    /// Goes on using it. Holds what to write instead.
    Keeps(&'static str),
}

/// How far a function goes from a pointer. The numbers are positions of arguments.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Extent {
    /// As far as the type or a format says.
    Typed,
    /// The product of these arguments, in bytes.
    Bytes(&'static [usize]),
    /// Items of an MPI datatype.
    Mpi {
        /// How many.
        count: Count,
        /// Their type.
        datatype: usize,
        /// The one rank on which the buffer counts, if there is one.
        root: Option<usize>,
    },
    /// The memory space of `H5Dread` or `H5Dwrite`.
    Dataset,
    /// The space of the attribute in `H5Aread` or `H5Awrite`.
    Attribute,
}

/// The number of items in an MPI buffer. The communicator is the last argument.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Count {
    /// This many.
    Once(usize),
    /// This many for each rank.
    EachRank(usize),
    /// An array of counts, and one of displacements.
    Displaced(usize, usize),
}

/// What a function is for, where plain IR or a warning needs to know. The numbers are positions of arguments.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Purpose {
    /// Returns new memory, whose size is the product of these.
    Allocates(&'static [usize]),
    /// The same in place of its first argument.
    Reallocates(&'static [usize]),
    /// Frees its first argument.
    Releases {
        /// Whether the size comes second.
        is_sized: bool,
    },
    /// Copies bytes from what it reads to what it writes.
    Copies,
    /// Fills what it writes with the bytes of a file.
    ReadsFile,
    /// Compares bytes, or writes them to a file.
    LooksAtBytes,
    /// Takes all its pointers for strings.
    UsesText,
    /// The same, and writes a string of any length into the first.
    WritesText,
    /// Stores a number or a string through each pointer that follows the format.
    Scans {
        /// That format.
        format: usize,
    },
    /// Reads a string, and can store a pointer into it through its second argument.
    ReadsNumber,
    /// Returns the absolute value of an integer.
    GivesMagnitude,
    /// None of these.
    Other,
}

/// A function that is called back before the call returns.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Callback {
    /// The argument that names it. All later arguments are passed on.
    pub function: usize,
    /// The parameter that gets the first of them.
    pub first_parameter: usize,
}

/// Functions that treat their arguments alike.
#[derive(Clone, Copy, Debug)]
pub struct Row {
    /// Their names as [`symbols::name`] gives them, with spaces in between. `*` stands for any text, in a name that no other row has.
    pub names: &'static str,
    /// The roles of some arguments, by position.
    pub roles: &'static [(usize, Role)],
    /// The role of all arguments from a position on.
    pub rest: Option<(usize, Role)>,
    /// The argument that the result may point into.
    pub returns: Option<usize>,
    /// What they call back.
    pub callback: Option<Callback>,
    /// What they are for.
    pub purpose: Purpose,
}

impl Role {
    /// The arguments whose product is the number of bytes that are read or written, if there are such.
    pub fn factors(self) -> Option<&'static [usize]> {
        match self {
            Role::Reads(Extent::Bytes(factors)) | Role::Writes(Extent::Bytes(factors)) => Some(factors),
            _ => None,
        }
    }
}

impl Row {
    /// The role of the argument at a position.
    pub fn role(&self, argument: usize) -> Option<Role> {
        let listed = self.roles.iter().find(|it| it.0 == argument);
        listed.or(self.rest.as_ref().filter(|it| it.0 <= argument)).map(|it| it.1)
    }
}

/// The row for a function's symbol.
pub fn find(symbol: &str) -> Option<&'static Row> {
    named(&symbols::name(symbol)?)
}

/// The row for a name as the table has it.
pub fn named(name: &str) -> Option<&'static Row> {
    fn names() -> impl Iterator<Item = (&'static str, &'static Row)> {
        ROWS.iter().flat_map(|row| row.names.split_whitespace().map(move |name| (name, row)))
    }
    static EXACT: LazyLock<HashMap<&str, &Row>> = LazyLock::new(|| names().collect());
    static PATTERNS: LazyLock<Vec<((&str, &str), &Row)>> =
        LazyLock::new(|| names().filter_map(|(name, row)| Some((name.split_once('*')?, row))).collect());
    let fits = || PATTERNS.iter().find(|((start, end), _)| name.starts_with(start) && name.ends_with(end));
    EXACT.get(name).copied().or_else(|| Some(fits()?.1))
}
