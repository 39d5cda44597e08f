//! Makes up a struct, and a program that does ordinary things with it.

use Argument::{Integer, Real, Word};

use crate::scenes::{PRELUDE, SCENES};

const SCENES_IN_A_PROGRAM: usize = 6;

/// Whether the program stores only floats that its members hold exactly.
#[derive(Clone, Copy, PartialEq)]
pub enum Values {
    Exact,
    Rounded,
}

/// SplitMix64.
struct Random(u64);

impl Random {
    fn below(&mut self, limit: usize) -> usize {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ self.0 >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        ((mixed ^ mixed >> 31) % limit as u64) as usize
    }

    fn pick<T: Copy>(&mut self, all: &[T]) -> T {
        all[self.below(all.len())]
    }
}

#[derive(Clone, Copy)]
enum Argument {
    Integer(i64),
    Real(f64),
    Word(&'static str),
}

/// The name and the arguments of an annotation.
type Mark = (&'static str, Vec<Argument>);

/// A format that holds the quarters between -128 and 128.
fn float_marks(random: &mut Random, bits: i64) -> Vec<Mark> {
    let (mantissa, steps) =
        (("mantissa", vec![Integer(bits)]), vec![Real(-128.0), Real(128.0), Integer(bits)]);
    let mut marks = match random.below(7) {
        0 => vec![mantissa, ("exponent", vec![Integer(-(random.below(20) as i64)), Integer(7)])],
        1 => vec![(random.pick(&["binary16", "binary32"]), vec![])],
        2 => vec![("fixed", steps)],
        3 => vec![("periodic", steps)],
        _ => vec![mantissa],
    };
    let mode = random.pick(&[None, None, Some("nearest"), Some("truncate")]);
    marks.extend(mode.map(|mode| ("rounding", vec![Word(mode)])));
    marks
}

struct Member {
    ty: &'static str,
    /// Its annotations. A plain member has none.
    marks: Vec<Mark>,
    /// An expression in `N`, a number that is not negative, for a value that the member can hold.
    value: String,
    length: Option<usize>,
}

pub struct Program {
    members: Vec<Member>,
    scenes: Vec<&'static str>,
}

impl Member {
    fn new(random: &mut Random, formats: &mut Random, values: Values, is_packed: bool) -> Member {
        let (ty, marks, value) = match random.below(5) {
            0 | 1 => {
                let (ty, most) = random.pick(&[("float", 23), ("double", 52), ("double", 30)]);
                let divisor = if values == Values::Exact { "4.0" } else { "7.0" };
                let mut marks = float_marks(formats, 10 + random.below(most - 9) as i64);
                let is_nonnegative = marks[0].0 == "mantissa" && formats.below(4) == 0;
                marks.extend(is_nonnegative.then(|| ("nonnegative", vec![])));
                let middle = if is_nonnegative && values == Values::Exact { 0 } else { 450 };
                (ty, marks, format!("((N) % 901 - {middle}) / {divisor}"))
            }
            2 => ("_Bool", vec![("pack", vec![])], "(N) % 3 == 1".into()),
            _ => {
                let ty = random.pick(&["int8_t", "short", "int", "int", "long"]);
                let (min, count) =
                    (-(random.below(2) as i64) * random.below(40) as i64, 42 + random.below(80));
                let range = ("pack_range", vec![Integer(min), Integer(min + count as i64 - 1)]);
                let value = format!("(N) % {count} + {min}");
                match formats.below(3) {
                    0 => (ty, vec![range, ("also", vec![Integer(127)])], format!("(N) % 5 ? {value} : 127")),
                    _ => (ty, vec![range], value),
                }
            }
        };
        Member {
            ty,
            marks: if is_packed { marks } else { Vec::new() },
            value,
            length: random.pick(&[None, None, None, Some(2), Some(3), Some(5)]),
        }
    }

    fn annotation(&self) -> String {
        let argument = |argument: &Argument| match argument {
            Integer(value) => format!(", {value}"),
            Real(value) => format!(", {value:?}"),
            Word(word) => format!(", {word:?}"),
        };
        let annotation = |(name, arguments): &Mark| {
            let arguments: String = arguments.iter().map(argument).collect();
            format!("__attribute__((annotate(\"tightpack.{name}\"{arguments}))) ")
        };
        self.marks.iter().map(annotation).collect()
    }

    fn value(&self, number: &str) -> String {
        self.value.replace('N', number)
    }
}

impl Program {
    pub fn new(seed: u64, values: Values) -> Program {
        // Formats have numbers of their own, so that a seed keeps its struct and its scenes when one is added.
        let (mut random, mut formats) = (Random(seed), Random(!seed));
        let count = 1 + random.below(7);
        let surely_packed = random.below(count);
        let member = |index| {
            let is_packed = index == surely_packed || random.below(3) > 0;
            Member::new(&mut random, &mut formats, values, is_packed)
        };
        let members = (0..count).map(member).collect();
        let mut left = SCENES.to_vec();
        // Rounded values are compared with the front end, which lets no packed array decay to a pointer.
        left.retain(|scene| values == Values::Exact || !scene.contains("$_HELPER"));
        let scenes = (0..SCENES_IN_A_PROGRAM).map(|_| left.swap_remove(random.below(left.len()))).collect();
        Program { members, scenes }
    }

    /// One statement for each element of each member.
    fn for_elements(&self, statement: impl Fn(&Member, &str, &str) -> String) -> String {
        let of_member = |(index, member): (usize, &Member)| match member.length {
            None => statement(member, &format!("m{index}"), &index.to_string()),
            Some(length) => {
                let body = statement(member, &format!("m{index}[d]"), &format!("{index} + 5 * d"));
                format!("for (int d = 0; d < {length}; d++) {body}")
            }
        };
        self.members.iter().enumerate().map(of_member).collect::<Vec<_>>().join(" ")
    }

    fn initialiser(&self, number: usize) -> String {
        let of_member = |member: &Member| {
            let elements =
                (number..).take(member.length.unwrap_or(1)).map(|it| member.value(&it.to_string()));
            let list = elements.collect::<Vec<_>>().join(", ");
            if member.length.is_some() { format!("{{{list}}}") } else { list }
        };
        self.members.iter().map(of_member).collect::<Vec<_>>().join(", ")
    }

    /// IR that says in metadata what the annotations say.
    pub fn metadata(&self) -> String {
        let argument = |argument: &Argument| match argument {
            Integer(value) => format!(", i64 {value}"),
            Real(value) => format!(", double {value:?}"),
            Word(word) => format!(", !{word:?}"),
        };
        let mut marks = String::new();
        for (index, member) in self.members.iter().enumerate() {
            for (name, arguments) in &member.marks {
                let name = name.strip_prefix("pack_").unwrap_or(name).replace("pack", "bool");
                let arguments: String = arguments.iter().map(argument).collect();
                marks += &format!(", !{{i32 {index}, !\"{name}\"{arguments}}}");
            }
        }
        format!("!tightpack = !{{!999999}}\n!999999 = !{{%struct.R poison{marks}}}\n")
    }

    /// The C source, with `extra` as a line of `main` in which `all` is an array of four records.
    pub fn source(&self, extra: Option<&str>) -> String {
        let declaration = |(index, member): (usize, &Member)| {
            let length = member.length.map(|length| format!("[{length}]")).unwrap_or_default();
            format!("  {}{} m{index}{length};\n", member.annotation(), member.ty)
        };
        let mut fields: String = self.members.iter().enumerate().map(declaration).collect();
        // Small records travel in registers, so only those that need the link get it.
        if self.scenes.iter().any(|scene| scene.contains("next")) {
            fields += "  struct R *next;\n";
        }
        let set = self.for_elements(|member, name, k| {
            format!("(p)->{name} = {};", member.value(&format!("(n) * 37 + {k}")))
        });
        let show = self.for_elements(|_, name, _| format!("printf(\"%.17g \", (double)(p)->{name});"));
        let scenes =
            self.scenes.iter().enumerate().map(|(index, scene)| scene.replace('$', &format!("s{index}")));
        let array = |(index, member): (usize, &Member)| {
            Some(format!(" X({}, m{index}, {})", member.ty, member.length?))
        };
        let arrays: String = self.members.iter().enumerate().filter_map(array).collect();
        let calls: String = (0..self.scenes.len()).map(|index| format!("  s{index}(argc + 4);\n")).collect();
        format!(
            "#include <stdint.h>\ntypedef struct R {{\n{fields}}} R;\n\
             #define SET(p, n) do {{ {set} }} while (0)\n\
             #define SHOW(p) do {{ {show} puts(\"\"); }} while (0)\n\
             #define ARRAYS(X){arrays}\n\
             #define FIRST {{{}}}\n#define SECOND {{{}}}\n{PRELUDE}{}\n\
             int main(int argc, char **argv) {{\n  R all[4] = {{FIRST}};\n  set(all + argc, 9);\n  show(all + 1);\n\
             {calls}  {}\n  return 0;\n}}\n",
            self.initialiser(1),
            self.initialiser(8),
            scenes.collect::<String>(),
            extra.unwrap_or_default(),
        )
    }
}
