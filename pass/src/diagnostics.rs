//! Errors: what is wrong, where in the user's source, and what to write instead.

use tightpack_library::{
    authors,
    symbols::{self, readable},
};

use crate::{
    llvm::Value,
    program::{Program, Target},
};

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
    /// It is passed to a function that is out of sight. Holds the callee's symbol, if any.
    Passed(String),
    /// An object that has it inside is passed to such a function.
    Held(String),
    /// It is passed to a function that is known to keep it. Holds the remedy too.
    Kept(String, &'static str),
    /// It is passed to an indirect call. Holds the symbol of a possible callee that could tell a copy from it.
    Witnessed(String),
    /// It is passed to a function that is given its record too.
    Aliased(String),
    /// A float is stored through it after it has been in a Rust library that knows nothing of rounding. Holds the function's symbol.
    Rounded(String),
    /// It is a member pointer of C++ that goes out of sight.
    MemberPointer,
    /// It needs a handle, on a target that has none.
    NoHandles,
    Stored,
    Returned,
    /// It is used in an atomic operation, but the member lacks that attribute.
    Atomic,
    /// An atomic operation is on more or less than one element.
    AtomicSize,
    /// It points to an atomic member, and a function that is out of sight may write through it. Holds the symbol, if any.
    AtomicLoan(String),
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

fn callee(symbol: &str) -> String {
    if symbol.is_empty() { "an indirect call".into() } else { format!("'{}'", readable(symbol)) }
}

impl Fault {
    fn what(&self, subject: &str) -> String {
        let it = format!("a reference to {subject}");
        match self {
            Fault::Passed(name) | Fault::Held(name) if symbols::is_openmp(name) => {
                format!("{it} is used in an OpenMP task or target region, which needs a real address")
            }
            Fault::Passed(name) => format!("{it} is passed to {}, which needs a real address", callee(name)),
            Fault::Held(name) => format!(
                "{it} is kept in memory that is passed to {}, which needs a real address",
                callee(name)
            ),
            Fault::Kept(name, _) => {
                format!("{it} is passed to {}, which may use it after the call", callee(name))
            }
            Fault::Witnessed(name) => {
                format!(
                    "{it} is passed to an indirect call, which may reach {}, and that needs a real address",
                    callee(name)
                )
            }
            Fault::Aliased(name) => {
                format!(
                    "{it} is passed to {} together with its record, where a copy would not show a change",
                    callee(name)
                )
            }
            Fault::Rounded(name) => format!(
                "{subject} is written through a reference from {}, whose crate may count on an unrounded value, and no one call can \
                 be given a copy",
                callee(name)
            ),
            Fault::NoHandles => {
                format!(
                    "{it} is kept in an array or passed to a recursive function, which this target does not support"
                )
            }
            Fault::MemberPointer => {
                format!("a member pointer to {subject} is kept in memory or goes to another file")
            }
            Fault::Stored => format!("{it} is kept in memory, but it has no address"),
            Fault::Returned => {
                format!("{it} is returned to a caller that is out of sight, but it has no address")
            }
            Fault::Atomic => {
                format!("{subject} cannot be accessed atomically, since it shares bytes with its neighbours")
            }
            Fault::AtomicSize => {
                format!("an atomic operation on {subject} is not on exactly one of its elements")
            }
            Fault::AtomicLoan(name) => {
                format!(
                    "{it} is passed to {}, which would change a copy, and so not atomically",
                    callee(name)
                )
            }
            Fault::Address => format!("the address of {subject} is used as a number, but it has none"),
            Fault::Bytes => format!("{subject} is accessed as raw bytes"),
            Fault::Mixed => format!("one reference may mean {subject} or an object of another shape"),
            Fault::WholeView => format!("the view of {subject} is used as a whole"),
            Fault::Unknown(instruction) => format!("{subject} cannot be used in `{instruction}`"),
        }
    }

    fn remedy(&self, is_rust: bool, is_lto: bool) -> &'static str {
        const COPY: &str = "copy it into a local variable, and assign it back if it changes";
        const RECORD: &str = "keep a reference to the record instead, and name the member at each use";
        match self {
            Fault::Passed(name) | Fault::Held(name) if symbols::is_openmp(name) => RECORD,
            Fault::Passed(name) if tightpack_library::find(name).is_some() => COPY,
            Fault::Passed(name) if is_lto && !name.is_empty() => {
                "if the callee neither keeps nor returns it, mark that parameter __attribute__((noescape)); otherwise pass the record"
            }
            Fault::Passed(name) if !is_rust && !name.is_empty() => {
                "if the callee neither keeps nor returns it, mark that parameter __attribute__((noescape)), or build both files with -flto; \
                 otherwise pass the record"
            }
            Fault::Passed(name) if is_rust && !name.is_empty() && !authors::is_standard(name) => {
                "mark that function #[inline]; or copy the member into a local variable, and assign it back if it changes"
            }
            Fault::Passed(_) if !is_rust => {
                "if no callee keeps it, mark that parameter __attribute__((noescape)); if one does, pass the record"
            }
            Fault::Kept(_, remedy) => remedy,
            Fault::Rounded(_) => {
                "give that a copy in a local variable, and assign it back; if the crate is yours, let it use tightpack"
            }
            Fault::Aliased(name) if !is_rust && !name.is_empty() => {
                "build both files with -flto, or pass only the record and name the member in the callee"
            }
            Fault::Witnessed(_) | Fault::Aliased(_) | Fault::NoHandles => {
                "pass only the record, and name the member in the callee"
            }
            Fault::Held(_) | Fault::Stored if is_rust => "keep its value, or a reference to the record",
            Fault::Held(_) | Fault::Stored => {
                "keep a reference to the record instead, and name the member at each use; in a table of members, keep a \
                 TIGHTPACK_COLUMN"
            }
            Fault::Returned if is_rust => {
                "return its value; or, if callers name the function and only other crates do, mark it #[inline]"
            }
            Fault::Returned => {
                "define the function in the header and not virtual, or return the value and add a setter"
            }
            Fault::Atomic if is_rust => "add #[atomic] to the member, and use its own methods",
            Fault::Atomic => "add [[tightpack::atomic]] or TIGHTPACK_ATOMIC to the member",
            Fault::AtomicSize => {
                "update one element at a time, in its declared type; declare a vector_size member as an array"
            }
            Fault::AtomicLoan(_) => {
                "define that function in the header, or build both files with -flto, or pass the record"
            }
            Fault::Address if is_rust => {
                "use the address of the record; for MPI, let map_mpi_datatype find the offsets"
            }
            Fault::Address => {
                "use the address of the record; for MPI, let map_mpi_datatype find the offsets; for HDF5, use TIGHTPACK_H5_WRITE; \
                 in a table of members, keep a TIGHTPACK_COLUMN"
            }
            Fault::MemberPointer => "keep or pass a function that reads or writes the member",
            Fault::WholeView => "use the record itself, or one member",
            Fault::Bytes if !is_rust => {
                "use the bytes of a local copy, and assign it back if it changes; to go from record to record, name the member in \
                 each, or use TIGHTPACK_COLUMN"
            }
            Fault::Bytes => {
                "use the bytes of a local copy, and assign it back if it changes; to go from record to record, name the member in each"
            }
            Fault::Mixed => {
                "keep pointers of different types apart, or keep functions that read and write the members"
            }
            Fault::Passed(_) | Fault::Unknown(_) => COPY,
        }
    }

    /// The whole message. `route` names the functions that the pointer passes, if there are several.
    pub fn message(&self, program: &Program, target: Target, route: &str) -> String {
        let route = if route.is_empty() { String::new() } else { format!(" (by way of {route})") };
        format!(
            "{}{route}; {}",
            self.what(&program.describe(target)),
            self.remedy(program.module.is_from_rustc(), crate::lto::phase(program.module).is_some())
        )
    }
}
