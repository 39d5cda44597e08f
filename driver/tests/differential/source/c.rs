//! Writes a program in C or C++: its functions and their expressions.

use super::{
    c_records::{Declared, integer},
    indent, list,
};
use crate::{
    program::{Arrays, Call, Class, Condition, Expr, Kernel, Object, Place, Program, Source, Unit},
    record::{Kind, Shape},
};

pub fn program(program: &Program, is_cxx: bool) -> String {
    let units = program.units.iter().enumerate();
    let units: String =
        units.map(|(id, unit)| Declared { record: &unit.record, id, is_cxx }.unit(unit)).collect();
    let calls = (0..program.units.len()).map(|id| format!("puts(\"unit {id}\"); run{id}();"));
    format!("{}{units}\nint main(void) {{\n{}}}\n", include_str!("prelude.h"), indent(calls))
}

pub fn class_name(class: Class) -> &'static str {
    match class {
        Class::Integer => "uint64_t",
        Class::Single => "float",
        Class::Double => "double",
    }
}

impl Declared<'_> {
    fn unit(&self, unit: &Unit) -> String {
        let (id, name, pool) = (self.id, self.name(), unit.pool);
        let mut text = format!("\n{}", self.definition());
        text.extend((0..self.record.members.len()).map(|member| self.getters(member)));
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
            "{}OPAQUE void {function}({name} *{restrict}a, {name} *{restrict}b, uint64_t n, uint64_t k) {{\n    \
             uint64_t count = 0; float part = 0; double sum = 0; {name} local[1] = {{a[0]}};\n{}    \
             show_uint64_t(\"total\", count); show_float(\"total\", part); show_double(\"total\", sum); puts(\"\");\n}}\n",
            self.helpers(&kernel.body, 0),
            self.block(&kernel.body, 0)
        )
    }

    pub fn class(&self, member: usize) -> Class {
        Class::of(&self.record.members[member].kind)
    }

    pub fn object(&self, object: &Object) -> String {
        match object {
            Object::A(index) => format!("a[{}]", self.expr(index)),
            Object::B(index) => format!("b[{}]", self.expr(index)),
            Object::Local => "local[0]".into(),
            Object::Pointer(pointers, which) => self.pointer(pointers, which),
        }
    }

    pub fn indices(&self, indices: &[Expr]) -> String {
        indices.iter().map(|index| format!("[{}]", self.expr(index))).collect()
    }

    /// From a record or a pointer to an element.
    pub fn route(&self, place: &Place) -> String {
        let path = if place.is_pointed_to() { String::new() } else { self.path(place.member) };
        path + &self.indices(&place.indices)
    }

    pub fn place(&self, place: &Place) -> String {
        self.object(&place.object) + &self.route(place)
    }

    pub fn read(&self, place: &Place, style: usize) -> String {
        let (object, route, direct) = (self.object(&place.object), self.route(place), self.place(place));
        let read = match (style % 16, self.is_cxx) {
            (1..=3, _) => self.reached(place, style / 16),
            (7..=9 | 11, _) if place.is_pointed_to() => direct,
            (6, true) => format!("std::min({direct}, {direct})"),
            (7, true) if matches!(self.shape(), Shape::Flat | Shape::Generic | Shape::Constructed) => {
                let names = list((0..self.record.members.len()).map(|member| format!("m{member}")));
                format!("[&] {{ auto &[{names}] = {object}; return {}; }}()", &route[1..])
            }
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

    pub fn expr(&self, expr: &Expr) -> String {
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
            Expr::Relate(relation, places) => self.relation(*relation, places),
        }
    }

    pub fn condition(&self, condition: &Condition) -> String {
        match condition {
            Condition::Less(left, right) => format!("{} < {}", self.expr(left), self.expr(right)),
            Condition::Differs(left, right) => format!("{} != {}", self.expr(left), self.expr(right)),
        }
    }

    pub fn source(&self, member: usize, source: &Source) -> String {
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
            (Source::Fitted(expr), &Kind::Range { min, max, also: Some(also), .. }) => {
                let numbers = list([min, max - min + 1, also].map(|number| format!("{}U", number as u64)));
                format!("({})in_range_or({}, {numbers})", self.element_type(member), self.expr(expr))
            }
            (Source::Fitted(expr), Kind::Range { min, max, .. }) => {
                let reduce =
                    u64::try_from(max - min + 1).map(|count| format!(" % {count}U")).unwrap_or_default();
                format!("({})({}{reduce} + {}U)", self.element_type(member), self.expr(expr), *min as u64)
            }
        }
    }
}
