//! Writes a binding in C or C++: what holds its pointers, and the function that its body may become.

use super::{c::class_name, c_records::Declared, indent, list};
use crate::{
    pointers::{Binding, Pointers, Target, Turn},
    program::{Expr, Statement},
};

#[derive(Clone, Copy, PartialEq)]
enum Holder {
    Variables,
    References,
    Array,
    Struct,
    AddressOfStruct,
}

/// Where the body stands.
#[derive(Clone, Copy, PartialEq)]
enum Site {
    Block,
    Lambda,
    Callee,
    /// A callee that calls itself for the next round.
    Recursive,
    /// A callee that is called through a pointer.
    Callback,
}

/// What a callee gets besides the pointers: each parameter with its argument.
const CONTEXT: [(&str, &str); 5] = [
    ("uint64_t n", "n"),
    ("uint64_t k", "k"),
    ("uint64_t *outer_count", "&count"),
    ("float *outer_part", "&part"),
    ("double *outer_sum", "&sum"),
];

fn is_once(binding: &Binding) -> bool {
    matches!(binding.rounds, Expr::Integer(1))
}

impl Declared<'_> {
    fn holder(&self, pointers: &Pointers) -> Holder {
        match pointers.style % 7 {
            0 | 1 if self.is_cxx && !pointers.can_change => Holder::References,
            2 | 3 if pointers.writable.is_multiple_of(pointers.count) => Holder::Array,
            4 => Holder::Struct,
            5 => Holder::AddressOfStruct,
            _ => Holder::Variables,
        }
    }

    fn site(&self, binding: &Binding) -> Site {
        let has_references = self.holder(&binding.pointers) == Holder::References;
        match binding.pointers.style / 7 % 8 {
            _ if has_references && !is_once(binding) => Site::Recursive,
            0 if self.is_cxx => Site::Lambda,
            0 | 1 => Site::Block,
            2 | 3 => Site::Recursive,
            // A `const T &` is lent to an indirect call, so the callee would miss a store by name.
            4 if !has_references || binding.pointers.writable == binding.pointers.count => Site::Callback,
            _ => Site::Callee,
        }
    }

    fn pointee(&self, pointers: &Pointers, which: usize) -> String {
        let qualifier = if which < pointers.writable { "" } else { "const " };
        format!("{qualifier}{}", self.element_type(pointers.member))
    }

    /// One of the pointers. It is an lvalue unless references hold them.
    fn held(&self, pointers: &Pointers, which: usize) -> String {
        let id = pointers.id;
        match self.holder(pointers) {
            Holder::Variables => format!("p{id}_{which}"),
            Holder::References => format!("(&p{id}_{which})"),
            Holder::Array => format!("p{id}[{which}]"),
            Holder::Struct => format!("p{id}.at{which}"),
            Holder::AddressOfStruct => format!("p{id}->at{which}"),
        }
    }

    pub fn pointer(&self, pointers: &Pointers, which: &Expr) -> String {
        let (index, count) = (self.expr(which), which.bound().unwrap_or(1));
        match which {
            Expr::Integer(which) => self.held(pointers, *which as usize),
            _ if self.holder(pointers) == Holder::Array => format!("p{}[{index}]", pointers.id),
            _ => (1..count).fold(self.held(pointers, 0), |others, which| {
                format!("({index} == {which} ? {} : {others})", self.held(pointers, which))
            }),
        }
    }

    /// A pointer, or an lvalue where references hold the pointers.
    fn target(&self, pointers: &Pointers, target: &Target) -> String {
        match (target, self.holder(pointers) == Holder::References) {
            (Target::Element { place, style }, true) => self.reached(place, *style),
            (Target::Element { place, style }, false) => self.address(place, *style),
            (Target::Plain, true) => format!("plain{}[0]", pointers.id),
            (Target::Plain, false) => format!("&plain{}[0]", pointers.id),
            (Target::Either(condition, arms), _) => {
                let [first, second] = arms.each_ref().map(|arm| self.target(pointers, arm));
                format!("({} ? {first} : {second})", self.condition(condition))
            }
        }
    }

    pub fn repoint(&self, pointers: &Pointers, which: usize, target: &Target) -> String {
        format!("{} = {};", self.held(pointers, which), self.target(pointers, target))
    }

    /// Declarations of the pointers or references, each by itself.
    fn singly(&self, pointers: &Pointers, prefix: &str) -> Vec<String> {
        let sign = if self.holder(pointers) == Holder::References { '&' } else { '*' };
        (0..pointers.count).map(|at| format!("{} {sign}{prefix}{at}", self.pointee(pointers, at))).collect()
    }

    fn parameters(&self, pointers: &Pointers) -> Vec<String> {
        let id = pointers.id;
        match self.holder(pointers) {
            Holder::Variables | Holder::References => self.singly(pointers, &format!("p{id}_")),
            Holder::Array => vec![format!("{} *p{id}[{}]", self.pointee(pointers, 0), pointers.count)],
            Holder::Struct => vec![format!("struct Holder{id} p{id}")],
            Holder::AddressOfStruct => vec![format!("struct Holder{id} *p{id}")],
        }
    }

    fn is_single(&self, pointers: &Pointers) -> bool {
        matches!(self.holder(pointers), Holder::Variables | Holder::References)
    }

    fn declare(&self, pointers: &Pointers, values: &[String]) -> String {
        let (id, parameters, all) = (pointers.id, self.parameters(pointers), list(values.to_vec()));
        let filled = match pointers.style / 56 % 3 {
            0 => format!("hold{id}({all})"),
            _ => format!("{{{all}}}"),
        };
        let first = format!("struct Holder{id} first{id} = {filled};");
        match self.holder(pointers) {
            Holder::Variables | Holder::References => {
                parameters.iter().zip(values).map(|(name, value)| format!("{name} = {value}; ")).collect()
            }
            Holder::Array => format!("{} = {{{all}}};", parameters[0]),
            Holder::Struct => format!("{first} {} = first{id};", parameters[0]),
            Holder::AddressOfStruct => format!("{first} {} = &first{id};", parameters[0]),
        }
    }

    /// What the pointers or references are set to for the next round.
    fn next(&self, Binding { pointers, turn, .. }: &Binding) -> Vec<String> {
        let sign = if self.holder(pointers) == Holder::References { "*" } else { "" };
        let next = |which| match turn {
            Turn::Advance => format!("{sign}({} + 1)", self.held(pointers, which)),
            Turn::Rotate => format!("{sign}{}", self.held(pointers, (which + 1) % pointers.count)),
        };
        (0..pointers.count).map(next).collect()
    }

    fn turn(&self, binding @ Binding { pointers, turn, .. }: &Binding) -> String {
        let all = (0..pointers.count).map(|which| (which, self.held(pointers, which)));
        if *turn == Turn::Advance {
            return all.map(|(_, pointer)| format!("++{pointer}; ")).collect();
        }
        let saved = self.singly(pointers, "t").into_iter().zip(self.next(binding));
        let saved = saved.map(|(name, value)| format!("{name} = {value}; "));
        saved.chain(all.map(|(which, pointer)| format!("{pointer} = t{which}; "))).collect()
    }

    /// All rounds, of which there are `left`.
    fn rounds(&self, binding: &Binding, depth: usize) -> String {
        let body = self.block(&binding.body, depth);
        match is_once(binding) {
            true => format!("{{\n{body}}}"),
            false => {
                format!("for (;;) {{\n{body}    if (--left == 0) break;\n    {}\n}}", self.turn(binding))
            }
        }
    }

    /// A call that passes `values`, or the holder that has them.
    fn call(&self, callee: &str, pointers: &Pointers, values: Vec<String>, depth: usize) -> String {
        let held = if self.is_single(pointers) { values } else { vec![format!("p{}", pointers.id)] };
        let counters = (0..depth).map(|loop_| format!("i{loop_}"));
        let context = CONTEXT.map(|(_, argument)| argument.into());
        format!("{callee}a, b, local, left, {});", list(context.into_iter().chain(counters).chain(held)))
    }

    pub fn binding(
        &self,
        binding @ Binding { pointers, plain, targets, .. }: &Binding,
        depth: usize,
    ) -> String {
        let (id, member, site) = (pointers.id, pointers.member, self.site(binding));
        let values: Vec<_> = targets.iter().map(|target| self.target(pointers, target)).collect();
        let mut lines = vec![format!("uint64_t left = {};", self.expr(&binding.rounds))];
        if !plain.is_empty() {
            let values = list(plain.iter().map(|value| self.source(member, value)));
            lines.push(format!("{} plain{id}[] = {{{values}}};", self.element_type(member)));
        }
        if matches!(site, Site::Block | Site::Lambda) || !self.is_single(pointers) {
            lines.push(self.declare(pointers, &values));
        }
        lines.push(match site {
            Site::Block => self.rounds(binding, depth),
            Site::Lambda => format!("[&] {{ {} }}();", self.rounds(binding, depth)),
            Site::Callee | Site::Recursive => self.call(&format!("body{id}("), pointers, values, depth),
            Site::Callback => self.call(&format!("call_back{id}(body{id}, "), pointers, values, depth),
        });
        let class = class_name(self.class(member));
        lines
            .extend((0..plain.len()).map(|at| format!("show_{class}(\"plain\", ({class})plain{id}[{at}]);")));
        format!("{{\n{}}}", indent(lines))
    }

    /// The struct of pointers, and a function that returns one. A long one is passed in memory.
    fn holder_struct(&self, pointers: &Pointers) -> String {
        let (id, fields) = (pointers.id, self.singly(pointers, "at"));
        let tail = if (pointers.style / 168).is_multiple_of(3) { " char name[12];" } else { "" };
        format!(
            "struct Holder{id} {{ {};{tail} }};\n\
             static struct Holder{id} hold{id}({}) {{ struct Holder{id} all = {{{}}}; return all; }}\n",
            fields.join("; "),
            list(fields.clone()),
            list((0..pointers.count).map(|which| format!("at{which}")))
        )
    }

    fn callee(&self, binding @ Binding { pointers, .. }: &Binding, depth: usize) -> String {
        let (id, name, site) = (pointers.id, self.name(), self.site(binding));
        let counters = (0..depth).map(|loop_| format!("uint64_t i{loop_}"));
        let others = CONTEXT.map(|(parameter, _)| parameter.into()).into_iter().chain(counters);
        let others = list(others.chain(self.parameters(pointers)));
        let parameters = format!("{name} *a, {name} *b, {name} *local, uint64_t left, {others}");
        let function = |head: String, lines: Vec<String>| {
            let open = "uint64_t count = *outer_count; float part = *outer_part; double sum = *outer_sum;";
            let close = "*outer_count = count; *outer_part = part; *outer_sum = sum;";
            let lines = [vec![open.into()], lines, vec![close.into()]].concat();
            format!("{head}{parameters}) {{\n{}}}\n", indent(lines))
        };
        let size = pointers.style / 504 % 4;
        let mut lines = Vec::from_iter((size == 0).then(|| "TOO_LARGE_TO_INLINE;".to_string()));
        if site == Site::Recursive {
            let turn = if self.is_single(pointers) { String::new() } else { self.turn(binding) };
            // Pointers of mixed constness cannot take each other's values, and have only one round.
            let call = match is_once(binding) {
                false => turn + &self.call(&format!("body{id}("), pointers, self.next(binding), depth),
                true => self.call(&format!("body{id}("), pointers, self.current(pointers), depth),
            };
            lines.push(format!("{{\n{}}}\nif (--left) {{ {call} }}", self.block(&binding.body, depth)));
        } else {
            lines.push(self.rounds(binding, depth));
        }
        let mut text =
            function(format!("{} void body{id}(", if size == 1 { "OPAQUE" } else { "static" }), lines);
        if site == Site::Callback {
            let call = self.call("body(", pointers, self.current(pointers), depth);
            text += &function(format!("static void call_back{id}(__typeof__(body{id}) *body, "), vec![call]);
        }
        text
    }

    /// The pointers or references as they are.
    fn current(&self, pointers: &Pointers) -> Vec<String> {
        (0..pointers.count).map(|which| format!("p{}_{which}", pointers.id)).collect()
    }

    /// The structs and functions that the bindings in `body` need.
    pub fn helpers(&self, body: &[Statement], depth: usize) -> String {
        let needed = |statement: &Statement| match statement {
            Statement::Loop { body, .. } => self.helpers(body, depth + 1),
            Statement::If { body, .. } => self.helpers(body, depth),
            Statement::Bind(binding) => {
                let mut text = self.helpers(&binding.body, depth);
                if matches!(self.holder(&binding.pointers), Holder::Struct | Holder::AddressOfStruct) {
                    text += &self.holder_struct(&binding.pointers);
                }
                if !matches!(self.site(binding), Site::Block | Site::Lambda) {
                    text += &self.callee(binding, depth);
                }
                text
            }
            _ => String::new(),
        };
        body.iter().map(needed).collect()
    }
}
