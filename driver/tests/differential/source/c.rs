//! Writes a program in C or C++.

use super::{
    c_records::{Declared, integer},
    indent, styled,
};
use crate::{
    program::{
        Arrays, Call, Class, Condition, Expr, Kernel, Object, Place, Program, Source, Statement, Unit,
    },
    record::Kind,
};

pub fn program(program: &Program, is_cxx: bool) -> String {
    let units = program.units.iter().enumerate();
    let units: String =
        units.map(|(id, unit)| Declared { record: &unit.record, id, is_cxx }.unit(unit)).collect();
    let calls = (0..program.units.len()).map(|id| format!("puts(\"unit {id}\"); run{id}();"));
    format!("{}{units}\nint main(void) {{\n{}}}\n", include_str!("prelude.h"), indent(calls))
}

fn class_name(class: Class) -> &'static str {
    match class {
        Class::Integer => "uint64_t",
        Class::Single => "float",
        Class::Double => "double",
    }
}

fn is_zero(source: &Source) -> bool {
    matches!(source, Source::Constant(0))
        || matches!(source, Source::Fitted(Expr::Real(_, x)) if x.to_bits() == 0)
}

impl Declared<'_> {
    fn unit(&self, unit: &Unit) -> String {
        let (id, name, pool) = (self.id, self.name(), unit.pool);
        let mut text = format!("\n{}", self.definition());
        text += &self.function(&format!("fill{id}"), &unit.fill);
        text += &self.function(&format!("dump{id}"), &unit.dump);
        let (allocate, release) = match self.is_cxx {
            true => (format!("new {name}[{pool}]()"), "delete[] pool;"),
            false => (format!("calloc({pool}, sizeof *pool)"), "free(pool);"),
        };
        let mut run = vec![format!("{name} *pool = {allocate};")];
        let mut bytes = String::new();
        if let Some(extent) = self.record.extent() {
            run.push("if (IS_PACKED) printf(\"size %zu\\n\", sizeof *pool);".into());
            let show = format!("show_bytes(pool + i, {}, {});", extent.start, extent.length);
            bytes = format!("for (int i = 0; IS_PACKED && i < {pool}; ++i) {show}");
        }
        // The volatile pointer hides the arguments from the kernel.
        text += &format!(
            "typedef void Kernel{id}({name} *, {name} *, uint64_t, uint64_t);\n\
             OPAQUE void call{id}(Kernel{id} *volatile kernel, {name} *pool, int a, int b, uint64_t n, uint64_t k) {{\n    \
             state = k; fill{id}(pool, 0, {pool}, k); kernel(pool + a, pool + b, n, k); dump{id}(pool, 0, {pool}, 0);\n    \
             {bytes}\n}}\n"
        );
        for (number, kernel) in unit.kernels.iter().enumerate() {
            let function = format!("kernel{id}_{number}");
            text += &self.function(&function, kernel);
            let call =
                |Call { a, b, n, k }: &Call| format!("call{id}({function}, pool, {a}, {b}, {n}, {k}U);");
            run.extend(kernel.calls.iter().map(call));
        }
        run.push(release.into());
        text + &format!("static void run{id}(void) {{\n{}}}\n", indent(run))
    }

    fn function(&self, function: &str, kernel: &Kernel) -> String {
        let (name, restrict) =
            (self.name(), if kernel.arrays == Arrays::Disjoint { "__restrict " } else { "" });
        format!(
            "OPAQUE void {function}({name} *{restrict}a, {name} *{restrict}b, uint64_t n, uint64_t k) {{\n    \
             uint64_t count = 0; float part = 0; double sum = 0; {name} local = a[0];\n{}    \
             show_uint64_t(\"total\", count); show_float(\"total\", part); show_double(\"total\", sum); puts(\"\");\n}}\n",
            self.block(&kernel.body, 0)
        )
    }

    fn class(&self, member: usize) -> Class {
        Class::of(&self.record.members[member].kind)
    }

    fn object(&self, object: &Object) -> String {
        match object {
            Object::A(index) => format!("a[{}]", self.expr(index)),
            Object::B(index) => format!("b[{}]", self.expr(index)),
            Object::Local => "local".into(),
        }
    }

    /// From a record to an element.
    fn route(&self, place: &Place) -> String {
        let indices = place.indices.iter().map(|index| format!("[{}]", self.expr(index)));
        self.path(place.member) + &indices.collect::<String>()
    }

    fn place(&self, place: &Place) -> String {
        self.object(&place.object) + &self.route(place)
    }

    fn read(&self, place: &Place, style: usize) -> String {
        let (object, route, direct) = (self.object(&place.object), self.route(place), self.place(place));
        let read = match (style % 16, self.is_cxx) {
            (8, _) => format!("by_value{}({object}){route}", self.id),
            (9, _) => format!("(&{object})->{}", &route[1..]),
            (10, _) => format!("((void)0, {direct})"),
            (11, _) if !self.is_std_array(place.member) => {
                format!("(*(volatile {} *)&{object}){route}", self.name())
            }
            (12, true) => format!("through_reference({direct})"),
            (13, true) => format!("forwarded({direct})"),
            (14, true) => format!("[&](const auto &r) {{ return r{route}; }}({object})"),
            (15, true) => format!("[&, copy = {direct}] {{ return copy; }}()"),
            _ => direct,
        };
        format!("(({}){read})", class_name(self.class(place.member)))
    }

    fn expr(&self, expr: &Expr) -> String {
        let suffix = |class: &Class| if *class == Class::Single { "f" } else { "" };
        match expr {
            Expr::Integer(value) => format!("{value}UL"),
            Expr::Real(class, value) if value.is_nan() => format!("__builtin_nans{}(\"1\")", suffix(class)),
            Expr::Real(class, value) if value.is_infinite() => {
                format!("({}__builtin_inf{}())", if *value < 0.0 { "-" } else { "" }, suffix(class))
            }
            Expr::Real(class, value) => format!("({value:e}{})", suffix(class)),
            Expr::N => "n".into(),
            Expr::K => "k".into(),
            Expr::Counter(depth) => format!("i{depth}"),
            Expr::Accumulator(class) => class.accumulator().into(),
            Expr::Random(class) => format!("random_{}(k)", class_name(*class)),
            Expr::Read(place, style) => self.read(place, *style),
            Expr::Convert(class, value) => format!("(({}){})", class_name(*class), self.expr(value)),
            Expr::Binary(_, operator, left, right) => {
                format!("({} {} {})", self.expr(left), operator.symbol(), self.expr(right))
            }
            Expr::Root(class, value) => {
                format!("__builtin_sqrt{0}(__builtin_fabs{0}({1}))", suffix(class), self.expr(value))
            }
        }
    }

    fn condition(&self, condition: &Condition) -> String {
        match condition {
            Condition::Less(left, right) => format!("{} < {}", self.expr(left), self.expr(right)),
            Condition::Differs(left, right) => format!("{} != {}", self.expr(left), self.expr(right)),
        }
    }

    fn source(&self, member: usize, source: &Source) -> String {
        match (source, &self.record.members[member].kind) {
            (Source::Element(place), _) => self.place(place),
            (Source::Constant(value), Kind::Enum { values, .. }) => {
                self.enumerator(member, values.iter().position(|each| each == value).expect("it is allowed"))
            }
            (Source::Constant(value), _) => integer(*value),
            (Source::Fitted(expr), Kind::Float { .. }) => self.expr(expr),
            (Source::Fitted(expr), Kind::Bool) => format!("({} % 2 == 1)", self.expr(expr)),
            (Source::Fitted(expr), Kind::Enum { values, .. }) => {
                format!("all{}_{member}[{} % {}]", self.id, self.expr(expr), values.len())
            }
            (Source::Fitted(expr), Kind::Range { min, max, .. }) => {
                let reduce =
                    u64::try_from(max - min + 1).map(|count| format!(" % {count}U")).unwrap_or_default();
                format!("({})({}{reduce} + {}U)", self.element_type(member), self.expr(expr), *min as u64)
            }
        }
    }

    /// The subscripts of each element of a member.
    fn subscripts(&self, member: usize) -> Vec<String> {
        self.record.members[member].dimensions.iter().fold(vec![String::new()], |outer, &size| {
            outer.iter().flat_map(|start| (0..size).map(move |index| format!("{start}[{index}]"))).collect()
        })
    }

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
            (3, _, _) => format!("{{ {name} t[2] = {{local, {list}}}; {object} = t[1]; }}"),
            _ => named(""),
        }
    }

    fn block(&self, body: &[Statement], depth: usize) -> String {
        indent(body.iter().map(|statement| self.statement(statement, depth)))
    }

    fn statement(&self, statement: &Statement, depth: usize) -> String {
        let assign =
            |place: &Place, source| format!("{} = {}", self.place(place), self.source(place.member, source));
        let exchange = |ty: &str, x: &str, y: &str| format!("{{ {ty} t = {x}; {x} = {y}; {y} = t; }}");
        match statement {
            Statement::Assign { place, source, style } if self.is_cxx && style % 4 == 3 => {
                let (value, object) = (self.source(place.member, source), self.object(&place.object));
                format!("[&](auto &r) {{ r{} = {value}; }}({object});", self.route(place))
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
            Statement::Break => "break;".into(),
        }
    }
}
