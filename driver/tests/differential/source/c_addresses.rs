//! Writes the address of an element in C or C++, the getters that return it, and the calls that borrow it.

use super::{c::class_name, c_records::Declared, list};
use crate::{
    pointers::{Loan, Relation, Work},
    program::Place,
    record::Shape,
};

impl Declared<'_> {
    /// The functions that find an element of `member` in a record.
    pub fn getters(&self, member: usize) -> String {
        let (name, ty, id) = (self.name(), self.element_type(member), format!("{}_{member}", self.id));
        let rank = self.record.members[member].dimensions.len();
        let each = |text: fn(usize) -> String| (0..rank).map(text).collect::<String>();
        let parameters = format!("{name} *r{}", each(|at| format!(", uint64_t x{at}")));
        let arguments = format!("r{}", each(|at| format!(", x{at}")));
        let element = format!("(*r){}{}", self.path(member), each(|at| format!("[x{at}]")));
        let reference = format!("inline {ty} &refer{id}({parameters}) {{ return {element}; }}\n");
        format!(
            "static {ty} *get{id}({parameters}) {{ return &{element}; }}\n\
             static void find{id}({ty} **found, {parameters}) {{ *found = &{element}; }}\n\
             static {ty} *descend{id}(uint64_t left, {parameters}) {{ \
             return left ? descend{id}(left - 1, {arguments}) : &{element}; }}\n{}",
            if self.is_cxx { &reference } else { "" }
        )
    }

    /// The element through a constant member pointer.
    fn through_member_pointer(&self, place: &Place, is_named: bool) -> String {
        let (member, record) = (place.member, self.object(&place.object));
        let (object, class) = match self.shape() {
            Shape::Nested(split) if member < split => (record + ".inner", format!("Part{}", self.id)),
            _ => (record, self.name()),
        };
        let (pointer, indices) = (format!("&{class}::m{member}"), self.indices(&place.indices));
        match is_named {
            true => format!("(*({{ constexpr auto field = {pointer}; &({object}.*field){indices}; }}))"),
            false => format!("({object}.*{pointer}){indices}"),
        }
    }

    /// The address of `place`, if this style starts from that and not from the element.
    fn computed_address(&self, place: &Place, style: usize) -> Option<String> {
        let (object, member) = (self.object(&place.object), place.member);
        if place.is_pointed_to() {
            return (style % 2 == 1).then(|| format!("({object} + {})", self.expr(&place.indices[0])));
        }
        let (id, ty) = (format!("{}_{member}", self.id), self.element_type(member));
        Some(match (style % 12, place.indices.split_last()) {
            (1 | 2, Some((last, outer))) => {
                let data = if self.is_std_array(member) { ".data()" } else { "" };
                format!("({object}{}{}{data} + {})", self.path(member), self.indices(outer), self.expr(last))
            }
            (3, _) => format!("get{id}({})", self.getter_arguments(place)),
            (4, _) => {
                format!("({{ {ty} *found; find{id}(&found, {}); found; }})", self.getter_arguments(place))
            }
            (5, _) => format!("descend{id}(k % 3, {})", self.getter_arguments(place)),
            (6, _) => format!("(({ty} *)untyped(&{}))", self.place(place)),
            _ => return None,
        })
    }

    fn getter_arguments(&self, place: &Place) -> String {
        let indices = place.indices.iter().map(|index| self.expr(index));
        list([format!("&{}", self.object(&place.object))].into_iter().chain(indices))
    }

    /// An lvalue for `place`, by a detour that the style picks.
    pub fn reached(&self, place: &Place, style: usize) -> String {
        match (self.computed_address(place, style), style % 12) {
            (Some(address), _) => format!("(*{address})"),
            _ if !self.is_cxx || place.is_pointed_to() => self.place(place),
            (_, 7 | 8) => format!("refer{}_{}({})", self.id, place.member, self.getter_arguments(place)),
            (_, 9 | 10) => self.through_member_pointer(place, style % 12 == 9),
            _ => self.place(place),
        }
    }

    pub fn address(&self, place: &Place, style: usize) -> String {
        self.computed_address(place, style).unwrap_or_else(|| format!("(&{})", self.reached(place, style)))
    }

    pub fn relation(&self, relation: Relation, [first, second]: &[Place; 2]) -> String {
        let symbol = match relation {
            Relation::Same => "==",
            Relation::Before => "<",
            Relation::Distance => "-",
        };
        format!("((uint64_t)({} {symbol} {}))", self.address(first, 1), self.address(second, 0))
    }

    pub fn loan(&self, Loan { to, from, length, work, style }: &Loan) -> String {
        let (class, length) = (class_name(self.class(to.member)), self.expr(length));
        let bytes = format!("{length} * sizeof({})", self.element_type(to.member));
        let (to, from) = (self.address(to, style / 4), self.address(from, style / 48));
        match (work, style % 4) {
            (Work::Mix, _) => format!("mix_{class}({to}, {from}, {length});"),
            (_, 0) => format!("memmove({to}, {from}, {bytes});"),
            (_, 1) => format!("move_elsewhere({to}, {from}, {bytes});"),
            (_, 2) => format!("move_bytes({to}, {from}, {bytes});"),
            _ => format!("{{ Bytes t; memcpy(t, {from}, {bytes}); memcpy({to}, t, {bytes}); }}"),
        }
    }
}
