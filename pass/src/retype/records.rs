//! The struct types that change, each with its native and its packed form.
//!
//! A struct that holds a record by value is a record too, even if it has no marks of its own.

use std::{
    collections::{BTreeMap, HashMap},
    ops::Range,
};

use tightpack_layout::{
    self as layout, Argument, Attribute, Bits, Declared, Element, Error, Member, RecordBuilder, Written,
};

use super::{
    address::size,
    marks::{Mark, Marks, Request, source_name},
    numbers::gcd,
    refusal::Refusal,
};
use crate::{
    diagnostics::Site,
    llvm::{Module, Type},
};

/// The position of a record in [`Records`].
pub type Id = usize;

/// Where a field of the native form is in the packed one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Home {
    /// In the field with this index, which holds records if it is nested.
    Plain {
        index: usize,
        nested: Option<Id>,
    },
    Packed {
        member: usize,
        annotated: bool,
        is_guessed_bool: bool,
    },
    /// Nowhere: it is the padding that clang spells out at the end of some classes.
    Padding,
}

#[derive(Clone, Debug)]
pub struct Field {
    pub ty: Type,
    pub start: i64,
    pub size: i64,
    /// The size of the innermost element.
    pub element: i64,
    pub home: Home,
    /// The offset of a plain field in the packed form.
    pub new_start: i64,
}

pub struct Record {
    pub name: String,
    pub native: Type,
    pub packed: Type,
    pub size: i64,
    pub new_size: i64,
    pub new_alignment: i64,
    pub fields: Vec<Field>,
    /// The packed members. Their storage is the last field of the packed form.
    pub layout: Option<layout::Record>,
    pub site: Site,
}

pub struct Records {
    module: Module,
    pub all: Vec<Record>,
    ids: HashMap<Type, Option<Id>>,
}

/// The length of the array that a type is, or ends in.
fn last_array(ty: Type) -> Option<u64> {
    ty.array_length().or_else(|| last_array(*ty.field_types().last()?))
}

impl Field {
    pub fn end(&self) -> i64 {
        self.start + self.size
    }

    /// Whether it is an array that C programs let go on behind its struct, if it comes last.
    pub fn may_be_flexible(&self) -> bool {
        self.ty.array_length().is_some_and(|length| length <= 1) && matches!(self.home, Home::Plain { .. })
    }

    pub fn is_packed(&self) -> bool {
        matches!(self.home, Home::Packed { .. })
    }

    pub fn nested(&self) -> Option<Id> {
        if let Home::Plain { nested, .. } = self.home { nested } else { None }
    }
}

impl Record {
    /// The index of the field that holds the byte at `offset`.
    pub fn field_at(&self, offset: i64) -> Option<usize> {
        let index = self.fields.partition_point(|field| field.end() <= offset);
        self.fields.get(index).filter(|it| it.start <= offset && it.home != Home::Padding).map(|_| index)
    }

    /// The native bytes of a field, and of those neighbours that a pointer still gets to by stepping on.
    pub fn span(&self, field: usize) -> Range<i64> {
        let stay_together = |pair: &&[Field]| match (pair[0].home, pair[1].home) {
            (Home::Plain { nested: None, .. }, Home::Plain { nested: None, .. }) => {
                pair[1].start - pair[0].start == pair[1].new_start - pair[0].new_start
            }
            (Home::Plain { nested: first, .. }, Home::Plain { nested: second, .. }) => {
                first == second && pair[0].end() == pair[1].start
            }
            _ => false,
        };
        let before = self.fields[..=field].windows(2).rev().take_while(stay_together).count();
        let after = self.fields[field..].windows(2).take_while(stay_together).count();
        self.fields[field - before].start..self.fields[field + after].end()
    }

    /// The most alignment that an access to a field keeps.
    pub fn kept_alignment(&self, field: usize) -> i64 {
        gcd(self.new_alignment, self.fields[field].start - self.fields[field].new_start)
    }

    /// Whether its last field may be longer than its type says.
    pub fn may_go_on(&self) -> bool {
        self.fields.last().is_some_and(Field::may_be_flexible)
    }

    fn last_field(&self) -> Option<&Field> {
        self.fields.iter().rfind(|field| field.home != Home::Padding)
    }

    /// Whether it ends in a plain array, which C programs let go on whatever its length.
    pub fn ends_in_array(&self) -> bool {
        self.last_field().is_some_and(|field| !field.is_packed() && last_array(field.ty).is_some())
    }

    /// The end of the last field.
    pub fn data_size(&self) -> i64 {
        self.last_field().map_or(0, Field::end)
    }
}

