//! The table of attributes, and the annotations on one member, as they cross to and from C++.

use tightpack_layout::{self as layout, Attribute, Parameter, Written};

use crate::text::{List, Text, Wide};

/// What an argument has turned out to be.
#[repr(u8)]
#[derive(Clone, Copy)]
#[expect(dead_code, reason = "C++ makes the values")]
pub enum Constant {
    None,
    Integer,
    Real,
    Word,
}

/// One argument of an annotation. Only the field that `kind` names counts.
#[repr(C)]
pub struct Argument<'a> {
    kind: Constant,
    integer: Wide,
    real: f64,
    word: Text<'a>,
}

/// An annotation, named without the `tightpack.` in front.
#[repr(C)]
pub struct Annotation<'a> {
    name: Text<'a>,
    arguments: List<'a, Argument<'a>>,
}

impl<'a> Annotation<'a> {
    pub fn read(&self) -> Result<Written<'a>, String> {
        let name = self.name.string();
        let attribute = Attribute::from_name(&name).ok_or_else(|| {
            let known = Vec::from_iter(Attribute::ALL.iter().map(|it| it.definition().name));
            format!("'tightpack.{name}' is no annotation; write one of {}", known.join(", "))
        })?;
        let read = |argument: &Argument<'a>| match (argument.kind, str::from_utf8(argument.word.items())) {
            (Constant::Integer, _) => layout::Argument::Integer(argument.integer.into()),
            (Constant::Real, _) => layout::Argument::Real(argument.real),
            (Constant::Word, Ok(word)) => layout::Argument::Word(word),
            (Constant::None | Constant::Word, _) => layout::Argument::Other,
        };
        attribute.with(&Vec::from_iter(self.arguments.items().iter().map(read))).map_err(|it| it.to_string())
    }
}

/// The names of all attributes, each a C string. The parser drops the arguments of a scoped attribute unless its
/// bare name is known too.
#[unsafe(no_mangle)]
extern "C" fn tightpack_spellings() -> List<'static, Text<'static>> {
    let both =
        |(name, it): (_, Attribute)| [format!("{}::{name}\0", it.definition().scope), format!("{name}\0")];
    List::new(Vec::from_iter(Attribute::names().flat_map(both).map(Text::leak)).leak())
}

/// Whether a name among an attribute's arguments stands for itself.
#[unsafe(no_mangle)]
extern "C" fn tightpack_takes_word(name: Text<'_>) -> bool {
    Attribute::from_name(&name.string()).is_some_and(|it| it.definition().parameters == [Parameter::Word])
}
