//! Writes a program in Rust: its records, and the calls of its kernels.

use super::{
    attributes::{Argument, Attribute, attributes},
    indent, list,
    rust_kernels::{Access, element_type, function, parameters, row, vector},
    rust_pointers::accessors,
};
use crate::{
    program::{Arrays, Call, Program, Unit},
    record::{Kind, Record, Shape},
};

pub fn program(program: &Program) -> String {
    let units = program.units.iter().enumerate();
    let modules = units.map(|(number, each)| format!("\nmod unit{number} {{\n{}}}\n", indent(unit(each))));
    let calls =
        (0..program.units.len()).map(|number| format!("println!(\"unit {number}\"); unit{number}::run();"));
    format!(
        "{}{}\nfn main() {{\n{}}}\n",
        include_str!("prelude.rs"),
        modules.collect::<String>(),
        indent(calls)
    )
}

fn attribute((name, arguments): Attribute) -> String {
    let arguments = list(arguments.into_iter().map(|argument| match argument {
        Argument::Integer(value) => value.to_string(),
        Argument::Real(value) => format!("{value:?}"),
        Argument::Word(word) => word,
    }));
    if arguments.is_empty() { format!("#[{name}] ") } else { format!("#[{name}({arguments})] ") }
}

fn definitions(record: &Record) -> Vec<String> {
    let (mut items, mut fields) = (Vec::new(), Vec::new());
    for (number, member) in record.members.iter().enumerate() {
        if let Kind::Enum { integer, values } = &member.kind {
            let repr = element_type(&Kind::Range { integer: *integer, min: 0, max: 0, also: None }, 0);
            let variants =
                list(values.iter().enumerate().map(|(index, value)| format!("V{index} = {value}")));
            let all = list((0..values.len()).map(|index| format!("E{number}::V{index}")));
            items.push(format!("#[derive(Clone, Copy, PartialEq, tightpack::Pack)] #[repr({repr})]"));
            items.push(format!("enum E{number} {{ {variants} }}"));
            items.push(format!("static ALL{number}: [E{number}; {}] = [{all}];", values.len()));
        }
        let attributes: String = attributes(member).into_iter().map(attribute).collect();
        let element = element_type(&member.kind, number);
        let (element, outer) = match (vector(record, number), member.dimensions.split_last()) {
            (Some(vector), Some((_, outer))) => (format!("{vector}<{element}>"), outer),
            _ => (element, &member.dimensions[..]),
        };
        let ty = outer.iter().rfold(element, |ty, size| format!("[{ty}; {size}]"));
        fields.push(format!("{attributes}m{number}: {ty},"));
    }
    let (repr, parameters, arguments) = match record.shape {
        Shape::Flat => ("#[repr(C)] ", "", ""),
        Shape::Generic => ("", "<const N: usize>", "<3>"),
        _ => ("", "", ""),
    };
    items.push(format!("#[tightpack::packed] #[derive(Clone, Copy, PartialEq)] {repr}"));
    items.push(format!("struct Record{parameters} {{\n{}}}\ntype R = Record{arguments};", indent(fields)));
    items
}

fn unit(unit: &Unit) -> Vec<String> {
    let (record, pool) = (&unit.record, unit.pool);
    let mut items = vec!["use super::*;".to_string()];
    items.extend(definitions(record));
    items.extend((0..record.members.len()).map(|member| accessors(record, member)));
    items.extend([function(record, "fill", &unit.fill), function(record, "dump", &unit.dump)]);
    let members = record.members.iter().enumerate();
    let blank = list(members.map(|(number, member)| {
        let element = match member.kind {
            Kind::Enum { .. } => format!("E{number}::V0"),
            _ => "Default::default()".into(),
        };
        let mut sizes = member.dimensions.iter().rev();
        let first =
            sizes.next().map_or(element.clone(), |size| row(record, number, format!("[{element}; {size}]")));
        format!("m{number}: {}", sizes.fold(first, |all, size| format!("[{all}; {size}]")))
    }));
    let mut run = vec![format!("let pool = &mut vec![tightpack::new!(R {{ {blank} }}); {pool}][..];")];
    let mut bytes = String::new();
    if let Some(extent) = record.extent() {
        run.push("if tightpack::is_packed!() { println!(\"size {}\", size_of::<R>()); }".into());
        let show =
            format!("show_bytes((r as *const R as *const u8).add({}), {})", extent.start, extent.length);
        bytes = format!("if tightpack::is_packed!() {{ for r in pool {{ unsafe {{ {show} }} }} }}");
    }
    items.push(format!("#[inline(never)] fn before(pool: &mut [R], k: u64) {{ STATE.store(k, Relaxed); fill(pool, {pool}, k); }}"));
    items.push(format!("#[inline(never)] fn after(pool: &mut [R]) {{ dump(pool, {pool}, 0); {bytes} }}"));
    for (number, kernel) in unit.kernels.iter().enumerate() {
        items.push(function(record, &format!("kernel{number}"), kernel));
        for &Call { a, b, n, k } in &kernel.calls {
            let (prepare, arrays) = match Access::of(kernel) {
                Access::Slices if kernel.arrays == Arrays::One => {
                    (String::new(), format!("&mut pool[{a}..]"))
                }
                Access::Slices => (
                    format!("let [a, b] = apart(pool, {a}..{}, {b}..{}); ", a + n.max(1), b + n.max(1)),
                    "a, b".into(),
                ),
                Access::Offsets => (String::new(), format!("pool, {a}, {b}")),
                Access::Pointers => (
                    "let p = pool.as_mut_ptr(); ".into(),
                    format!("p.wrapping_add({a}), p.wrapping_add({b})"),
                ),
            };
            let call = format!(
                "black_box(kernel{number} as fn({}, u64, u64))({arrays}, {n}, {k})",
                parameters(kernel)
            );
            run.push(format!("before(pool, {k}); {{ {prepare}{call}; }} after(pool);"));
        }
    }
    items.push(format!("pub fn run() {{\n{}}}", indent(run)));
    items
}
