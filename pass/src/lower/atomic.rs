//! The program's own atomic operations on an atomic member. Each sees the value that the member holds, and rounds what it stores.
//!
//! ```llvm
//! %old = atomicrmw fadd ptr %force, double %term monotonic
//! ```
//! becomes
//! ```text
//! word = load atomic;  do { old = decode(word) } until cmpxchg(word, word with encode(old + term))
//! ```

use std::cell::Cell;

use tightpack_layout::{Bits, Float, Kind, Member};

use super::{
    bounds,
    element::Element,
    place::{Places, Pointee},
};
use crate::{
    atomics::{Action, Request},
    codec::{self, Shortcut},
    llvm::{Builder, IntPredicate, Order, Type, Use, Value},
    precision::{self, observing},
    words::AccessFlags,
};

/// Whether an element's code is its native bits, and no store has more to do than to keep them.
fn is_verbatim(member: &Member<'_>) -> bool {
    let is_same = match member.kind {
        Kind::Range(_, _, also) => also.is_none(),
        Kind::Float(float @ Float { native, .. }) => {
            float.cut().0 == 0
                && float.is_signed
                && Float::new(native, float.mantissa.0.into())
                    .is_ok_and(|it| it.exponent_range() == float.exponent_range())
        }
        Kind::Bool | Kind::Enum(_) | Kind::Grid(_) | Kind::Bitset(_) => false,
    };
    is_same
        && member.width() == codec::native_width(member)
        && !precision::is_checking()
        && !precision::is_tuning()
}

/// One operation on one element.
struct Access<'a> {
    b: &'a Builder,
    element: Element<'a>,
    order: Order,
}

impl Access<'_> {
    /// The native bits in a value of the program, which may have padding.
    fn native(&self, value: Value) -> Value {
        let b = self.b;
        let bits = b.module.int(value.ty().scalar_width().expect("the request is for a number"));
        b.resize(b.bit_cast(value, bits), codec::native_width(&self.element.member))
    }

    fn typed(&self, native: Value, ty: Type) -> Value {
        self.b.bit_cast(self.b.resize(native, ty.scalar_width().expect("the request is for a number")), ty)
    }

    fn shortcut(&self) -> Option<Shortcut<'_>> {
        Shortcut::of(&self.element.member, self.b.position().function()).filter(|_| !precision::is_tuning())
    }

    fn decode(&self, code: Value) -> Value {
        let (b, long) = (self.b, || self.element.decode(self.b, code));
        self.shortcut().map_or_else(long, |it| it.decode(self.element.program, b, code, long))
    }

    fn encode(&self, native: Value) -> Value {
        let (b, native) = (self.b, self.element.checked(self.b, native));
        if observing::is_on() {
            observing::note(self.element.program, b, &self.element.member, native);
        }
        let long = || self.element.encode(b, AccessFlags::default(), native);
        self.shortcut().map_or_else(long, |it| it.encode(self.element.program, b, native, long))
    }

    fn load(&self) -> Value {
        self.decode(self.element.atomic_word(self.b, self.order).map_or(self.b.index(0), |it| it.read()))
    }

    fn store(&self, native: Value) {
        let code = self.encode(native);
        self.element.atomic_word(self.b, self.order).inspect(|word| word.write(code));
    }

    /// Stores `change` of the old value, unless that differs from `expected`. Returns the old value.
    fn update(&self, expected: Option<Value>, change: impl FnOnce(Value) -> Value) -> Value {
        let (b, old) = (self.b, Cell::new(None));
        let applies = |code| {
            let native = self.decode(code);
            old.set(Some(native));
            expected.map(|expected| b.compare(IntPredicate::EQ, native, expected))
        };
        let found = || old.get().expect("the code is decoded first");
        match self.element.atomic_word(b, self.order) {
            Some(word) => word.update(applies, |_| self.encode(change(found()))),
            // It has a single value, and no bits.
            None => {
                let holds = applies(b.index(0)).unwrap_or(b.module.int(Bits(1)).constant(1));
                b.when(holds, || _ = self.encode(change(found())));
            }
        }
        found()
    }

    /// The same instruction on the element's own word, where that does the same.
    fn verbatim(&self, instruction: Value, request: &Request) -> Option<Value> {
        let Element { program, target, member, .. } = self.element;
        (instruction.is_atomic() && is_verbatim(&member) && !program.checks_always(target)).then_some(())?;
        let word = self.element.atomic_word(self.b, self.order).filter(|it| it.is_own())?;
        let copy = self.b.copy_of(instruction);
        Use { user: copy, operand: request.pointer }
            .set(self.b.pointer_cast(word.address, instruction.operand(request.pointer).ty()));
        copy.state_alignment(member.size);
        // The tags are those of the declared type.
        ["tbaa", "noundef"].into_iter().for_each(|kind| copy.drop_metadata(kind));
        Some(copy)
    }

    fn instruction(&self, instruction: Value, request: &Request) -> Option<Value> {
        let (b, ty) = (self.b, request.ty);
        let operand = |index| self.native(instruction.operand(index));
        match request.action {
            Action::Load => Some(self.typed(self.load(), ty)),
            Action::Store => {
                self.store(operand(0));
                None
            }
            Action::Modify => {
                let change = |old| self.native(b.modified(instruction, self.typed(old, ty)));
                Some(self.typed(self.update(None, change), ty))
            }
            Action::CompareAndSwap => {
                let expected = operand(1);
                let old = self.update(Some(expected), |_| operand(2));
                let has_swapped = b.compare(IntPredicate::EQ, old, expected);
                Some(b.swap_result(instruction.ty(), self.typed(old, ty), has_swapped))
            }
        }
    }

    /// A call of the C library, whose values lie in memory behind the arguments from the third on.
    fn call(&self, call: Value, request: &Request) -> Option<Value> {
        let (b, ty) = (self.b, request.ty);
        let given = |index| self.native(b.load(ty, call.operand(index), false));
        let give = |index, native| _ = b.store(self.typed(native, ty), call.operand(index), false);
        match request.action {
            Action::Load => give(2, self.load()),
            Action::Store => self.store(given(2)),
            Action::Modify => give(3, self.update(None, |_| given(2))),
            Action::CompareAndSwap => {
                let expected = given(2);
                let old = self.update(Some(expected), |_| given(3));
                let has_swapped = b.compare(IntPredicate::EQ, old, expected);
                b.when(b.not(has_swapped), || give(2, old));
                return Some(b.resize(has_swapped, call.ty().scalar_width()?));
            }
        }
        None
    }
}

pub fn lower(places: &Places<'_>, user: Value) -> Option<Value> {
    let (b, request) = (&Builder::before(user), &Request::of(user).expect("it was classified as one"));
    let has_result = |value: &Value| value.ty() != b.module.void();
    places.dispatch(b, user.operand(request.pointer), &|pointee| {
        let Pointee::Packed(element) = pointee else { return Some(b.copy_of(user)).filter(has_result) };
        bounds::check_access(b, &element, b.index(1));
        if user.is_call() {
            return Access { b, element, order: Order::sequential() }.call(user, request);
        }
        let access = Access { b, element, order: Order::of(user) };
        access.verbatim(user, request).or_else(|| access.instruction(user, request)).filter(has_result)
    })
}
