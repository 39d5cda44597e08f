//! Errors: what is wrong, where in the user's source, and what to write instead.

use crate::{llvm::Value, symbols::readable};

/// A position in the user's source. Line 0 means that it is unknown.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Site {
    pub file: String,
    pub line: u32,
    pub column: u32,
}

impl From<(String, u32, u32)> for Site {
    fn from((file, line, column): (String, u32, u32)) -> Site {
        Site { file, line, column }
    }
}

impl std::fmt::Display for Site {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let Site { file, line, column } = self;
        if *line == 0 {
            formatter.write_str("unknown line")
        } else {
            write!(formatter, "{file}:{line}:{column}")
        }
    }
}

impl Site {
    /// Reads `file:line:column`.
    pub fn parse(text: &str) -> Option<Site> {
        let (rest, column) = text.rsplit_once(':')?;
        let (file, line) = rest.rsplit_once(':')?;
        Some(Site { file: file.into(), line: line.parse().ok()?, column: column.parse().ok()? })
    }

    /// The position in an instruction's debug information.
    pub fn of(instruction: Value) -> Site {
        instruction.debug_position().map_or_else(Site::default, Site::from)
    }

    pub fn error(&self, function: Value, message: &str) {
        function.error_at(&self.file, self.line, self.column, message);
    }
}

/// A use of a logical pointer that has no equivalent on packed storage.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Fault {
    /// It is passed to a function whose body the pass cannot take in. Holds the callee's symbol, if any.
    Passed(String),
    /// It is passed to an indirect call. Holds the symbol of a possible callee that could tell a copy from it.
    Witnessed(String),
    Stored,
    Returned,
    Atomic,
    /// Its numeric value is used.
    Address,
    /// An access starts inside an element, or may end inside one.
    Bytes,
    /// It points to one of several members that cannot stand in for each other.
    Mixed,
    /// It points to the logical struct as a whole.
    WholeView,
    /// An instruction that the pass does not know. Holds its text.
    Unknown(String),
}

impl Fault {
    /// The whole message. `subject` is such as "packed member 'rho' of 'Particle'".
    pub fn message(&self, subject: &str) -> String {
        const COPY: &str = "copy it into a local variable, and assign it back if it changes";
        let (what, remedy) = match self {
            Fault::Passed(callee) if callee.is_empty() => {
                (format!("a reference to {subject} is passed to an indirect call"), COPY)
            }
            Fault::Passed(callee) if callee.starts_with("__kmpc_") => (
                format!("a reference to {subject} is used in an OpenMP region, which needs a real address"),
                COPY,
            ),
            Fault::Passed(callee) => (
                format!(
                    "a reference to {subject} is passed to '{}', which needs a real address",
                    readable(callee)
                ),
                COPY,
            ),
            Fault::Witnessed(callee) => (
                format!(
                    "a reference to {subject} is passed to an indirect call, which may reach '{}', and that needs a real address",
                    readable(callee)
                ),
                COPY,
            ),
            Fault::Stored => {
                (format!("a reference to {subject} is kept in memory, but it has no address"), COPY)
            }
            Fault::Returned => {
                (format!("a reference to {subject} is returned, but it has no address"), "return its value")
            }
            Fault::Atomic => (
                format!("{subject} cannot be accessed atomically, since it shares bytes with its neighbours"),
                "use a lock or a critical section, or leave the member plain",
            ),
            Fault::Address => {
                (format!("the address of {subject} is used as a number, but it has none"), COPY)
            }
            Fault::Bytes => (format!("{subject} is accessed as raw bytes"), COPY),
            Fault::Mixed => (format!("one reference may mean {subject} or an object of another shape"), COPY),
            Fault::WholeView => {
                (format!("the view of {subject} is used as a whole"), "use the record itself, or one member")
            }
            Fault::Unknown(instruction) => (format!("{subject} cannot be used in `{instruction}`"), COPY),
        };
        format!("{what}; {remedy}")
    }
}
