//! Reads the description of a view, trusting nothing in it, and merges its blocks.

use alloc::{boxed::Box, format, string::String, vec::Vec};

use super::{Basic, MAGIC, route::MAX_DEPTH, tag};
use crate::{Bytes, FORMAT_VERSION, descriptor::Malformed};

/// An array of structs with no more blocks than this is written out, so that they can merge with neighbours.
const MAX_UNROLLED: u64 = 32;

/// MPI counts in `int`.
const MAX_COUNT: u64 = i32::MAX as u64;

/// A view of a record.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct View {
    /// The name of the record.
    pub record: String,
    /// The name of the function or type that stands for the view.
    pub name: String,
    /// What it sends.
    pub datatype: Datatype,
    /// The members that it carries only because it names another in their group.
    pub unnamed: Vec<String>,
}

/// The arguments of `MPI_Type_create_struct` and `MPI_Type_create_resized`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Datatype {
    /// The blocks, in the order in which they are sent. None is empty, and all lie within the extent.
    pub blocks: Vec<Block>,
    /// The size of the struct.
    pub extent: Bytes,
}

/// Equal elements in a row.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Block {
    /// Where the first starts.
    pub offset: Bytes,
    /// How many there are. It fits an `int`.
    pub count: u64,
    /// Their type.
    pub element: Element,
}

/// The type of a block's elements.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Element {
    /// A predefined type of this size.
    Basic(Basic, Bytes),
    /// A struct of a long array.
    Nested(Box<Datatype>),
}

impl View {
    /// What to tell the user, if the view carries members that it does not name.
    pub fn remark(&self) -> Option<String> {
        const SHOWN: usize = 8;
        let View { record, name, unnamed, .. } = self;
        let mut members = format!("'{}'", unnamed[..unnamed.len().min(SHOWN)].join("', '"));
        if unnamed.len() > SHOWN {
            members += &format!(" and {} more", unnamed.len() - SHOWN);
        }
        (!unnamed.is_empty()).then(|| {
            format!(
                "MPI view '{name}' of '{record}' also carries {members}, stored with members that it names, so \
                 receiving overwrites them; name them too, or move them to another group"
            )
        })
    }
}

impl Block {
    fn length(&self) -> u64 {
        self.count.saturating_mul(match &self.element {
            Element::Basic(_, size) => size.0,
            Element::Nested(datatype) => datatype.extent.0,
        })
    }
}

impl Datatype {
    /// The bytes that are sent of each struct.
    pub fn size(&self) -> Bytes {
        let size = |block: &Block| match &block.element {
            Element::Basic(..) => block.length(),
            Element::Nested(datatype) => block.count.saturating_mul(datatype.size().0),
        };
        Bytes(self.blocks.iter().map(size).fold(0, u64::saturating_add))
    }

    fn push(&mut self, block: Block) {
        match self.blocks.last_mut() {
            _ if block.length() == 0 => {}
            Some(last)
                if last.element == block.element
                    && last.offset.0 + last.length() == block.offset.0
                    && last.count + block.count <= MAX_COUNT =>
            {
                last.count += block.count;
            }
            _ => self.blocks.push(block),
        }
    }

    fn push_structs(&mut self, offset: Bytes, count: u64, inner: Datatype) {
        match inner.blocks.as_slice() {
            [] => {}
            [only] if only.length() == inner.extent.0 && only.count * count <= MAX_COUNT => {
                self.push(Block { offset, count: only.count * count, element: only.element.clone() });
            }
            blocks if count == 1 || count * blocks.len() as u64 <= MAX_UNROLLED => {
                for start in (0..count).map(|index| offset.0 + index * inner.extent.0) {
                    for block in blocks {
                        self.push(Block { offset: Bytes(start + block.offset.0), ..block.clone() });
                    }
                }
            }
            _ => self.push(Block { offset, count, element: Element::Nested(Box::new(inner)) }),
        }
    }
}

struct Reader<'a> {
    left: &'a [u8],
    unnamed: Vec<String>,
}

impl<'a> Reader<'a> {
    fn bytes(&mut self, count: u64) -> Result<&'a [u8], Malformed> {
        let parts = usize::try_from(count).ok().and_then(|count| self.left.split_at_checked(count));
        let bytes;
        (bytes, self.left) = parts.ok_or(Malformed::Syntax("it ends too early"))?;
        Ok(bytes)
    }

    /// A number below 2^63, so that the sum of two does not overflow.
    fn number(&mut self) -> Result<u64, Malformed> {
        let mut value = 0;
        for shift in (0..63).step_by(7) {
            let byte = self.bytes(1)?[0];
            value |= u64::from(byte & 0x7f) << shift;
            if byte < 0x80 {
                return Ok(value);
            }
        }
        Err(Malformed::Syntax("a number in it is too large"))
    }

    fn text(&mut self) -> Result<String, Malformed> {
        let length = self.number()?;
        String::from_utf8(self.bytes(length)?.into())
            .map_err(|_| Malformed::Syntax("a name in it is not UTF-8"))
    }

    fn element(&mut self, tag: u64, depth: usize) -> Result<Element, Malformed> {
        if tag == tag::REPEAT {
            return Ok(Element::Nested(Box::new(self.datatype(depth + 1)?)));
        }
        let basic = usize::try_from(self.number()?).ok().and_then(|index| Basic::ALL.get(index));
        let basic = basic.ok_or(Malformed::Syntax("it names an unknown MPI type"))?;
        Ok(Element::Basic(*basic, Bytes(self.number()?)))
    }

    fn datatype(&mut self, depth: usize) -> Result<Datatype, Malformed> {
        if depth > MAX_DEPTH {
            return Err(Malformed::Syntax("it is nested too deeply"));
        }
        let mut datatype = Datatype { blocks: Vec::new(), extent: Bytes(self.number()?) };
        loop {
            let block = match self.number()? {
                tag::END => return Ok(datatype),
                tag::UNNAMED => {
                    let name = self.text()?;
                    self.unnamed.push(name);
                    continue;
                }
                tag @ (tag::BLOCK | tag::REPEAT) => Block {
                    offset: Bytes(self.number()?),
                    count: self.number()?,
                    element: self.element(tag, depth)?,
                },
                _ => return Err(Malformed::Syntax("it has an item of an unknown kind")),
            };
            if block.count > MAX_COUNT {
                return Err(Malformed::Syntax("an array in it has too many elements for MPI"));
            }
            if block.offset.0.saturating_add(block.length()) > datatype.extent.0 {
                return Err(Malformed::Syntax("a block in it lies outside the struct"));
            }
            match block.element {
                Element::Nested(inner) => datatype.push_structs(block.offset, block.count, *inner),
                Element::Basic(..) => datatype.push(block),
            }
        }
    }
}

/// Reads the description at the start of `bytes`. Only zero bytes may follow it.
pub fn read(bytes: &[u8]) -> Result<View, Malformed> {
    let left = bytes.strip_prefix(MAGIC).ok_or(Malformed::Syntax("it does not start with TPM"))?;
    let mut reader = Reader { left, unnamed: Vec::new() };
    let version = reader.bytes(1)?[0];
    if version != FORMAT_VERSION {
        return Err(Malformed::Version(version));
    }
    let (record, name, datatype) = (reader.text()?, reader.text()?, reader.datatype(0)?);
    if reader.left.iter().any(|&byte| byte != 0) {
        return Err(Malformed::Syntax("it goes on after its last block"));
    }
    Ok(View { record, name, datatype, unnamed: reader.unnamed })
}
