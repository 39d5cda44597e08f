//! Writes the definition of a record, and its initialiser lists, in C or C++.

use std::ops::Range;

use super::{
    attributes::{Argument, Attribute, attributes},
    indent, list,
};
use crate::{
    precision::Format,
    record::{Integer, Kind, Record, Shape},
};

/// A record as one language declares it. Its names end in `id`, as C has no namespaces.
pub struct Declared<'a> {
    pub record: &'a Record,
    pub id: usize,
    pub is_cxx: bool,
}

fn integer_type(integer: Integer) -> String {
    format!("{}int{}_t", if integer.is_signed { "" } else { "u" }, integer.bits)
}

pub fn integer(value: i128) -> String {
    match i64::try_from(value) {
        Ok(i64::MIN) => "INT64_MIN".into(),
        Ok(value) => value.to_string(),
        Err(_) => format!("{value}U"),
    }
}

impl Declared<'_> {
    pub fn name(&self) -> String {
        format!("R{}", self.id)
    }

    pub fn shape(&self) -> Shape {
        match self.record.shape {
            Shape::Derived(split) | Shape::Virtual(split) if !self.is_cxx => Shape::Nested(split),
            Shape::Generic | Shape::Constructed if !self.is_cxx => Shape::Flat,
            shape => shape,
        }
    }

    /// Whether the record may be copied as bytes, and has an initialiser list.
    pub fn is_simple(&self) -> bool {
        !matches!(self.shape(), Shape::Virtual(_))
    }

    pub fn is_std_array(&self, member: usize) -> bool {
        let member = &self.record.members[member];
        self.is_cxx && !member.dimensions.is_empty() && member.style.is_multiple_of(3)
    }

    /// From a record to a member.
    pub fn path(&self, member: usize) -> String {
        match self.shape() {
            Shape::Nested(split) if member < split => format!(".inner.m{member}"),
            _ => format!(".m{member}"),
        }
    }

    pub fn element_type(&self, member: usize) -> String {
        match self.record.members[member].kind {
            Kind::Bool => "bool".into(),
            Kind::Enum { .. } => format!("enum E{}_{member}", self.id),
            Kind::Range { integer, .. } => integer_type(integer),
            Kind::Float { format: Format::Single, .. } => "float".into(),
            Kind::Float { format: Format::Double, .. } => "double".into(),
            Kind::Float { format: Format::Long, .. } => "long double".into(),
        }
    }

    pub fn enumerator(&self, member: usize, index: usize) -> String {
        let scope = if self.is_cxx { format!("E{}_{member}::", self.id) } else { String::new() };
        format!("{scope}V{}_{member}_{index}", self.id)
    }

    fn enumeration(&self, member: usize) -> Option<String> {
        let (Kind::Enum { integer: base, values }, id) = (&self.record.members[member].kind, self.id) else {
            return None;
        };
        let class = if self.is_cxx && self.record.members[member].style % 5 < 3 { "class " } else { "" };
        let named = list(
            values.iter().enumerate().map(|(at, &value)| format!("V{id}_{member}_{at} = {}", integer(value))),
        );
        let all = list((0..values.len()).map(|index| self.enumerator(member, index)));
        Some(format!(
            "enum {class}E{id}_{member} : {} {{ {named} }};\nstatic const {} all{id}_{member}[] = {{{all}}};\n",
            integer_type(*base),
            self.element_type(member)
        ))
    }

    fn attribute(&self, (name, arguments): Attribute, style: usize) -> String {
        let dependent = if self.shape() == Shape::Generic { "Zero + " } else { "" };
        let is_annotation = style % 7 < 2;
        let arguments = list(arguments.into_iter().map(|argument| match argument {
            Argument::Integer(value) => format!("{dependent}{}", integer(value)),
            Argument::Real(value) => format!("{dependent}{value:?}"),
            Argument::Word(word) if is_annotation => format!("{word:?}"),
            Argument::Word(word) => word,
        }));
        let scope = if ["pack", "pack_range", "mantissa"].contains(&name) { "clang" } else { "tightpack" };
        match (is_annotation, arguments.is_empty()) {
            (true, true) => format!("__attribute__((annotate(\"tightpack.{name}\"))) "),
            (true, false) => format!("__attribute__((annotate(\"tightpack.{name}\", {arguments}))) "),
            (false, true) => format!("[[{scope}::{name}]] "),
            _ if name == "mantissa" && style % 7 == 2 => {
                format!("[[clang::truncate_mantissa({arguments})]] ")
            }
            (false, false) => format!("[[{scope}::{name}({arguments})]] "),
        }
    }

    fn field(&self, number: usize) -> String {
        let member = &self.record.members[number];
        // With the second style, the two spellings stand side by side.
        let style = |name| {
            if member.style % 7 == 1 && ["group", "rounding"].contains(&name) { 3 } else { member.style }
        };
        let spell = |attribute: Attribute| {
            let style = style(attribute.0);
            self.attribute(attribute, style)
        };
        let mut all: Vec<_> = attributes(member).into_iter().map(spell).collect();
        all.sort_by_key(|text| !text.starts_with('['));
        let default = if self.is_cxx && member.style.is_multiple_of(4) { "{}" } else { "" };
        format!("{}{}{default};", all.concat(), self.declaration(number))
    }

    fn declaration(&self, number: usize) -> String {
        let member = &self.record.members[number];
        let (element, sizes) = (self.element_type(number), member.dimensions.iter());
        if self.is_std_array(number) {
            let ty = sizes.rfold(element, |ty, size| format!("std::array<{ty}, {size}>"));
            return format!("{ty} m{number}");
        }
        format!("{element} m{number}{}", sizes.map(|size| format!("[{size}]")).collect::<String>())
    }

    /// The subscripts of each element of a member.
    pub fn subscripts(&self, member: usize) -> Vec<String> {
        self.record.members[member].dimensions.iter().fold(vec![String::new()], |outer, &size| {
            outer.iter().flat_map(|start| (0..size).map(move |index| format!("{start}[{index}]"))).collect()
        })
    }

    fn constructor(&self) -> String {
        let initialisers = self.record.members.iter().enumerate().map(|(number, member)| {
            if member.dimensions.is_empty() || self.is_std_array(number) {
                return format!("m{number}(v.m{number})");
            }
            let elements = self.subscripts(number).into_iter().map(|at| Some(format!("v.m{number}{at}")));
            format!("m{number}{}", self.braces(number, &member.dimensions, &elements.collect::<Vec<_>>()))
        });
        format!("constexpr R{0}(const Values{0} &v) : {1} {{}}", self.id, list(initialisers))
    }

    pub fn definition(&self) -> String {
        let (id, count) = (self.id, self.record.members.len());
        let fields = |name: &str, members: Range<usize>| {
            let equals = self.is_cxx.then(|| format!("bool operator==(const {name}{id} &) const = default;"));
            indent(members.map(|member| self.field(member)).chain(equals))
        };
        let split = |at: usize, head: String| {
            format!(
                "struct Part{id} {{\n{}}};\nstruct R{id} {head}\n{}}};",
                fields("Part", 0..at),
                fields("R", at..count)
            )
        };
        let structs = match self.shape() {
            Shape::Flat => format!("struct R{id} {{\n{}}};", fields("R", 0..count)),
            Shape::Generic => {
                format!(
                    "template <int Zero> struct T{id} {{\n{}}};\nusing R{id} = T{id}<0>;",
                    fields("T", 0..count)
                )
            }
            Shape::Constructed => format!(
                "struct Values{id} {{\n{}}};\nstruct R{id} {{\n{}    R{id}() = default;\n    {}\n}};",
                indent((0..count).map(|member| self.declaration(member) + ";")),
                fields("R", 0..count),
                self.constructor()
            ),
            Shape::Nested(at) => split(at, format!("{{\n    struct Part{id} inner;")),
            Shape::Derived(at) => split(at, format!(": Part{id} {{")),
            Shape::Virtual(at) => split(at, format!(": virtual Part{id} {{")),
        };
        let alias = if self.is_cxx { String::new() } else { format!("typedef struct R{id} R{id};\n") };
        let enums: String = (0..count).filter_map(|member| self.enumeration(member)).collect();
        format!("{enums}{structs}\n{alias}OPAQUE R{id} by_value{id}(R{id} record) {{ return record; }}\n")
    }

    /// The initialiser of a member, from its elements. `None` is a zero, which is left out where it can be.
    pub fn braces(&self, member: usize, dimensions: &[usize], elements: &[Option<String>]) -> String {
        let Some((size, inner)) = dimensions.split_first() else {
            return elements[0].clone().unwrap_or_else(|| format!("({})0", self.element_type(member)));
        };
        let row = elements.len() / size;
        let given = elements.iter().rposition(Option::is_some).map_or(0, |last| last / row + 1);
        let rows = list(elements.chunks(row).take(given).map(|row| self.braces(member, inner, row)));
        if self.is_std_array(member) { format!("{{{{{rows}}}}}") } else { format!("{{{rows}}}") }
    }

    /// The initialiser list of a record that `is_simple`, from those of its members.
    pub fn aggregate(&self, members: &[Option<String>], is_designated: bool) -> String {
        let is_designated = is_designated && !matches!(self.shape(), Shape::Derived(_));
        let items = |range: Range<usize>| -> Vec<String> {
            let item = |number: usize| match (&members[number], is_designated) {
                (Some(value), true) => Some(format!(".m{number} = {value}")),
                (Some(value), false) => Some(value.clone()),
                (None, true) => None,
                (None, false) => Some("{}".into()),
            };
            range.filter_map(item).collect()
        };
        let mut all = match self.shape() {
            Shape::Nested(split) | Shape::Derived(split) => {
                let first =
                    format!("{}{{{}}}", if is_designated { ".inner = " } else { "" }, list(items(0..split)));
                [vec![first], items(split..members.len())].concat()
            }
            _ => items(0..members.len()),
        };
        // C takes designators in any order.
        if is_designated && !self.is_cxx {
            all.reverse();
        }
        match self.shape() {
            Shape::Constructed => format!("{{Values{}{{{}}}}}", self.id, list(all)),
            _ => format!("{{{}}}", list(all)),
        }
    }
}
