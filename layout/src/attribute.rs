//! The attributes of members: the one table that the front ends, plain IR, descriptors and the tools read.
//!
//! A reader looks a name up here, evaluates the arguments in its own language, and hands the result to
//! [`Member::new`](crate::Member::new).

use crate::Error;

/// What an attribute takes in one position.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Parameter {
    /// An integer constant.
    Integer,
    /// An integer or a floating-point constant, which is read as a binary64.
    Real,
    /// A bare name, or a string.
    Word,
}

/// What the user wrote in one position.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Argument<'a> {
    /// An integer.
    Integer(i128),
    /// A floating-point number.
    Real(f64),
    /// A name.
    Word(&'a str),
    /// Anything else, such as a variable.
    Other,
}

/// One row of the table.
#[derive(Clone, Copy, Debug)]
pub struct Definition {
    /// The name in all languages.
    pub name: &'static str,
    /// The name in plain IR's marks.
    pub mark: &'static str,
    /// What stands before `::` in C and C++.
    pub scope: &'static str,
    /// What it takes.
    pub parameters: &'static [Parameter],
    /// Whether it packs a member. The others go beside one that does.
    pub packs: bool,
    wrong_count: &'static str,
    wrong_kind: &'static str,
    repeated: &'static str,
}

macro_rules! attributes {
    ($($variant:ident: $scope:literal $name:literal $form:literal, $mark:literal, [$($parameter:ident),*],
       $packs:literal, $rule:literal;)*) => {
        /// An attribute of a member.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Attribute {
            $(#[doc = concat!("`", $name, $form, "`.")] $variant,)*
        }

        impl Attribute {
            /// Every attribute.
            pub const ALL: &[Attribute] = &[$(Self::$variant),*];

            /// Its row in the table.
            pub const fn definition(self) -> Definition {
                match self {$(
                    Self::$variant => Definition {
                        name: $name,
                        mark: $mark,
                        scope: $scope,
                        parameters: &[$(Parameter::$parameter),*],
                        packs: $packs,
                        wrong_count: concat!("its attribute has the wrong number of arguments; write ", $name, $form),
                        wrong_kind: concat!("the arguments of ", $name, $form, " must be ", $rule),
                        repeated: match $packs {
                            true => "it has two different packing attributes; keep one",
                            false => concat!("it has two different '", $name, "' attributes; keep one"),
                        },
                    },
                )*}
            }
        }
    };
}

// Variant: scope, name and form, mark in IR, parameters, whether it packs, what the arguments must be.
attributes! {
    Pack: "clang" "pack" "", "pack", [], true, "";
    Range: "clang" "pack_range" "(MIN, MAX)", "range", [Integer, Integer], true, "integer constant expressions";
    Mantissa: "clang" "mantissa" "(BITS)", "mantissa", [Integer], true, "integer constant expressions";
    Binary32: "tightpack" "binary32" "", "binary32", [], true, "";
    Binary16: "tightpack" "binary16" "", "binary16", [], true, "";
    Bfloat16: "tightpack" "bfloat16" "", "bfloat16", [], true, "";
    Fixed: "tightpack" "fixed" "(MIN, MAX, BITS)", "fixed", [Real, Real, Integer], true,
        "constant expressions, and BITS an integer";
    Periodic: "tightpack" "periodic" "(MIN, MAX, BITS)", "periodic", [Real, Real, Integer], true,
        "constant expressions, and BITS an integer";
    Exponent: "tightpack" "exponent" "(MIN, MAX)", "exponent", [Integer, Integer], false,
        "integer constant expressions";
    Nonnegative: "tightpack" "nonnegative" "", "nonnegative", [], false, "";
    Also: "tightpack" "also" "(VALUE)", "also", [Integer], false, "integer constant expressions";
    Rounding: "tightpack" "rounding" "(MODE)", "rounding", [Word], false, "names";
    Atomic: "tightpack" "atomic" "", "atomic", [], false, "";
    Group: "tightpack" "group" "(NAME)", "group", [Word], false, "names";
}

