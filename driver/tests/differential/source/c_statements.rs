//! Writes statements in C or C++.

use super::{
    c::class_name,
    c_records::{Declared, integer},
    indent, styled,
};
use crate::{
    program::{Expr, Place, Source, Statement},
    record::Kind,
};

fn is_zero(source: &Source) -> bool {
    matches!(source, Source::Constant(0))
        || matches!(source, Source::Fitted(Expr::Real(_, x)) if x.to_bits() == 0)
}

impl Declared<'_> {
    fn initialise(&self, object: &str, values: &[Vec<Source>], style: usize) -> String {
        let name = self.name();
        if !self.is_simple() {
            let stores = values.iter().enumerate().flat_map(|(member, values)| {
                let store = move |(at, value)| {
                    format!("t{}{at} = {}; ", self.path(member), self.source(member, value))
                };
                self.subscripts(member).into_iter().zip(values).map(store)
            });
            return format!("{{ {name} t{{}}; {}{object} = t; }}", stores.collect::<String>());
        }
        let members = values.iter().enumerate().map(|(member, values)| {
            // What is left out becomes zero bytes, which mean something else where 0 cannot be held.
            let is_zero = |value| is_zero(value) && self.record.members[member].kind.allows_zero();
            let elements = values.iter().map(|value| (!is_zero(value)).then(|| self.source(member, value)));
            let dimensions = &self.record.members[member].dimensions;
            (!values.iter().all(is_zero))
                .then(|| self.braces(member, dimensions, &elements.collect::<Vec<_>>()))
        });
        let list = self.aggregate(&members.collect::<Vec<_>>(), style.is_multiple_of(2));
        let named = |specifiers: &str| format!("{{ {specifiers}{name} t = {list}; {object} = t; }}");
        match (style / 2 % 6, values.iter().flatten().all(Source::is_constant), self.is_cxx) {
            (0, true, _) => named("static "),
            (1, true, _) => named("static const "),
            (2, true, true) => named("constexpr "),
            (3, true, true) => named("static constinit "),
            (0 | 4, _, true) => format!("{{ auto *t = new {name}{list}; {object} = *t; delete t; }}"),
            (1, _, true) => format!("{object} = [&]() -> {name} {{ return {list}; }}();"),
            (2, _, true) => format!("{object} = {name}{list};"),
            (2 | 4, _, false) => format!("{object} = ({name}){list};"),
            (3, _, _) => format!("{{ {name} t[2] = {{local[0], {list}}}; {object} = t[1]; }}"),
            _ => named(""),
        }
    }

    pub fn block(&self, body: &[Statement], depth: usize) -> String {
        indent(body.iter().map(|statement| self.statement(statement, depth)))
    }

    fn statement(&self, statement: &Statement, depth: usize) -> String {
        let assign =
            |place: &Place, source| format!("{} = {}", self.place(place), self.source(place.member, source));
        let exchange = |ty: &str, x: &str, y: &str| format!("{{ {ty} t = {x}; {x} = {y}; {y} = t; }}");
        match statement {
            Statement::Assign { place, source, style } if self.is_cxx && style % 4 == 3 => {
                let (value, object) = (self.source(place.member, source), self.object(&place.object));
                format!("[&](auto &&r) {{ r{} = {value}; }}({object});", self.route(place))
            }
            Statement::Assign { place, source, style } if style % 4 == 2 => {
                format!("{} = {};", self.reached(place, style / 4), self.source(place.member, source))
            }
            Statement::Assign { place, source, .. } => assign(place, source) + ";",
            Statement::Keep { place, source } => {
                let class = self.class(place.member);
                format!("{} = ({})({});", class.accumulator(), class_name(class), assign(place, source))
            }
            Statement::Choose { condition, first, second, source } if self.is_cxx => {
                let (condition, value) = (self.condition(condition), self.source(first.member, source));
                format!("({condition} ? {} : {}) = {value};", self.place(first), self.place(second))
            }
            Statement::Choose { condition, first, second, source } => {
                format!(
                    "{} ? ({}) : ({});",
                    self.condition(condition),
                    assign(first, source),
                    assign(second, source)
                )
            }
            Statement::Update { place, operator, value } => {
                format!("{} {}= {};", self.place(place), operator.symbol(), self.expr(value))
            }
            Statement::Step { place, is_up, style } => {
                let Kind::Range { min, max, .. } = self.record.members[place.member].kind else {
                    unreachable!()
                };
                let ((limit, sign), place) =
                    (if *is_up { (max, '+') } else { (min, '-') }, self.place(place));
                let steps = [
                    format!("{sign}{sign}{place}"),
                    format!("{place}{sign}{sign}"),
                    format!("{place} {sign}= 1"),
                ];
                format!("if ({place} != {}) {};", integer(limit), styled(*style, steps))
            }
            Statement::Overflow { place, repair } => {
                let (object, place) = (self.object(&place.object), self.place(place));
                format!("{place} = random_uint64_t(k); barrier(&{object}); {place} = {};", integer(*repair))
            }
            Statement::Swap { first, second } if self.is_cxx => {
                format!("std::swap({}, {});", self.place(first), self.place(second))
            }
            Statement::Swap { first, second } => {
                exchange(&self.element_type(first.member), &self.place(first), &self.place(second))
            }
            Statement::Accumulate { class, value } => {
                format!("{} += {};", class.accumulator(), self.expr(value))
            }
            Statement::Sum { object, member } => {
                let (array, class) = (self.object(object) + &self.path(*member), self.class(*member));
                let add = format!("{} += ({})", class.accumulator(), class_name(class));
                match self.is_cxx {
                    true => format!("for (auto x : {array}) {add}x;"),
                    false => format!(
                        "for (size_t x = 0; x < sizeof {array} / sizeof {array}[0]; ++x) {add}{array}[x];"
                    ),
                }
            }
            Statement::Fill { object, member, source } => {
                let (array, value) =
                    (self.object(object) + &self.path(*member), self.source(*member, source));
                match self.is_cxx {
                    true if self.is_std_array(*member) => format!("{array}.fill({value});"),
                    true => format!("for (auto &x : {array}) x = {value};"),
                    false => {
                        self.subscripts(*member).iter().map(|at| format!("{array}{at} = {value}; ")).collect()
                    }
                }
            }
            Statement::Compare { first, second } => {
                let (first, second) = (self.object(first), self.object(second));
                let elements = (0..self.record.members.len()).flat_map(|member| {
                    self.subscripts(member).into_iter().map(move |at| self.path(member) + &at)
                });
                let routes = if self.is_cxx { vec![String::new()] } else { elements.collect() };
                let tests: Vec<_> =
                    routes.iter().map(|route| format!("{first}{route} == {second}{route}")).collect();
                format!("count += {};", tests.join(" && "))
            }
            Statement::CopyMember { to, from, member } => {
                let [to, from] = [to, from].map(|object| self.object(object) + &self.path(*member));
                let parts =
                    if self.is_std_array(*member) { vec![String::new()] } else { self.subscripts(*member) };
                parts.iter().map(|at| format!("{to}{at} = {from}{at}; ")).collect()
            }
            Statement::Copy { to, from, style } => {
                let (to, from, name) = (self.object(to), self.object(from), self.name());
                match style % 5 {
                    0 => format!("{to} = by_value{}({from});", self.id),
                    1 if self.is_simple() => format!("memmove(&{to}, &{from}, sizeof({name}));"),
                    2 if self.is_cxx => format!("{to} = {name}(std::move({from}));"),
                    3 if self.is_cxx => {
                        format!("try {{ throw {from}; }} catch (const {name} &r) {{ {to} = r; }}")
                    }
                    _ => format!("{to} = {from};"),
                }
            }
            Statement::SwapRecords { first, second, style } => match self.is_cxx && style % 2 == 1 {
                true => format!("std::swap({}, {});", self.object(first), self.object(second)),
                false => exchange(&self.name(), &self.object(first), &self.object(second)),
            },
            Statement::Initialise { object, values, style } => {
                self.initialise(&self.object(object), values, *style)
            }
            Statement::Zero { object, style } => match (self.object(object), self.name()) {
                (object, name) if self.is_simple() && style % 2 == 1 => {
                    format!("memset(&{object}, 0, sizeof({name}));")
                }
                (object, name) => format!("{object} = ({name}){{}};"),
            },
            Statement::Bind(binding) => self.binding(binding, depth),
            Statement::Repoint { pointers, which, target } => self.repoint(pointers, *which, target),
            Statement::Lend(loan) => self.loan(loan),
            Statement::Show(place) => {
                format!(
                    "show_{}(\"m{}\", {});",
                    class_name(self.class(place.member)),
                    place.member,
                    self.read(place, 0)
                )
            }
            Statement::EndLine => "puts(\"\");".into(),
            Statement::Loop { start, end, body } => {
                let (start, end, body) = (self.expr(start), self.expr(end), self.block(body, depth + 1));
                format!("for (uint64_t i{depth} = {start}; i{depth} < {end}; ++i{depth}) {{\n{body}}}")
            }
            Statement::If { condition, body } => {
                format!("if ({}) {{\n{}}}", self.condition(condition), self.block(body, depth))
            }
            Statement::Promise => "__asm__ volatile(\"/* tightpack.unpack_once */\");".into(),
            Statement::Break => "break;".into(),
        }
    }
}
