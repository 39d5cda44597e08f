//! Writes in Rust what C does through pointers. An `At` names a record, a member and an element, which are accessed by name.

use super::{
    indent, list,
    rust_kernels::{Writer, class_name, element_type},
};
use crate::{
    pointers::{Binding, Loan, Pointers, Relation, Target, Turn, Work},
    program::{Object, Place},
    record::Record,
};

/// The functions that load and store an `At` in a member like `member`, or in a plain array.
pub fn accessors(record: &Record, member: usize) -> String {
    let ty = element_type(&record.members[member].kind, member);
    let arms = |rest: &str| -> String {
        let arm = |other: usize| {
            let sizes = &record.members[other].dimensions;
            let index = |at: usize| {
                format!("[at.element / {} % {}]", sizes[at + 1..].iter().product::<usize>(), sizes[at])
            };
            let indices: String = (0..sizes.len()).map(index).collect();
            format!("{other} => (*at.record.cast::<R>()).m{other}{indices}{rest}, ")
        };
        let plain = format!("_ => *at.record.cast::<{ty}>().add(at.element){rest}");
        record.alike(member).into_iter().map(arm).chain([plain]).collect()
    };
    format!(
        "fn load{member}(at: At) -> {ty} {{ unsafe {{ match at.member {{ {} }} }} }}\n\
         fn store{member}(at: At, value: {ty}) {{ unsafe {{ match at.member {{ {} }} }} }}",
        arms(""),
        arms(" = value")
    )
}

impl Writer<'_> {
    pub fn at(&self, Place { object, member, indices }: &Place) -> String {
        if let Object::Pointer(pointers, which) = object {
            return format!(
                "p{}[{} as usize].after({})",
                pointers.id,
                self.expr(which),
                self.expr(&indices[0])
            );
        }
        let steps = indices.iter().zip(&self.record.members[*member].dimensions);
        let element = steps
            .fold("0".into(), |outer, (index, size)| format!("({outer} * {size} + {})", self.expr(index)));
        format!("At::new(&raw mut {}, {member}).after({element})", self.object(object))
    }

    fn target(&self, pointers: &Pointers, target: &Target) -> String {
        match target {
            Target::Element { place, .. } => self.at(place),
            Target::Plain => format!("At::new(&raw mut plain{}, usize::MAX)", pointers.id),
            Target::Either(condition, arms) => {
                let [first, second] = arms.each_ref().map(|arm| self.target(pointers, arm));
                format!("if {} {{ {first} }} else {{ {second} }}", self.condition(condition))
            }
        }
    }

    pub fn repoint(&self, pointers: &Pointers, which: usize, target: &Target) -> String {
        format!("p{}[{which}] = {};", pointers.id, self.target(pointers, target))
    }

    pub fn binding(
        &self,
        binding @ Binding { pointers, plain, targets, .. }: &Binding,
        depth: usize,
    ) -> String {
        let (id, member) = (pointers.id, pointers.member);
        let (ty, class) =
            (element_type(&self.record.members[member].kind, member), class_name(self.class(member)));
        let values = list(plain.iter().map(|value| self.source(member, value)));
        let turn = match binding.turn {
            Turn::Advance => format!("p{id} = p{id}.map(|at| at.after(1));"),
            Turn::Rotate => format!("p{id}.rotate_left(1);"),
        };
        let lines = [
            format!("let mut plain{id}: [{ty}; {}] = [{values}];", plain.len()),
            format!("let mut p{id} = [{}];", list(targets.iter().map(|it| self.target(pointers, it)))),
            format!(
                "for _ in 0..{} {{\n{}    {turn}\n}}",
                self.expr(&binding.rounds),
                self.block(&binding.body, depth)
            ),
            format!("for x in plain{id} {{ show_{class}(\"plain\", x as {class}); }}"),
        ];
        format!("{{\n{}}}", indent(lines))
    }

    pub fn relation(&self, relation: Relation, places: &[Place; 2]) -> String {
        let [first, second] = places.each_ref().map(|place| self.at(place));
        match relation {
            Relation::Same => format!("(({first} == {second}) as u64)"),
            Relation::Before => format!("(({first}.element < {second}.element) as u64)"),
            Relation::Distance => format!("({first}.element.wrapping_sub({second}.element) as u64)"),
        }
    }

    pub fn loan(&self, Loan { to, from, length, work, .. }: &Loan) -> String {
        let member = to.member;
        let function = if *work == Work::Mix { "lend_to_mix" } else { "lend_to_move" };
        format!(
            "{function}({}, {}, {}, load{member}, store{member});",
            self.at(to),
            self.at(from),
            self.expr(length)
        )
    }
}
