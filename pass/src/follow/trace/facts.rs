//! What a trace knows: about values, about stack slots, and about the calls that it has entered.

use std::rc::Rc;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::span::Span;
use crate::{
    diagnostics::Site,
    llvm::{Use, Value},
    program::Target,
};

pub type Map<K, V> = IndexMap<K, V, FxBuildHasher>;
pub type Set<T> = IndexSet<T, FxBuildHasher>;

/// The number of a frame. The function in which the trace starts has frame 0.
pub type FrameId = usize;
/// A use in one frame.
pub type Edge = (FrameId, Use);

/// A logical pointer.
#[derive(Clone, Debug)]
pub struct Member {
    pub target: Target,
    /// Whether its storage stays unchanged while it is live.
    pub shared: bool,
    /// Whether it has come through a parameter that a front end lends, and whether that is mutable.
    pub lent: Option<bool>,
    /// A function that it has been in, of a Rust library that knows nothing of packed members.
    pub library: Option<Value>,
    /// How many bytes it has been moved since the trace started, if that is one known number.
    pub offset: Option<i64>,
    /// One of the ways by which it has come.
    pub trail: Rc<Trail>,
}

#[derive(Clone, Debug)]
pub struct Trail {
    pub site: Rc<Site>,
    /// Where the outermost getter that it has come from is called.
    pub call: Option<Rc<Site>>,
    /// The view, and its frame.
    pub start: (FrameId, Value),
    /// The last store or call that it has passed, and the way up to there.
    pub last: Option<(Edge, Rc<Trail>)>,
    pub form: Form,
}

/// What the program has made of a logical pointer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    Pointer,
    Number,
    /// A member pointer of C++: a number that gives a logical pointer when it is added to a record's address.
    Offset,
}

#[derive(Clone, Debug)]
pub enum Pointee {
    Member(Member),
    /// A stack slot, by its number.
    Slot(usize, Span),
    Function(Value),
    /// A place in a constant global, such as a virtual table.
    Constant(Value, i64),
    /// A function that hands out logical pointers, so that no call of it may be missed.
    Getter(Value),
    /// What the first function's caller has passed, or can be reached from there.
    Argument,
    /// Anything else.
    Unknown,
}

/// That a value, or the part of it at an offset, may be a certain pointer.
#[derive(Clone, Debug)]
pub struct Fact {
    pub at: i64,
    pub pointee: Pointee,
}

/// One call of a function.
pub struct Frame {
    pub function: Value,
    /// The call that has made this frame. Recursive calls share it.
    pub parent: Option<(FrameId, Value)>,
    /// The call in frame 0 that it lies under.
    pub top: Option<Value>,
    pub callers: Set<(FrameId, Value)>,
    /// The operands that it gets to format, if it is a `fmt` function of Rust.
    pub formatted: Set<Edge>,
    pub callees: Map<Value, FrameId>,
    pub facts: Map<Value, Vec<Fact>>,
    /// The values of which all pointees are needed. Of the others, only members and holders are tracked.
    pub wanted: FxHashSet<Value>,
}

/// A stack slot that may hold a logical pointer, or lead to one.
pub struct Holder {
    pub frame: FrameId,
    pub slot: Value,
    pub size: i64,
    pub cells: Vec<(Span, Pointee)>,
    pub wanted: Vec<Span>,
    /// The parts that go out of sight, each with the use that takes it there.
    pub escapes: Vec<(Span, Edge)>,
    /// The instructions that access it.
    pub users: Set<(FrameId, Value)>,
    /// Those of them that put a logical pointer in.
    pub fillers: Set<(FrameId, Value)>,
}

impl Member {
    fn with(&self, trail: Trail) -> Member {
        Member { trail: Rc::new(trail), ..*self }
    }

    /// The same after a store or a call.
    pub fn after(&self, edge: Edge) -> Member {
        self.with(Trail { last: Some((edge, self.trail.clone())), ..(*self.trail).clone() })
    }

    pub fn in_form(&self, form: Form) -> Member {
        self.with(Trail { form, ..(*self.trail).clone() })
    }

    /// The same where a getter has returned it.
    pub fn at(&self, call: Rc<Site>) -> Member {
        self.with(Trail { call: Some(call), ..(*self.trail).clone() })
    }

    /// The stores and calls that it has passed, the latest first.
    pub fn steps(&self) -> impl Iterator<Item = Edge> {
        std::iter::successors(self.trail.last.as_ref(), |(_, earlier)| earlier.last.as_ref()).map(|it| it.0)
    }
}

impl Pointee {
    pub fn member(&self) -> Option<&Member> {
        if let Pointee::Member(member) = self { Some(member) } else { None }
    }

    pub fn getter(&self) -> Option<Value> {
        if let Pointee::Getter(getter) = self { Some(*getter) } else { None }
    }

    /// Whether it is tracked wherever it goes.
    pub fn is_tracked(&self) -> bool {
        matches!(self, Pointee::Member(_) | Pointee::Slot(..) | Pointee::Getter(_))
    }

    /// Takes `other` in if one pointee can stand for both. Then says whether this one has grown.
    pub fn absorb(&mut self, other: &Pointee) -> Option<bool> {
        if let (&mut Pointee::Constant(global, offset), &Pointee::Constant(other, elsewhere)) =
            (&mut *self, other)
        {
            let has_moved = global == other && offset != elsewhere;
            if has_moved {
                *self = Pointee::Unknown;
            }
            return (global == other).then_some(has_moved);
        }
        match (self, other) {
            (Pointee::Unknown, Pointee::Constant(..)) => Some(false),
            (Pointee::Member(a), Pointee::Member(b)) => {
                let is_alike = (a.target, a.shared, a.lent, a.library.is_some())
                    == (b.target, b.shared, b.lent, b.library.is_some());
                is_alike.then(|| a.offset != b.offset && a.offset.take().is_some())
            }
            (Pointee::Slot(a, span), Pointee::Slot(b, other)) if a == b => {
                let joined = span.join(*other);
                Some(std::mem::replace(span, joined) != joined)
            }
            (Pointee::Function(a), Pointee::Function(b)) | (Pointee::Getter(a), Pointee::Getter(b))
                if a == b =>
            {
                Some(false)
            }
            (Pointee::Argument, Pointee::Argument) | (Pointee::Unknown, Pointee::Unknown) => Some(false),
            _ => None,
        }
    }
}

impl From<Pointee> for Fact {
    fn from(pointee: Pointee) -> Fact {
        Fact { at: 0, pointee }
    }
}

impl Fact {
    /// The same fact, with `change` applied if it is about a member.
    pub fn map_member(self, change: impl FnOnce(&Member) -> Member) -> Fact {
        match &self.pointee {
            Pointee::Member(member) => Fact { pointee: Pointee::Member(change(member)), ..self },
            _ => self,
        }
    }
}

impl Frame {
    pub fn new(function: Value, parent: Option<(FrameId, Value)>, top: Option<Value>) -> Frame {
        let (callers, formatted, callees, facts, wanted) = Default::default();
        Frame { function, parent, top, callers, formatted, callees, facts, wanted }
    }
}
