//! A generated program, in no particular language.
//!
//! A `style` picks one of a language's spellings. It never changes the meaning, so the model ignores it.

use crate::{
    pointers::{Binding, Loan, Pointers, Relation, Target},
    precision::Format,
    record::{Kind, Record},
};

/// What becomes one source file.
#[derive(Clone, Debug)]
pub struct Program {
    pub units: Vec<Unit>,
}

/// A record, a pool of them on the heap, and functions that work on the pool.
#[derive(Clone, Debug)]
pub struct Unit {
    pub record: Record,
    pub pool: usize,
    /// Gives every member a random value. It runs on the whole pool before each call of a kernel.
    pub fill: Kernel,
    /// Prints every member. It runs on the whole pool after each call, and so sees any damaged neighbour.
    pub dump: Kernel,
    pub kernels: Vec<Kernel>,
}

/// A function of two arrays `a` and `b` with `n` records each, and a number `k`, all unknown to the optimiser.
/// It has an accumulator of each class, which it prints at its end, and a local copy of `a[0]`.
#[derive(Clone, Debug)]
pub struct Kernel {
    pub arrays: Arrays,
    pub body: Vec<Statement>,
    pub calls: Vec<Call>,
    pub style: usize,
}

/// What the compiler is told about `a` and `b`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Arrays {
    /// Only `a` is used.
    One,
    MayOverlap,
    Disjoint,
}

/// `a` and `b` are positions in the pool. Each array has a record even if `n` is 0.
#[derive(Clone, Copy, Debug)]
pub struct Call {
    pub a: usize,
    pub b: usize,
    pub n: usize,
    pub k: u64,
}

/// The types that expressions compute in. Integers have 64 bits, no sign, and wrap.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Class {
    Integer,
    Single,
    Double,
}

/// One record, or what a pointer points into.
#[derive(Clone, Debug)]
pub enum Object {
    A(Expr),
    B(Expr),
    Local,
    /// One of these pointers, by a constant number or a remainder. It stands only in a place, which then has one index.
    Pointer(Pointers, Expr),
}

/// One element of a member.
#[derive(Clone, Debug)]
pub struct Place {
    pub object: Object,
    pub member: usize,
    pub indices: Vec<Expr>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    And,
    Xor,
    ShiftRight,
}

#[derive(Clone, Debug)]
pub enum Expr {
    Integer(u64),
    /// A NaN stands for the signalling one whose payload is 1: truncation alone would make it infinite.
    Real(Class, f64),
    N,
    K,
    /// The counter of the loop at this depth.
    Counter(usize),
    Accumulator(Class),
    /// The next random value. If `k` is odd, some floats are subnormal, infinite or NaN.
    Random(Class),
    /// An element, converted to the class of its kind.
    Read(Box<Place>, usize),
    Convert(Class, Box<Expr>),
    Binary(Class, Operator, Box<Expr>, Box<Expr>),
    /// The square root of the magnitude.
    Root(Class, Box<Expr>),
    /// An integer that compares or subtracts the addresses of two elements.
    Relate(Relation, Box<[Place; 2]>),
}

#[derive(Clone, Debug)]
pub enum Condition {
    Less(Expr, Expr),
    Differs(Expr, Expr),
}

/// What a member is given.
#[derive(Clone, Debug)]
pub enum Source {
    /// A value of the member's class. An integer is folded into the allowed values, by `model::fit`.
    Fitted(Expr),
    /// An allowed value of a member that is not a float.
    Constant(i128),
    /// An element of the same type and range, with no conversion.
    Element(Place),
}

#[derive(Clone, Debug)]
pub enum Statement {
    Assign {
        place: Place,
        source: Source,
        style: usize,
    },
    /// `accumulator = place = source`, which yields the stored value.
    Keep {
        place: Place,
        source: Source,
    },
    /// `(condition ? first : second) = source`.
    Choose {
        condition: Condition,
        first: Place,
        second: Place,
        source: Source,
    },
    /// A compound assignment to a float.
    Update {
        place: Place,
        operator: Operator,
        value: Expr,
    },
    /// Adds or subtracts 1, unless that leaves the range. The member has no `also`.
    Step {
        place: Place,
        is_up: bool,
        style: usize,
    },
    /// Stores a random value of the declared type, in range or not, and then, past a barrier, `repair`.
    Overflow {
        place: Place,
        repair: i128,
    },
    Swap {
        first: Place,
        second: Place,
    },
    Accumulate {
        class: Class,
        value: Expr,
    },
    /// Accumulates each element of a one-dimensional member.
    Sum {
        object: Object,
        member: usize,
    },
    /// Stores one constant in each element of a one-dimensional member.
    Fill {
        object: Object,
        member: usize,
        source: Source,
    },
    /// Counts if all elements of two records are equal.
    Compare {
        first: Object,
        second: Object,
    },
    CopyMember {
        to: Object,
        from: Object,
        member: usize,
    },
    Copy {
        to: Object,
        from: Object,
        style: usize,
    },
    SwapRecords {
        first: Object,
        second: Object,
        style: usize,
    },
    /// Assigns a new record. `values` holds each element of each member.
    Initialise {
        object: Object,
        values: Vec<Vec<Source>>,
        style: usize,
    },
    Zero {
        object: Object,
        style: usize,
    },
    Bind(Binding),
    /// Sets one pointer of the binding that it stands in.
    Repoint {
        pointers: Pointers,
        which: usize,
        target: Target,
    },
    Lend(Loan),
    Show(Place),
    EndLine,
    Loop {
        start: Expr,
        end: Expr,
        body: Vec<Statement>,
    },
    If {
        condition: Condition,
        body: Vec<Statement>,
    },
    Break,
    /// The promise `unpack_once`, for the loop that it stands in.
    Promise,
}

impl Class {
    pub fn of(kind: &Kind) -> Class {
        match kind {
            Kind::Float { format: Format::Single, .. } => Class::Single,
            Kind::Float { .. } => Class::Double,
            _ => Class::Integer,
        }
    }

    /// The name of the accumulator.
    pub fn accumulator(self) -> &'static str {
        match self {
            Class::Integer => "count",
            Class::Single => "part",
            Class::Double => "sum",
        }
    }
}

impl Operator {
    pub fn symbol(self) -> &'static str {
        match self {
            Operator::Add => "+",
            Operator::Subtract => "-",
            Operator::Multiply => "*",
            Operator::Divide => "/",
            Operator::Remainder => "%",
            Operator::And => "&",
            Operator::Xor => "^",
            Operator::ShiftRight => ">>",
        }
    }
}

impl Place {
    pub fn is_pointed_to(&self) -> bool {
        matches!(self.object, Object::Pointer(..))
    }
}

impl Expr {
    /// The divisor, if this is a remainder by a constant.
    pub fn bound(&self) -> Option<usize> {
        let Expr::Binary(_, Operator::Remainder, _, divisor) = self else { return None };
        if let Expr::Integer(divisor) = **divisor { Some(divisor as usize) } else { None }
    }

    pub fn integer(operator: Operator, left: Expr, right: Expr) -> Expr {
        Expr::Binary(Class::Integer, operator, Box::new(left), Box::new(right))
    }
}

impl Source {
    pub fn is_constant(&self) -> bool {
        matches!(self, Source::Constant(_) | Source::Fitted(Expr::Real(..)))
    }
}
