//! The `!tightpack` metadata: records and views as tuples, and back. `docs/ir.md` gives the grammar.

use tightpack_layout::{
    Argument, Attribute, Bits, Bytes, Declared, Element, Float, FloatFormat, Kind, Logical, Member, Record,
    RecordBuilder, Rounding, Written,
};

use crate::{
    diagnostics::Site,
    llvm::{Module, Node},
};

/// The kind of the metadata on instructions, and the name of the module's list of records.
pub const KIND: &str = "tightpack";

/// Stands in front of the kind of an atomic member.
const ATOMIC: &str = Attribute::Atomic.definition().mark;

/// What a logical pointer points to, and where the source asked for it.
pub struct View {
    pub record: Node,
    /// The whole logical struct if there is none.
    pub member: Option<usize>,
    /// Whether nothing writes the storage while the pointer is live.
    pub shared: bool,
    /// Whether it points to the bytes of a copy of the member.
    pub in_copy: bool,
    pub site: Site,
}

fn number(module: Module, value: impl Into<i128>) -> Node {
    let value = value.into();
    let width = if i64::try_from(value).is_ok() { 64 } else { 128 };
    module.int(Bits(width)).constant(value as u128).into()
}

/// The types of the members that are given by their attributes.
fn spelled_types() -> impl Iterator<Item = (&'static str, Element<'static>)> {
    let floats = FloatFormat::ALL.map(|format| (format.name(), Element::Float(format)));
    [("signed", Element::Signed), ("unsigned", Element::Unsigned)].into_iter().chain(floats)
}

fn write_attribute(module: Module, written: &Written<'_>) -> Node {
    let arguments = written.arguments().iter().map(|argument| match *argument {
        Argument::Integer(value) => number(module, value),
        Argument::Real(value) => module.float(FloatFormat::Binary64).real(value).into(),
        Argument::Word(word) => module.text_node(word),
        Argument::Other => unreachable!("the arguments suit the attribute"),
    });
    let mark = module.text_node(written.attribute().definition().mark);
    module.tuple(&Vec::from_iter([mark].into_iter().chain(arguments)))
}

/// An attribute's argument. A word stays until the compiler exits.
pub fn argument(node: Node) -> Argument<'static> {
    let real = || node.as_constant()?.real().map(Argument::Real);
    let word = || node.text().map(|word| Argument::Word(word.leak()));
    node.integer().map(Argument::Integer).or_else(real).or_else(word).unwrap_or(Argument::Other)
}

fn read_attribute(node: Node) -> Option<Written<'static>> {
    let items = node.items()?;
    let (mark, arguments) = items.split_first()?;
    Attribute::from_mark(&mark.text()?)?.with(&Vec::from_iter(arguments.iter().copied().map(argument))).ok()
}

fn write_member(module: Module, member: Member<'_>) -> Node {
    let (text, int) = (|text| module.text_node(text), |value: i128| number(module, value));
    let mut items =
        vec![text(member.name), text(member.group), int(member.size.0.into()), int(member.count.into())];
    items.extend(member.is_atomic.then(|| text(ATOMIC)));
    match member.kind {
        Kind::Bool => items.push(text("bool")),
        Kind::Range(min, max, None) => items.extend([text("range"), int(min), int(max)]),
        Kind::Enum(values) => items.extend([text("enum")].into_iter().chain(values.iter().copied().map(int))),
        Kind::Float(Float { native, mantissa, exponents: None, is_signed: true }) => {
            items.extend([text(native.name()), int(mantissa.0.into())]);
            items.extend(member.stated_rounding.map(|mode| text(mode.name())));
        }
        Kind::Bitset(bits) => items.extend([text("bitset"), int(bits.0.into())]),
        _ => {
            let (element, attributes) = member.spelling();
            items.extend(spelled_types().find(|it| it.1 == element).map(|it| text(it.0)));
            items.extend(attributes.iter().flatten().map(|it| write_attribute(module, it)));
        }
    }
    module.tuple(&items)
}

pub fn write_record(module: Module, record: &Record) -> Node {
    let members = record.members().map(|member| write_member(module, member));
    let logical = record.stated_logical().map(|all| {
        module.tuple(&Vec::from_iter(all.iter().flat_map(Logical::numbers).map(|it| number(module, it))))
    });
    module.tuple(&Vec::from_iter([module.text_node(record.name())].into_iter().chain(members).chain(logical)))
}

