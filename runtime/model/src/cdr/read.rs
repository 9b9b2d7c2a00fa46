//! Nothing here trusts a length: each is checked against the bytes that are left before it is used.

use uuid::Uuid;

use super::{DecodeError, EXTENDED_PARAMETER, Encoding, HEADER_LENGTH, Members, PARAMETER_ID_MASK};
use crate::schema::case;
use crate::{Member, Topic, Type, Value};

type Read<T> = Result<T, DecodeError>;

pub(super) fn sample(
    topic: &Topic,
    sample: &[u8],
    dialect: Option<Encoding>,
    wanted: Members,
) -> Read<Value> {
    let [first, second, _, _, ..] = *sample else {
        return Err(DecodeError::new("the sample is shorter than its header"));
    };
    let encoding = (Encoding::ALL.into_iter().find(|encoding| encoding.header() == [first, second | 1]))
        .ok_or_else(|| {
            DecodeError::new(format!("the header {first:02x} {second:02x} is of no known encoding"))
        })?;
    let (bytes, big_endian) = (&sample[HEADER_LENGTH..], second & 1 == 0);
    let dialect = dialect.filter(|dialect| dialect.is_xcdr1());
    Reader { bytes, at: 0, origin: 0, encoding, dialect, big_endian }.members(topic.kind.members(), wanted)
}

pub(crate) fn read_canonical_key(topic: &Topic, bytes: &[u8]) -> Read<Value> {
    Reader { bytes, at: 0, origin: 0, encoding: Encoding::Xcdr2, dialect: None, big_endian: true }
        .members(topic.kind.members(), Members::Keys)
}

struct Reader<'a> {
    /// Up to the end of whatever delimited part is being read.
    bytes: &'a [u8],
    at: usize,
    /// Alignment counts from here.
    origin: usize,
    encoding: Encoding,
    dialect: Option<Encoding>,
    big_endian: bool,
}

impl<'a> Reader<'a> {
    fn left(&self) -> usize {
        self.bytes.len().saturating_sub(self.at)
    }

    fn ensure(&self, length: usize) -> Read<()> {
        if length > self.left() {
            return Err(DecodeError::new(format!(
                "it is cut short: {length} bytes are needed, {} left",
                self.left()
            )));
        }
        Ok(())
    }

    fn take(&mut self, length: usize) -> Read<&'a [u8]> {
        self.ensure(length)?;
        self.at += length;
        Ok(&self.bytes[self.at - length..self.at])
    }

    fn align(&mut self, size: usize) {
        self.at = self.origin
            + (self.at - self.origin).next_multiple_of(size.min(self.encoding.widest_alignment()));
    }

    /// The little-endian bytes of the next number.
    fn number<const N: usize>(&mut self) -> Read<[u8; N]> {
        self.align(N);
        let mut bytes = [0; N];
        bytes.copy_from_slice(self.take(N)?);
        if self.big_endian {
            bytes.reverse();
        }
        Ok(bytes)
    }

    fn word(&mut self) -> Read<u32> {
        self.number().map(u32::from_le_bytes)
    }

    /// Reads from the next `length` bytes alone, then skips what is left of them.
    fn within(&mut self, length: usize, body: impl FnOnce(&mut Self) -> Read<Value>) -> Read<Value> {
        self.ensure(length)?;
        let (whole, end) = (self.bytes, self.at + length);
        self.bytes = &whole[..end];
        let value = body(self);
        (self.bytes, self.at) = (whole, end);
        value
    }

    fn delimit(&mut self, delimited: bool, body: impl FnOnce(&mut Self) -> Read<Value>) -> Read<Value> {
        if !delimited {
            return body(self);
        }
        let length = self.word()?;
        self.within(length as usize, body)
    }

    fn value(&mut self, kind: &Type) -> Read<Value> {
        Ok(match kind {
            Type::Alias { kind, .. } => self.value(kind)?,
            Type::Boolean => Value::Boolean(self.number()? != [0]),
            Type::Octet | Type::Char => Value::Integer(u8::from_le_bytes(self.number()?).into()),
            Type::Long => Value::Integer(i32::from_le_bytes(self.number()?).into()),
            Type::LongLong => Value::Integer(i64::from_le_bytes(self.number()?).into()),
            Type::UnsignedLongLong => Value::Integer(u64::from_le_bytes(self.number()?).into()),
            Type::Double => Value::Double(f64::from_le_bytes(self.number()?)),
            Type::Guid => Value::Guid(Uuid::from_slice(self.take(16)?).unwrap_or_default()),
            Type::Enum { .. } => Value::Enum(self.word()?),
            Type::Text { .. } => {
                let length = self.word()?;
                let text = self.take(length as usize)?.split(|byte| *byte == 0).next().unwrap_or_default();
                Value::Text(String::from_utf8_lossy(text).into())
            }
            Type::Array { element, length } => self.list(element, *length)?,
            Type::Sequence { element, .. } => {
                self.delimit(!self.encoding.is_xcdr1() && !element.is_primitive(), |reader| {
                    let count = reader.word()?;
                    reader.list(element, count as usize)
                })?
            }
            Type::Struct { members, .. } => self.members(members, Members::All)?,
            Type::Union { cases, .. } => {
                self.delimit(self.encoding == Encoding::Xcdr2Appendable, |reader| {
                    let ordinal = reader.word()?;
                    let inner = match case(cases, ordinal) {
                        Some(member) => reader.value(member.kind).map_err(|bad| bad.within(member.name))?,
                        None => Value::Absent,
                    };
                    Ok(Value::Union(ordinal, Box::new(inner)))
                })?
            }
        })
    }

    fn list(&mut self, element: &Type, count: usize) -> Read<Value> {
        self.ensure(count)?;
        // Collecting results reserves nothing, so the list grows only as elements prove to be there.
        let items = (0..count).map(|index| self.value(element).map_err(|bad| bad.at_index(index)));
        items.collect::<Read<_>>().map(Value::List)
    }

    fn members(&mut self, members: &[Member], wanted: Members) -> Read<Value> {
        self.delimit(self.encoding == Encoding::Xcdr2Appendable, |reader| {
            let mut items = Vec::with_capacity(members.len());
            for member in members {
                let item = match (wanted, member.key, member.optional) {
                    (Members::Keys, false, _) => Ok(Value::Absent),
                    (_, _, true) => reader.optional(member.kind),
                    (_, _, false) => reader.value(member.kind),
                };
                items.push(item.map_err(|bad| bad.within(member.name))?);
            }
            Ok(Value::Struct(items))
        })
    }

    fn optional(&mut self, kind: &Type) -> Read<Value> {
        if !self.encoding.is_xcdr1() {
            return if self.number()? == [0] { Ok(Value::Absent) } else { self.value(kind) };
        }
        self.align(4);
        let extended = u16::from_le_bytes(self.number()?) & PARAMETER_ID_MASK == EXTENDED_PARAMETER;
        let mut length = u16::from_le_bytes(self.number()?).into();
        if extended {
            let _member_id = self.word()?;
            length = self.word()?;
        }
        let outer = std::mem::replace(&mut self.origin, self.at);
        let value = if length == 0 {
            Value::Absent
        } else {
            self.within(length as usize, |reader| reader.value(kind))?
        };
        if self.dialect.map_or(extended, |dialect| dialect == Encoding::Xcdr1) {
            self.origin = outer;
        }
        Ok(value)
    }
}