/// An integer field counts as signed if its least value is negative. The value in `also` is read as signed, so beside
/// a range that needs the field's last bit it stands for the unsigned number with the same bits.
fn integer(attributes: &mut [Written<'_>], width: Bits) -> Element<'static> {
    let range = attributes.iter().find(|it| it.attribute() == Attribute::Range).map(Written::arguments);
    let Some(&[Argument::Integer(min), Argument::Integer(max)]) = range else { return Element::Signed };
    let also = attributes.iter_mut().find(|it| it.attribute() == Attribute::Also);
    match also.as_ref().map(|it| it.arguments()[0]).zip(also) {
        _ if min < 0 => Element::Signed,
        Some((Argument::Integer(..0), _)) if max as u128 <= width.mask() >> 1 => Element::Signed,
        Some((Argument::Integer(value @ ..0), also)) if !value as u128 <= width.mask() >> 1 => {
            *also = Attribute::Also.with(&[Argument::Integer(value & width.mask() as i128)]).unwrap_or(*also);
            Element::Unsigned
        }
        _ => Element::Unsigned,
    }
}

fn push_member(
    module: Module,
    ty: Type,
    index: usize,
    mark: &Mark,
    all: &mut RecordBuilder,
) -> Result<(), String> {
    let scalar = ty.innermost();
    let width = scalar.scalar_width().ok_or(Error::UnsupportedType.message())?;
    let is_integer = scalar.is_integer() && width == module.size_of(scalar).bits();
    let mut attributes = mark.attributes.clone();
    let element = match &mark.request {
        Some(Request::Bool) if !matches!(width, Bits(1 | 8)) => {
            return Err("a bool must be an i8 or an i1".into());
        }
        Some(Request::Bool) => Element::Bool,
        Some(Request::Enum(values)) => Element::Enum(values),
        None => integer(&mut attributes, width),
    };
    attributes.extend(mark.request.iter().flat_map(|_| Attribute::Pack.with(&[])));
    let other = if is_integer || element == Element::Bool { element } else { Element::Other };
    let (element, size) = (scalar.float_format().map_or(other, Element::Float), module.size_of(scalar));
    let name = mark.name.clone().unwrap_or_else(|| format!("field{index}"));
    let declared = Declared { element, size, count: module.size_of(ty).0 / size.0 };
    Member::new(&name, declared, &attributes)
        .map_err(|mistake| mistake.error)
        .and_then(|member| all.push(&member))
        .map_err(|error| match error {
            Error::Inconsistent => "its values do not fit its type".into(),
            _ => error.to_string(),
        })
}

/// Whether `ty` is `<{ FIELDS, [N x i8] }>` only so that a derived class can use the padding of `{ FIELDS }`.
fn ends_in_padding(module: Module, ty: Type) -> bool {
    let fields = ty.field_types();
    let Some((last, rest)) = fields.split_last().filter(|_| ty.is_unpadded()) else { return false };
    let natural = module.struct_of(None, rest, false);
    let is_in_place = |index| module.field_offset(natural, index) == module.field_offset(ty, index);
    last.array_length().is_some()
        && last.element(0) == module.int(Bits(8))
        && module.size_of(natural) == module.size_of(ty)
        && (0..rest.len() as u64).all(is_in_place)
}

impl Records {
    /// The records among `types` and their parts, and all marked types.
    pub fn new(module: Module, marks: &Marks, types: impl Iterator<Item = Type>) -> Result<Records, Refusal> {
        let mut records = Records { module, all: Vec::new(), ids: HashMap::new() };
        marks.types.keys().copied().chain(types).try_for_each(|ty| records.add(marks, ty).map(drop))?;
        Ok(records)
    }

    fn add(&mut self, marks: &Marks, ty: Type) -> Result<Option<Id>, Refusal> {
        let ty = ty.innermost();
        if let Some(&known) = self.ids.get(&ty) {
            return Ok(known);
        }
        let parts: Vec<_> =
            ty.field_types().into_iter().map(|it| self.add(marks, it)).collect::<Result<_, _>>()?;
        let own = marks.types.get(&ty);
        let is_record = ty.struct_name().is_some() && (own.is_some() || parts.iter().any(Option::is_some));
        if is_record {
            self.all.push(self.build(ty, own.unwrap_or(&BTreeMap::new()), &parts)?);
        }
        let id = is_record.then(|| self.all.len() - 1);
        self.ids.insert(ty, id);
        Ok(id)
    }

    fn build(
        &self,
        native: Type,
        marks: &BTreeMap<usize, Mark>,
        parts: &[Option<Id>],
    ) -> Result<Record, Refusal> {
        let (module, name, types) = (self.module, source_name(native), native.field_types());
        let inner_site = || parts.iter().flatten().map(|&inner| self.all[inner].site.clone()).next();
        let site = marks.values().find_map(|mark| mark.site.clone()).or_else(inner_site).unwrap_or_default();
        let refuse = |why: &str| Refusal {
            site: site.clone(),
            ..Refusal::new(format!("cannot pack '{name}': {why}"))
        };
        if native.struct_name().is_some_and(|name| name.starts_with("union.")) {
            return Err(refuse("it is a union, whose members share their bytes"));
        }
        if last_array(native) == Some(0) {
            return Err(refuse("it ends in a flexible array member; put a pointer in its place"));
        }
        let is_padded = ends_in_padding(module, native) && !marks.contains_key(&(types.len() - 1));
        let (mut members, mut new_types, mut fields) = (RecordBuilder::default(), Vec::new(), Vec::new());
        for (index, &ty) in types.iter().enumerate() {
            let home = if let Some(mark) = marks.get(&index) {
                push_member(module, ty, index, mark, &mut members).map_err(|why| Refusal {
                    site: mark.site.clone().unwrap_or_default(),
                    ..Refusal::new(format!(
                        "cannot pack {} of '{name}': {}",
                        mark.describe(index),
                        mark.explain(&why)
                    ))
                })?;
                Home::Packed {
                    member: index - new_types.len(),
                    annotated: mark.site.is_some(),
                    is_guessed_bool: mark.is_guessed_bool,
                }
            } else if is_padded && index + 1 == types.len() {
                Home::Padding
            } else {
                new_types.push(self.converted(ty));
                Home::Plain { index: new_types.len() - 1, nested: parts[index] }
            };
            let (start, element) =
                (module.field_offset(native, index as u64).0 as i64, size(module, ty.innermost()));
            fields.push(Field { ty, start, size: size(module, ty), element, home, new_start: 0 });
        }
        let layout = (!marks.is_empty()).then(|| members.finish(&name)).transpose();
        let layout = layout.map_err(|error| refuse(error.message()))?;
        let is_unpadded = native.is_unpadded() && !is_padded;
        if let Some(layout) = &layout {
            let (alignment, word) = (layout.alignment(), module.int(layout.alignment().bits()));
            if alignment.0 > 1 && (is_unpadded || module.type_alignment(word) < alignment) {
                return Err(refuse("its type cannot align the words of its atomic members"));
            }
            new_types.push(word.array(layout.storage().0 / alignment.0));
        }
        let packed = module.struct_of(Some("tightpack.packed"), &new_types, is_unpadded);
        for field in &mut fields {
            if let Home::Plain { index, .. } = field.home {
                field.new_start = module.field_offset(packed, index as u64).0 as i64;
            }
        }
        let (size, new_size) = (size(module, native), size(module, packed));
        if new_size == 0 {
            return Err(refuse("no bytes of it would be left, so its objects would share an address"));
        }
        let new_alignment = module.type_alignment(packed).0 as i64;
        Ok(Record { name, native, packed, size, new_size, new_alignment, fields, layout, site })
    }

    /// The record that `ty` is, or is an array of.
    pub fn of(&self, ty: Type) -> Option<Id> {
        *self.ids.get(&ty.innermost())?
    }

    /// The largest record in `ty`, which may be a literal struct.
    pub fn largest_in(&self, ty: Type) -> Option<Id> {
        let parts = || ty.innermost().field_types().into_iter().filter_map(|part| self.largest_in(part));
        self.of(ty).or_else(|| parts().max_by_key(|&id| self[id].size))
    }

    /// The packed form of a record or of an array of records. Any other type stays.
    pub fn converted(&self, ty: Type) -> Type {
        match (self.of(ty), ty.array_length()) {
            (Some(_), Some(length)) => self.converted(ty.element(0)).array(length),
            (Some(id), None) => self[id].packed,
            (None, _) => ty,
        }
    }

    /// Whether `outer` is `inner`, or holds one by value.
    pub fn holds(&self, outer: Id, inner: Id) -> bool {
        // A record comes after those that it holds.
        outer == inner
            || outer > inner
                && self[outer].fields.iter().filter_map(Field::nested).any(|it| self.holds(it, inner))
    }
}

impl std::ops::Index<Id> for Records {
    type Output = Record;

    fn index(&self, id: Id) -> &Record {
        &self.all[id]
    }
}