fn read_member(node: Node, builder: &mut RecordBuilder) -> Option<Result<(), String>> {
    let mut items = node.items()?;
    let is_atomic = items.get(4)?.text()? == ATOMIC;
    if is_atomic {
        items.remove(4);
    }
    let [name, group, size, count, kind, numbers @ ..] = items.as_slice() else { return None };
    let unsigned = |value: i128| u64::try_from(value).ok();
    let (name, group, kind) = (name.text()?, group.text()?, kind.text()?);
    let (size, count) = (Bytes(unsigned(size.integer()?)?), unsigned(count.integer()?)?);
    let refusal = |error| format!("cannot pack member '{name}': {error}");
    if numbers.first().is_some_and(|first| first.items().is_some()) {
        let element = spelled_types().find(|it| it.0 == kind)?.1;
        let attributes: Vec<_> = numbers.iter().copied().map(read_attribute).collect::<Option<_>>()?;
        let member =
            Member::new(&name, Declared { element, size, count }, &attributes).map_err(|it| it.error);
        return Some(
            member
                .and_then(|member| builder.push(&Member { group: &group, is_atomic, ..member }))
                .map_err(refusal),
        );
    }
    let (numbers, stated_rounding) = match numbers.last().and_then(|last| last.text()) {
        Some(mode) => (&numbers[..numbers.len() - 1], Some(Rounding::from_name(&mode)?)),
        None => (numbers, None),
    };
    let numbers: Vec<_> = numbers.iter().map(|number| number.integer()).collect::<Option<_>>()?;
    let kind = match (kind.as_str(), numbers.as_slice()) {
        ("bool", []) => Kind::Bool,
        ("range", &[min, max]) => Kind::Range(min, max, None),
        ("enum", values) => Kind::Enum(values),
        ("bitset", &[bits]) => Kind::Bitset(Bits(unsigned(bits)?)),
        (name, &[kept]) => match Float::new(FloatFormat::ALL.into_iter().find(|it| it.name() == name)?, kept)
        {
            Ok(float) => Kind::Float(float),
            Err(error) => return Some(Err(refusal(error))),
        },
        _ => return None,
    };
    Some(
        builder
            .push(&Member { name: &name, group: &group, kind, size, count, stated_rounding, is_atomic })
            .map_err(refusal),
    )
}

fn read_logical(node: Node) -> Option<Vec<Logical>> {
    let numbers: Vec<u64> =
        node.items()?.into_iter().map(|it| it.integer()?.try_into().ok()).collect::<Option<_>>()?;
    numbers.chunks(2).map(|pair| Logical::from_numbers(pair.try_into().ok()?)).collect()
}

pub fn read_record(node: Node) -> Result<Record, String> {
    let mut items = node.items().unwrap_or_default();
    let logical = items.last().and_then(|&last| read_logical(last)).filter(|it| !it.is_empty());
    items.pop_if(|_| logical.is_some());
    let name = items.first().and_then(|name| name.text()).ok_or("a record must start with its name")?;
    let mut builder = RecordBuilder::default();
    for (index, &member) in items[1..].iter().enumerate() {
        read_member(member, &mut builder)
            .ok_or_else(|| format!("member {index} of '{name}' is malformed"))??;
    }
    let record =
        builder.finish(&name).and_then(|record| logical.into_iter().try_fold(record, Record::with_logical));
    record.map_err(|error| format!("cannot pack '{name}': {error}"))
}

impl View {
    pub fn write(&self, module: Module) -> Node {
        module.tuple(&[
            self.record,
            number(module, self.member.map_or(-1, |member| member as i64)),
            module.text_node(match (self.in_copy, self.shared) {
                (true, _) => "copy",
                (_, true) => "shared",
                _ => "exclusive",
            }),
            module.text_node(&self.site.file),
            number(module, self.site.line),
            number(module, self.site.column),
        ])
    }

    pub fn read(node: Node) -> Option<View> {
        let [record, member, mode, file, line, column] = node.items()?.try_into().ok()?;
        let (line, column) = (line.integer()?.try_into().ok()?, column.integer()?.try_into().ok()?);
        Some(View {
            record,
            member: usize::try_from(member.integer()?).ok(),
            shared: mode.text()? == "shared",
            in_copy: mode.text()? == "copy",
            site: Site { file: file.text()?, line, column },
        })
    }
}
