//! What the annotations on one member mean together.

use tightpack_layout::{Attribute, Rounding};

use crate::text::{List, Text, Wide};

/// One argument of an annotation. If it is neither an integer nor a word, it was not a constant.
#[repr(C)]
pub struct Argument<'a> {
    is_integer: bool,
    integer: Wide,
    word: Text<'a>,
}

/// An annotation, named without the `tightpack.` in front.
#[repr(C)]
pub struct Annotation<'a> {
    name: Text<'a>,
    arguments: List<'a, Argument<'a>>,
}

/// All that the user wrote on a packed member.
pub struct Request {
    pub attribute: Attribute,
    pub group: String,
    pub rounding: Option<Rounding>,
}

fn set_once<T: PartialEq>(slot: &mut Option<T>, value: T, what: &str) -> Result<(), String> {
    if slot.as_ref().is_some_and(|old| *old != value) {
        return Err(format!("it has two different {what}; keep one"));
    }
    *slot = Some(value);
    Ok(())
}

impl Annotation<'_> {
    fn integers<const N: usize>(&self, form: &str) -> Result<[i128; N], String> {
        let arguments: &[Argument<'_>; N] = (self.arguments.items().try_into())
            .map_err(|_| format!("its attribute has the wrong number of arguments; write {form}"))?;
        if arguments.iter().any(|argument| !argument.is_integer) {
            return Err(format!("the arguments of {form} must be integer constant expressions"));
        }
        Ok(arguments.each_ref().map(|argument| argument.integer.into()))
    }

    fn word(&self) -> Option<String> {
        let [argument] = self.arguments.items() else { return None };
        Some(argument.word.string().into_owned()).filter(|word| !word.is_empty())
    }

    fn attribute(&self) -> Result<Attribute, String> {
        match &*self.name.string() {
            "pack" => self.integers("pack, with none").map(|[]| Attribute::Pack),
            "pack_range" => {
                self.integers("pack_range(MIN, MAX)").map(|[min, max]| Attribute::Range(min, max))
            }
            "mantissa" | "truncate_mantissa" => {
                self.integers("mantissa(BITS)").map(|[bits]| Attribute::Mantissa(bits))
            }
            other => Err(format!(
                "'tightpack.{other}' is no annotation; write pack, pack_range, mantissa, group or rounding"
            )),
        }
    }
}

pub fn read(annotations: &[Annotation<'_>]) -> Result<Request, String> {
    let (mut attribute, mut group, mut rounding) = (None, None, None);
    for annotation in annotations {
        match &*annotation.name.string() {
            "group" => {
                let name = annotation.word().ok_or("a group needs a name; write group(NAME)")?;
                set_once(&mut group, name, "groups")?;
            }
            "rounding" => {
                let mode = (annotation.word().and_then(|word| Rounding::from_name(&word)))
                    .ok_or("write rounding(truncate), rounding(nearest) or rounding(stochastic)")?;
                set_once(&mut rounding, mode, "rounding modes")?;
            }
            _ => set_once(&mut attribute, annotation.attribute()?, "packing attributes")?,
        }
    }
    let attribute = attribute
        .ok_or("only a packed member has a group or a rounding; add pack, pack_range or mantissa")?;
    Ok(Request { attribute, group: group.unwrap_or_default(), rounding })
}
