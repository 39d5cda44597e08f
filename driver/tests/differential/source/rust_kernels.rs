//! Writes a kernel in Rust.

use super::{indent, list, styled};
use crate::{
    precision::Format,
    program::{Arrays, Class, Condition, Expr, Kernel, Object, Operator, Place, Source, Statement},
    record::{Kind, Record},
};

pub fn class_name(class: Class) -> &'static str {
    match class {
        Class::Integer => "u64",
        Class::Single => "f32",
        Class::Double => "f64",
    }
}

pub fn element_type(kind: &Kind, member: usize) -> String {
    match kind {
        Kind::Bool => "bool".into(),
        Kind::Enum { .. } => format!("E{member}"),
        Kind::Range { integer, .. } => {
            format!("{}{}", if integer.is_signed { "i" } else { "u" }, integer.bits)
        }
        Kind::Float { format: Format::Long, .. } => unreachable!("Rust has no long double"),
        Kind::Float { .. } => class_name(Class::of(kind)).into(),
    }
}

/// The struct that stands for the rows of a member, if they are not arrays.
pub fn vector(record: &Record, member: usize) -> Option<String> {
    let (all, length) = (&record.members, *record.members[member].dimensions.last()?);
    let is_vector = length <= 4
        && !(member + all.len()).is_multiple_of(3)
        && !matches!(all[member].kind, Kind::Enum { .. });
    is_vector.then(|| format!("Vector{length}"))
}

/// A row of a member, from an array of its elements.
pub fn row(record: &Record, member: usize, array: String) -> String {
    vector(record, member).map(|vector| format!("{vector}::of({array})")).unwrap_or(array)
}

/// How a kernel reaches its arrays.
#[derive(Clone, Copy)]
pub enum Access {
    Slices,
    Offsets,
    Pointers,
}

impl Access {
    pub fn of(kernel: &Kernel) -> Access {
        match kernel.arrays {
            Arrays::MayOverlap if kernel.style.is_multiple_of(2) => Access::Offsets,
            Arrays::MayOverlap => Access::Pointers,
            Arrays::One | Arrays::Disjoint => Access::Slices,
        }
    }
}

pub fn parameters(kernel: &Kernel) -> &'static str {
    match Access::of(kernel) {
        Access::Slices if kernel.arrays == Arrays::One => "a: &mut [R]",
        Access::Slices => "a: &mut [R], b: &mut [R]",
        Access::Offsets => "pool: &mut [R], a: usize, b: usize",
        Access::Pointers => "a: *mut R, b: *mut R",
    }
}

pub fn function(record: &Record, name: &str, kernel: &Kernel) -> String {
    let writer = Writer { record, access: Access::of(kernel) };
    let arrays = parameters(kernel);
    let first = writer.object(&Object::A(Expr::Integer(0)));
    format!(
        "#[inline(never)] fn {name}({arrays}, n: u64, k: u64) {{ unsafe {{\n    \
         let (mut count, mut part, mut sum, mut local) = (0u64, 0f32, 0f64, {first});\n{}    \
         show_u64(\"total\", count); show_f32(\"total\", part); show_f64(\"total\", sum); end_line();\n}} }}",
        writer.block(&kernel.body, 0)
    )
}

pub struct Writer<'a> {
    pub record: &'a Record,
    access: Access,
}

