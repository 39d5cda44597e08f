//! The `!tightpack` metadata: records and views as tuples, and back. `docs/ir.md` gives the grammar.

use tightpack_layout::{Bits, Bytes, FloatFormat, Kind, Member, Record, RecordBuilder, Rounding};

use crate::{
    diagnostics::Site,
    llvm::{Module, Node},
};

/// The kind of the metadata on instructions, and the name of the module's list of records.
pub const KIND: &str = "tightpack";

/// What a logical pointer points to, and where the source asked for it.
pub struct View {
    pub record: Node,
    /// The whole logical struct if there is none.
    pub member: Option<usize>,
    /// Whether nothing writes the storage while the pointer is live.
    pub shared: bool,
    pub site: Site,
}

fn number(module: Module, value: impl Into<i128>) -> Node {
    let value = value.into();
    let width = if i64::try_from(value).is_ok() { 64 } else { 128 };
    module.int(Bits(width)).constant(value as u128).into()
}

fn write_member(module: Module, member: Member<'_>) -> Node {
    let (text, int) = (|text| module.text_node(text), |value: i128| number(module, value));
    let mut items =
        vec![text(member.name), text(member.group), int(member.size.0.into()), int(member.count.into())];
    match member.kind {
        Kind::Bool => items.push(text("bool")),
        Kind::Range(min, max) => items.extend([text("range"), int(min), int(max)]),
        Kind::Enum(values) => items.extend([text("enum")].into_iter().chain(values.iter().copied().map(int))),
        Kind::Float(format, kept) => items.extend([text(format.name()), int(kept.0.into())]),
        Kind::Bitset(bits) => items.extend([text("bitset"), int(bits.0.into())]),
    }
    if member.rounding != Rounding::Truncate {
        items.push(text(member.rounding.name()));
    }
    module.tuple(&items)
}

pub fn write_record(module: Module, record: &Record) -> Node {
    let members = record.members().map(|member| write_member(module, member));
    module.tuple(&[module.text_node(record.name())].into_iter().chain(members).collect::<Vec<_>>())
}

fn read_member(node: Node, builder: &mut RecordBuilder) -> Option<Result<(), String>> {
    let items = node.items()?;
    let [name, group, size, count, kind, numbers @ ..] = items.as_slice() else { return None };
    let (numbers, rounding) = match numbers.last().and_then(|last| last.text()) {
        Some(mode) => (&numbers[..numbers.len() - 1], Rounding::from_name(&mode)?),
        None => (numbers, Rounding::Truncate),
    };
    let unsigned = |value: i128| u64::try_from(value).ok();
    let numbers: Vec<_> = numbers.iter().map(|number| number.integer()).collect::<Option<_>>()?;
    let kind = match (kind.text()?.as_str(), numbers.as_slice()) {
        ("bool", []) => Kind::Bool,
        ("range", &[min, max]) => Kind::Range(min, max),
        ("enum", values) => Kind::Enum(values),
        ("bitset", &[bits]) => Kind::Bitset(Bits(unsigned(bits)?)),
        (name, &[kept]) => Kind::Float(
            FloatFormat::ALL.into_iter().find(|format| format.name() == name)?,
            Bits(unsigned(kept)?),
        ),
        _ => return None,
    };
    let (name, group) = (name.text()?, group.text()?);
    let (size, count) = (Bytes(unsigned(size.integer()?)?), unsigned(count.integer()?)?);
    let pushed = builder.push(&Member { name: &name, group: &group, kind, size, count, rounding });
    Some(pushed.map_err(|error| format!("cannot pack member '{name}': {error}")))
}

pub fn read_record(node: Node) -> Result<Record, String> {
    let items = node.items().unwrap_or_default();
    let name = items.first().and_then(|name| name.text()).ok_or("a record must start with its name")?;
    let mut builder = RecordBuilder::default();
    for (index, &member) in items[1..].iter().enumerate() {
        read_member(member, &mut builder)
            .ok_or_else(|| format!("member {index} of '{name}' is malformed"))??;
    }
    builder.finish(&name).map_err(|error| format!("cannot pack '{name}': {error}"))
}

impl View {
    pub fn write(&self, module: Module) -> Node {
        module.tuple(&[
            self.record,
            number(module, self.member.map_or(-1, |member| member as i64)),
            module.text_node(if self.shared { "shared" } else { "exclusive" }),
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
            site: Site { file: file.text()?, line, column },
        })
    }
}