/// The most parameters that an attribute has.
const MAX_PARAMETERS: usize = 3;

impl Attribute {
    /// The paper's second name for `mantissa`.
    const ALIAS: (&str, Attribute) = ("truncate_mantissa", Self::Mantissa);

    /// Every name of every attribute.
    pub fn names() -> impl Iterator<Item = (&'static str, Attribute)> {
        Self::ALL.iter().map(|&attribute| (attribute.definition().name, attribute)).chain([Self::ALIAS])
    }

    /// The attribute of this name.
    pub fn from_name(name: &str) -> Option<Attribute> {
        Self::names().find(|(known, _)| *known == name).map(|(_, attribute)| attribute)
    }

    /// The attribute that plain IR marks with this word.
    pub fn from_mark(mark: &str) -> Option<Attribute> {
        Self::ALL.iter().copied().find(|attribute| attribute.definition().mark == mark)
    }

    /// The error for too many or too few arguments.
    pub const fn wrong_count(self) -> Error {
        Error::Attribute(self.definition().wrong_count)
    }

    /// The error for an argument that does not suit its parameter.
    pub const fn wrong_kind(self) -> Error {
        Error::Attribute(self.definition().wrong_kind)
    }

    pub(crate) const fn repeated(self) -> Error {
        Error::Attribute(self.definition().repeated)
    }

    /// Gives it arguments, which must suit its parameters.
    pub const fn with<'a>(self, given: &[Argument<'a>]) -> Result<Written<'a>, Error> {
        let parameters = self.definition().parameters;
        if given.len() != parameters.len() {
            return Err(self.wrong_count());
        }
        let (mut arguments, mut i) = ([Argument::Other; MAX_PARAMETERS], 0);
        while i < given.len() {
            arguments[i] = match (parameters[i], given[i]) {
                (Parameter::Real, Argument::Integer(value)) => Argument::Real(value as f64),
                (Parameter::Integer, Argument::Integer(_)) | (Parameter::Real, Argument::Real(_)) => given[i],
                (Parameter::Word, Argument::Word(word)) if !word.is_empty() => given[i],
                _ => return Err(self.wrong_kind()),
            };
            i += 1;
        }
        Ok(Written { attribute: self, arguments })
    }
}

/// An attribute, with arguments that suit it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Written<'a> {
    pub(crate) attribute: Attribute,
    pub(crate) arguments: [Argument<'a>; MAX_PARAMETERS],
}

pub(crate) const fn same_text(a: &str, b: &str) -> bool {
    let (a, b) = (a.as_bytes(), b.as_bytes());
    let mut i = 0;
    while i < a.len() && i < b.len() && a[i] == b[i] {
        i += 1;
    }
    i == a.len() && i == b.len()
}

impl<'a> Written<'a> {
    /// Which attribute it is.
    pub const fn attribute(&self) -> Attribute {
        self.attribute
    }

    /// One argument for each parameter.
    pub const fn arguments(&self) -> &[Argument<'a>] {
        self.arguments.split_at(self.attribute.definition().parameters.len()).0
    }

    /// Whether a member cannot have both.
    pub const fn contradicts(&self, other: &Written<'_>) -> bool {
        if self.attribute as u8 != other.attribute as u8 {
            return self.attribute.definition().packs && other.attribute.definition().packs;
        }
        let mut i = 0;
        while i < MAX_PARAMETERS {
            match (self.arguments[i], other.arguments[i]) {
                (Argument::Integer(a), Argument::Integer(b)) if a != b => return true,
                (Argument::Real(a), Argument::Real(b)) if a.to_bits() != b.to_bits() => return true,
                (Argument::Word(a), Argument::Word(b)) if !same_text(a, b) => return true,
                _ => i += 1,
            }
        }
        false
    }
}