impl Writer<'_> {
    pub fn class(&self, member: usize) -> Class {
        Class::of(&self.record.members[member].kind)
    }

    pub fn object(&self, object: &Object) -> String {
        let (array, index) = match object {
            Object::A(index) => ("a", self.expr(index)),
            Object::B(index) => ("b", self.expr(index)),
            Object::Local => return "local".into(),
            Object::Pointer(..) => unreachable!("a pointer stands only in a place"),
        };
        match self.access {
            Access::Slices => format!("{array}[{index} as usize]"),
            Access::Offsets => format!("pool[{array} + {index} as usize]"),
            Access::Pointers => format!("(*{array}.add({index} as usize))"),
        }
    }

    fn indices(&self, place: &Place) -> String {
        place.indices.iter().map(|index| format!("[{} as usize]", self.expr(index))).collect()
    }

    fn place(&self, place: &Place) -> String {
        if place.is_pointed_to() {
            return format!("load{}({})", place.member, self.at(place));
        }
        format!("{}.m{}{}", self.object(&place.object), place.member, self.indices(place))
    }

    /// Statements that evaluate the indices of `place`, and the path from its record. The borrow checker does
    /// not let an index read the record that is being written, in either mode.
    fn path(&self, place: &Place) -> (String, String) {
        let indices = place.indices.iter().enumerate();
        let lets = indices.map(|(number, index)| format!("let x{number} = {} as usize; ", self.expr(index)));
        let path: String = (0..place.indices.len()).map(|number| format!("[x{number}]")).collect();
        (lets.collect(), format!(".m{}{path}", place.member))
    }

    fn store(&self, place: &Place, operator: &str, value: &str) -> String {
        if place.is_pointed_to() {
            let (old, member, at) = (self.place(place), place.member, self.at(place));
            return format!("{{ let mut x = {old}; x {operator} {value}; store{member}({at}, x); }}");
        }
        let (indices, path) = self.path(place);
        let object = self.object(&place.object);
        let (target, member) = (format!("{object}{path}"), place.member);
        let through_references = [
            format!("with(&mut {target}, |x| *x {operator} value)"),
            format!("*deep(&mut {target}, k % 3) {operator} value"),
            format!("Holder {{ places: [None, Some(&mut {target})] }}.change(&|x| *x {operator} value)"),
            format!("for x in std::slice::from_mut(&mut {target}) {{ *x {operator} value }}"),
            format!(
                "(*tightpack::split!({object}).m{member}){} {operator} value",
                path.trim_start_matches(|c| c != '[')
            ),
        ];
        // These statements have no style of their own, and the length of the text is as good as any.
        match through_references.get((target.len() + value.len()) % 12) {
            Some(store) => {
                let ty = element_type(&self.record.members[member].kind, member);
                format!("{{ {indices}let value: {ty} = {value}; {store}; }}")
            }
            None => format!("{{ {indices}{target} {operator} {value}; }}"),
        }
    }

    /// An overflow is by name: through a reference that may be read again, it stops the program.
    fn overflow(&self, place: &Place) -> String {
        let (indices, path) = self.path(place);
        format!("{{ {indices}{}{path} = random_u64(k) as _; }}", self.object(&place.object))
    }

    pub fn expr(&self, expr: &Expr) -> String {
        match expr {
            Expr::Integer(value) => format!("{value}u64"),
            Expr::Real(Class::Single, value) if value.is_nan() => "f32::from_bits(0x7f80_0001)".into(),
            Expr::Real(_, value) if value.is_nan() => "f64::from_bits(0x7ff0_0000_0000_0001)".into(),
            Expr::Real(class, value) if value.is_infinite() => {
                format!("({}.0{} / 0.0)", value.signum(), class_name(*class))
            }
            Expr::Real(class, value) => format!("({value:e}{})", class_name(*class)),
            Expr::N => "n".into(),
            Expr::K => "k".into(),
            Expr::Counter(depth) => format!("i{depth}"),
            Expr::Accumulator(class) => class.accumulator().into(),
            Expr::Random(class) => format!("random_{}(k)", class_name(*class)),
            Expr::Read(place, _) if place.is_pointed_to() => {
                format!("({} as {})", self.place(place), class_name(self.class(place.member)))
            }
            Expr::Read(place, style) => {
                let (object, member, indices) =
                    (self.object(&place.object), place.member, self.indices(place));
                let read = match style % 16 {
                    1 => format!("*by_value(&{})", self.place(place)),
                    2 => format!("deep(&{object}.m{member}, k % 3){indices}.clone()"),
                    3 => format!("*[&{0}, &{0}].into_iter().last().unwrap()", self.place(place)),
                    5 => format!("(|r: &R| r.m{member})(&{object}){indices}"),
                    6 => format!("by_value({object}).m{member}{indices}"),
                    7 => format!("tightpack::Plain::<R>::from({object}).m{member}{indices}"),
                    _ => self.place(place),
                };
                format!("({read} as {})", class_name(self.class(member)))
            }
            Expr::Convert(class, value) => format!("({} as {})", self.expr(value), class_name(*class)),
            Expr::Binary(class, operator, left, right) => {
                let (left, right) = (self.expr(left), self.expr(right));
                match (class, operator) {
                    (Class::Integer, Operator::Add) => format!("{left}.wrapping_add({right})"),
                    (Class::Integer, Operator::Subtract) => format!("{left}.wrapping_sub({right})"),
                    (Class::Integer, Operator::Multiply) => format!("{left}.wrapping_mul({right})"),
                    _ => format!("({left} {} {right})", operator.symbol()),
                }
            }
            Expr::Root(_, value) => format!("{}.abs().sqrt()", self.expr(value)),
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
        let kind = &self.record.members[member].kind;
        match (source, kind) {
            (Source::Element(place), _) => self.place(place),
            (Source::Constant(value), Kind::Bool) => (*value != 0).to_string(),
            (Source::Constant(value), Kind::Enum { values, .. }) => {
                format!(
                    "E{member}::V{}",
                    values.iter().position(|each| each == value).expect("it is allowed")
                )
            }
            (Source::Constant(value), _) => value.to_string(),
            (Source::Fitted(expr), Kind::Float { .. }) => self.expr(expr),
            (Source::Fitted(expr), Kind::Bool) => format!("{} % 2 == 1", self.expr(expr)),
            (Source::Fitted(expr), Kind::Enum { values, .. }) => {
                format!("ALL{member}[({} % {}) as usize]", self.expr(expr), values.len())
            }
            (Source::Fitted(expr), &Kind::Range { min, max, also: Some(also), .. }) => {
                let numbers = list([min, max - min + 1, also].map(|number| (number as u64).to_string()));
                format!("in_range_or({}, {numbers}) as {}", self.expr(expr), element_type(kind, member))
            }
            (Source::Fitted(expr), Kind::Range { min, max, .. }) => {
                let reduce =
                    u64::try_from(max - min + 1).map(|count| format!(" % {count}")).unwrap_or_default();
                format!(
                    "({}{reduce}).wrapping_add({}) as {}",
                    self.expr(expr),
                    *min as u64,
                    element_type(kind, member)
                )
            }
        }
    }

    fn array(&self, member: usize, dimensions: &[usize], values: &[Source]) -> String {
        let Some((size, inner)) = dimensions.split_first() else { return self.source(member, &values[0]) };
        let all = format!(
            "[{}]",
            list(values.chunks(values.len() / size).map(|row| self.array(member, inner, row)))
        );
        if inner.is_empty() { row(self.record, member, all) } else { all }
    }

    fn initialiser(&self, values: &[Vec<Source>], style: usize) -> String {
        let members = self.record.members.iter().zip(values).enumerate();
        let fields = list(members.map(|(number, (member, values))| {
            format!("m{number}: {}", self.array(number, &member.dimensions, values))
        }));
        let is_constant = values.iter().flatten().all(Source::is_constant);
        match style % 4 {
            0 | 1 if is_constant => {
                format!("{{ static VALUE: R = tightpack::constant!(R {{ {fields} }}); VALUE }}")
            }
            2 if is_constant => format!("tightpack::constant!(R {{ {fields} }})"),
            0 => format!("RecordPlain {{ {fields} }}.into()"),
            1 => format!("tightpack::new!(R {{ {fields}, ..local }})"),
            _ => format!("tightpack::new!(R {{ {fields} }})"),
        }
    }

    fn accumulate(&self, class: Class, value: &str) -> String {
        match class {
            Class::Integer => format!("count = count.wrapping_add({value});"),
            _ => format!("{} += {value};", class.accumulator()),
        }
    }

    pub fn block(&self, body: &[Statement], depth: usize) -> String {
        indent(body.iter().map(|statement| self.statement(statement, depth)))
    }

    fn statement(&self, statement: &Statement, depth: usize) -> String {
        let assign = |place: &Place, source| self.store(place, "=", &self.source(place.member, source));
        match statement {
            Statement::Assign { place, source, style } if style % 4 == 3 && !place.is_pointed_to() => {
                let ((indices, path), object) = (self.path(place), self.object(&place.object));
                let value = self.source(place.member, source);
                format!("{{ {indices}let value = {value}; with(&mut {object}, |r| r{path} = value); }}")
            }
            Statement::Assign { place, source, .. } => assign(place, source),
            Statement::Keep { place, source } => {
                let read = self.expr(&Expr::Read(Box::new(place.clone()), 0));
                format!("{} {} = {read};", assign(place, source), self.class(place.member).accumulator())
            }
            Statement::Choose { condition, first, second, source } => {
                format!(
                    "if {} {} else {}",
                    self.condition(condition),
                    assign(first, source),
                    assign(second, source)
                )
            }
            Statement::Update { place, operator, value } => {
                self.store(place, &format!("{}=", operator.symbol()), &self.expr(value))
            }
            Statement::Step { place, is_up, .. } => {
                let Kind::Range { min, max, .. } = self.record.members[place.member].kind else {
                    unreachable!()
                };
                let (limit, operator) = if *is_up { (max, "+=") } else { (min, "-=") };
                format!("if {} != {limit} {}", self.place(place), self.store(place, operator, "1"))
            }
            Statement::Overflow { place, repair } => format!(
                "{} black_box(&mut {}); {}",
                self.overflow(place),
                self.object(&place.object),
                self.store(place, "=", &repair.to_string())
            ),
            Statement::Swap { first, second } if first.is_pointed_to() || second.is_pointed_to() => {
                let stores = self.store(first, "=", "t.1") + &self.store(second, "=", "t.0");
                format!("{{ let t = ({}, {}); {stores} }}", self.place(first), self.place(second))
            }
            Statement::Swap { first, second } => {
                let (first, second) = (self.place(first), self.place(second));
                format!("({first}, {second}) = ({second}, {first});")
            }
            Statement::Accumulate { class, value } => self.accumulate(*class, &self.expr(value)),
            Statement::Sum { object, member } => {
                let class = self.class(*member);
                let add = self.accumulate(class, &format!("x as {}", class_name(class)));
                format!("for &x in {}.m{member}.iter() {{ {add} }}", self.object(object))
            }
            Statement::Fill { object, member, source } => {
                let length = self.record.members[*member].elements();
                let all = row(self.record, *member, format!("[{}; {length}]", self.source(*member, source)));
                format!("{}.m{member} = {all};", self.object(object))
            }
            Statement::Compare { first, second } => self.accumulate(
                Class::Integer,
                &format!("({} == {}) as u64", self.object(first), self.object(second)),
            ),
            Statement::CopyMember { to, from, member } => {
                let [to, from] = [to, from].map(|object| format!("{}.m{member}", self.object(object)));
                let swap = format!("{{ let mut t = {from}; std::mem::swap(&mut t, &mut {to}); }}");
                styled(*member, [format!("{to} = {from};"), swap])
            }
            Statement::Copy { to, from, style } => {
                let from = self.object(from);
                let copies = [
                    format!("{from}.clone()"),
                    format!("by_value({from})"),
                    format!("*Box::new({from})"),
                    format!("tightpack::Plain::<R>::from({from}).into()"),
                    from,
                ];
                format!("{} = {};", self.object(to), styled(*style, copies))
            }
            Statement::SwapRecords { first, second, style } => {
                let (first, second) = (self.object(first), self.object(second));
                let exchange =
                    format!("{{ let mut t = {first}; std::mem::swap(&mut t, &mut {second}); {first} = t; }}");
                styled(*style, [format!("({first}, {second}) = ({second}, {first});"), exchange])
            }
            Statement::Initialise { object, values, style } => {
                format!("{} = {};", self.object(object), self.initialiser(values, *style))
            }
            Statement::Zero { object, .. } => format!("{} = std::mem::zeroed();", self.object(object)),
            Statement::Bind(binding) => self.binding(binding, depth),
            Statement::Repoint { pointers, which, target } => self.repoint(pointers, *which, target),
            Statement::Lend(loan) => self.loan(loan),
            Statement::Show(place) => {
                let read = self.expr(&Expr::Read(Box::new(place.clone()), 0));
                format!("show_{}(\"m{}\", {read});", class_name(self.class(place.member)), place.member)
            }
            Statement::EndLine => "end_line();".into(),
            Statement::Loop { start, end, body } => {
                format!(
                    "for i{depth} in {}..{} {{\n{}}}",
                    self.expr(start),
                    self.expr(end),
                    self.block(body, depth + 1)
                )
            }
            Statement::If { condition, body } => {
                format!("if {} {{\n{}}}", self.condition(condition), self.block(body, depth))
            }
            Statement::Promise => "tightpack::unpack_once!();".into(),
            Statement::Break => "break;".into(),
        }
    }
}
