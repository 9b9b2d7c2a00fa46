use super::{EXTENDED_PARAMETER, Encoding, HEADER_LENGTH, MUST_UNDERSTAND, Members};
use crate::schema::case;
use crate::{Member, Topic, Type, Value};

pub(super) fn sample(topic: &Topic, value: &Value, encoding: Encoding, wanted: Members) -> Vec<u8> {
    let mut bytes = Vec::with_capacity(256);
    bytes.extend(encoding.header().into_iter().chain([0, 0]));
    let mut writer = Writer { bytes, origin: HEADER_LENGTH, encoding, big_endian: false };
    writer.members(topic.kind.members(), value, wanted);
    // The header's last two bits say how much padding ends the sample.
    let mut bytes = writer.bytes;
    let padded = bytes.len().next_multiple_of(4);
    bytes[3] = (padded - bytes.len()) as u8;
    bytes.resize(padded, 0);
    bytes
}

pub(crate) fn canonical_key(topic: &Topic, value: &Value) -> Vec<u8> {
    let mut writer =
        Writer { bytes: Vec::with_capacity(80), origin: 0, encoding: Encoding::Xcdr2, big_endian: true };
    writer.members(topic.kind.members(), value, Members::Keys);
    writer.bytes
}

struct Writer {
    bytes: Vec<u8>,
    /// Alignment counts from here.
    origin: usize,
    encoding: Encoding,
    big_endian: bool,
}

impl Writer {
    fn align(&mut self, size: usize) {
        let aligned =
            (self.bytes.len() - self.origin).next_multiple_of(size.min(self.encoding.widest_alignment()));
        self.bytes.resize(self.origin + aligned, 0);
    }

    fn number<const N: usize>(&mut self, mut little_endian: [u8; N]) {
        self.align(N);
        if self.big_endian {
            little_endian.reverse();
        }
        self.bytes.extend(little_endian);
    }

    fn word(&mut self, word: u32) {
        self.number(word.to_le_bytes());
    }

    /// Writes what `body` does, after its length in bytes if `delimited`.
    fn delimit(&mut self, delimited: bool, body: impl FnOnce(&mut Self)) {
        if !delimited {
            return body(self);
        }
        self.word(0);
        let start = self.bytes.len();
        body(self);
        let length = (self.bytes.len() - start) as u32;
        self.bytes[start - 4..start].copy_from_slice(&length.to_le_bytes());
    }

    fn value(&mut self, kind: &Type, value: &Value) {
        match (kind, value) {
            (Type::Alias { kind, .. }, _) => self.value(kind, value),
            (Type::Boolean, Value::Boolean(flag)) => self.bytes.push((*flag).into()),
            (Type::Octet | Type::Char, Value::Integer(number)) => self.bytes.push(*number as u8),
            (Type::Long, Value::Integer(number)) => self.word(*number as u32),
            (Type::LongLong | Type::UnsignedLongLong, Value::Integer(number)) => {
                self.number((*number as u64).to_le_bytes());
            }
            (Type::Double, Value::Double(number)) => self.number(number.to_le_bytes()),
            (Type::Guid, Value::Guid(guid)) => self.bytes.extend(guid.as_bytes()),
            (Type::Enum { .. }, Value::Enum(ordinal)) => self.word(*ordinal),
            (Type::Text { max }, Value::Text(text)) => {
                let text = &text[..text.floor_char_boundary(*max)];
                self.word(text.len() as u32 + 1);
                self.bytes.extend(text.bytes().chain([0]));
            }
            (Type::Array { element, length }, Value::List(items)) => {
                (0..*length)
                    .for_each(|index| self.value(element, items.get(index).unwrap_or(&Value::Absent)));
            }
            (Type::Sequence { element, .. }, Value::List(items)) => {
                self.delimit(!self.encoding.is_xcdr1() && !element.is_primitive(), |writer| {
                    writer.word(items.len() as u32);
                    items.iter().for_each(|item| writer.value(element, item));
                });
            }
            (Type::Struct { members, .. }, Value::Struct(_)) => self.members(members, value, Members::All),
            (Type::Union { cases, .. }, Value::Union(ordinal, inner)) => {
                self.delimit(self.encoding == Encoding::Xcdr2Appendable, |writer| {
                    writer.word(*ordinal);
                    case(cases, *ordinal).into_iter().for_each(|member| writer.value(member.kind, inner));
                });
            }
            // A value of another type would leave the rest of the sample unreadable.
            _ => self.value(kind, &kind.zero()),
        }
    }

    fn members(&mut self, members: &[Member], value: &Value, wanted: Members) {
        self.delimit(self.encoding == Encoding::Xcdr2Appendable, |writer| {
            for (index, member) in members.iter().enumerate() {
                let item = value.items().get(index).unwrap_or(&Value::Absent);
                match (wanted, member.key, member.optional) {
                    (Members::Keys, false, _) => {}
                    (_, _, true) => writer.optional(index, member.kind, item),
                    (_, _, false) => writer.value(member.kind, item),
                }
            }
        });
    }

    fn optional(&mut self, id: usize, kind: &Type, value: &Value) {
        let present = *value != Value::Absent;
        let body = |writer: &mut Self| {
            if present {
                writer.value(kind, value);
            }
        };
        match self.encoding {
            Encoding::Xcdr2 | Encoding::Xcdr2Appendable => {
                self.bytes.push(present.into());
                body(self);
            }
            Encoding::Xcdr1 => {
                self.word(u32::from(EXTENDED_PARAMETER | MUST_UNDERSTAND) | 8 << 16);
                self.word(id as u32);
                self.delimit(true, |writer| {
                    let outer = std::mem::replace(&mut writer.origin, writer.bytes.len());
                    body(writer);
                    writer.origin = outer;
                });
            }
            Encoding::Xcdr1Connext => {
                self.word(id as u32);
                let start = self.bytes.len();
                self.origin = start;
                body(self);
                // No optional member of either release can reach the 64 KB that the short form holds.
                let length = (self.bytes.len() - start).next_multiple_of(4);
                self.bytes.resize(start + length, 0);
                self.bytes[start - 2..start].copy_from_slice(&(length as u16).to_le_bytes());
            }
        }
    }
}
