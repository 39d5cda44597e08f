//! Why a type cannot be packed, in words.

use tightpack_library::symbols::readable;

use crate::{
    diagnostics::Site,
    llvm::{Module, Value},
};

/// The most characters of an instruction that a message quotes.
const MAX_QUOTE: usize = 200;
pub const UNOPTIMISED: &str = "give the IR before optimisation (clang -Xclang -disable-llvm-passes)";

/// Something that the pass cannot account for. The earlier kinds tend to be the causes of the later ones.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Fault {
    /// The culprit is a call, a symbol, or an instruction that shows the record to unseen code.
    Escapes,
    /// The culprit makes a pointer that is used as a record.
    UnknownOrigin,
    RawBytes,
    Flexible,
    Size,
    Address,
    Unannotated,
    OtherType,
    NoBool,
    Index,
    /// One pointer means different parts of a record, or a record and something else.
    Mixed,
    Initialiser,
    Unknown,
}

/// An error, before it is reported.
#[derive(Clone, Debug)]
pub struct Refusal {
    pub message: String,
    /// The instruction or the symbol at fault.
    pub culprit: Option<Value>,
    /// The position to give if the culprit has none.
    pub site: Site,
}

pub fn symbol(value: Value) -> String {
    // The C name `f` is also the mangled name of a type.
    let name = value.name();
    format!("'{}'", if name.starts_with('_') { readable(&name) } else { name })
}

fn escape(culprit: Value) -> String {
    const WHOLE: &str = "make it static, or link all modules with `tightpack opt --whole-program`";
    match culprit.callee() {
        Some(callee) if callee.has_known_body() => {
            format!("it is passed to {} as a variadic argument", symbol(callee))
        }
        Some(callee) => format!(
            "it reaches the external function {}; pass copies of its members, or link the module that \
             defines the function",
            symbol(callee)
        ),
        None if culprit.is_call() => "it reaches an indirect call; call the function by name".into(),
        None if culprit.is_symbol() && !culprit.is_local() => {
            format!("it is visible outside the module through {}; {WHOLE}", symbol(culprit))
        }
        None if culprit.is_symbol() => {
            format!("it can be reached through {}, whose address is taken", symbol(culprit))
        }
        None => "a pointer to it is kept in memory that is also used in a way that cannot be followed".into(),
    }
}

impl Fault {
    pub fn describe(self, culprit: Value) -> String {
        match self {
            Fault::Escapes => escape(culprit),
            Fault::UnknownOrigin => match culprit.callee() {
                Some(callee) => format!("it comes from the external function {}", symbol(callee)),
                None => "a pointer to it comes from where the pass cannot see".into(),
            },
            Fault::RawBytes => "it is accessed as raw bytes; use its members, or copy it whole".into(),
            Fault::Size => {
                let callee =
                    culprit.callee().map(|it| format!(" given to {}", symbol(it))).unwrap_or_default();
                format!("the size{callee} is not provably a whole number of records; write `count * sizeof`")
            }
            Fault::Flexible => {
                "its last array may go on behind it; give the array its full length, or use a pointer".into()
            }
            Fault::Address => "its address is used as a number".into(),
            Fault::Unannotated => {
                "a marked field is accessed without its annotation, so this memory may hold another type"
                    .into()
            }
            Fault::OtherType => "its memory is also used as another type".into(),
            Fault::Index => format!(
                "an offset cannot be proved to stay in one field; if this is optimised code, {UNOPTIMISED}"
            ),
            Fault::Mixed => "one pointer means different parts of it, or it and something else".into(),
            Fault::NoBool => "a byte with 'pack' is not read as a bool; for an enum, compile with -g".into(),
            Fault::Initialiser => "an initialiser cannot be converted".into(),
            Fault::Unknown => "the pass does not know this use of it".into(),
        }
    }
}

impl Refusal {
    pub fn new(message: impl Into<String>) -> Refusal {
        Refusal { message: message.into(), culprit: None, site: Site::default() }
    }

    pub fn at(self, culprit: Value, site: &Site) -> Refusal {
        Refusal { culprit: Some(culprit), site: site.clone(), ..self }
    }

    pub fn report(&self, module: Module) {
        let Some(instruction) = self.culprit.filter(|culprit| culprit.is_instruction()) else {
            let own = self.culprit.filter(|it| it.is_symbol() && !it.is_alias()).map(Site::of);
            let Site { file, line, .. } =
                own.filter(|own| own.line != 0).unwrap_or_else(|| self.site.clone());
            let position = if line == 0 { String::new() } else { format!("{file}:{line}: ") };
            return module.error(&format!("{position}{}", self.message));
        };
        let text = instruction.to_string();
        let text = text.split(", !").next().unwrap_or_default().lines().next().unwrap_or_default();
        let quote: String = text.chars().take(MAX_QUOTE).collect();
        let (site, hint) = match Site::of(instruction) {
            own if own.line != 0 => (own, ""),
            _ if !module.named_nodes("llvm.dbg.cu").is_empty() => (self.site.clone(), ""),
            _ => (self.site.clone(), " (with -g, this error is at its source line)"),
        };
        site.error(instruction.function(), &format!("{}\n  in `{quote}`{hint}", self.message));
    }
}
