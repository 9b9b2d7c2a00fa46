//! Bit fields, filled from the low bit of the first byte, and the macros that lay types out in them.

/// Why bytes are no message.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Fault {
    #[error("the frame ends inside it")]
    Truncated,
    #[error("CCL 2.14 defines no {what} {value}")]
    Undefined { what: &'static str, value: u32 },
}

pub(super) type Read<T> = Result<T, Fault>;

pub(super) trait Wire: Sized {
    fn read(input: &mut Reader) -> Read<Self>;
    fn write(&self, out: &mut Writer);
}

/// A choice whose code stands among a message's options, and whose data follows them.
pub(super) trait Selector: Sized {
    fn code(&self) -> u32;
    fn read_data(code: u32, input: &mut Reader) -> Read<Self>;
    fn write_data(&self, out: &mut Writer);
}

pub(super) struct Reader<'a> {
    bytes: &'a [u8],
    bit: usize,
}

impl<'a> Reader<'a> {
    pub(super) fn new(bytes: &'a [u8]) -> Self {
        Self { bytes, bit: 0 }
    }

    pub(super) fn offset(&self) -> usize {
        self.bit / 8
    }

    /// At most 32 bits.
    #[inline]
    pub(super) fn bits(&mut self, count: usize) -> Read<u32> {
        let rest = &self.bytes[self.offset()..];
        let word = match rest.first_chunk() {
            Some(chunk) => u64::from_le_bytes(*chunk),
            None if self.bit + count > 8 * self.bytes.len() => return Err(Fault::Truncated),
            None => rest.iter().rev().fold(0, |word, byte| word << 8 | u64::from(*byte)),
        } >> (self.bit % 8);
        self.bit += count;
        Ok((word & ((1 << count) - 1)) as u32)
    }

    /// A whole structure of options, with its padding.
    #[inline]
    pub(super) fn fields<const N: usize>(&mut self, widths: [usize; N]) -> Read<[u32; N]> {
        let mut values = [0; N];
        for (value, width) in values.iter_mut().zip(widths) {
            *value = self.bits(width)?;
        }
        self.align();
        Ok(values)
    }

    pub(super) fn align(&mut self) {
        self.bit = self.bit.next_multiple_of(8);
    }

    pub(super) fn bytes(&mut self, count: u32) -> Read<&'a [u8]> {
        let bytes = self.bytes.get(self.offset()..self.offset() + count as usize).ok_or(Fault::Truncated)?;
        self.bit += 8 * bytes.len();
        Ok(bytes)
    }

    pub(super) fn get<T: Wire>(&mut self) -> Read<T> {
        T::read(self)
    }

    pub(super) fn get_if<T: Wire>(&mut self, present: bool) -> Read<Option<T>> {
        present.then(|| self.get()).transpose()
    }

    pub(super) fn list<T: Wire>(&mut self, count: u32) -> Read<Vec<T>> {
        self.list_of(count, T::read)
    }

    pub(super) fn list_of<T>(&mut self, count: u32, item: impl Fn(&mut Self) -> Read<T>) -> Read<Vec<T>> {
        let mut items = Vec::with_capacity(count as usize);
        (0..count).try_for_each(|_| item(self).map(|item| items.push(item)))?;
        Ok(items)
    }

    pub(super) fn select<T: Selector>(&mut self, code: u32) -> Read<T> {
        T::read_data(code, self)
    }

    pub(super) fn select_if<T: Selector>(&mut self, present: bool, code: u32) -> Read<Option<T>> {
        present.then(|| self.select(code)).transpose()
    }
}

/// Keeps the first reason why what it was given has no wire form.
#[derive(Default)]
pub(super) struct Writer {
    bytes: Vec<u8>,
    bit: usize,
    problem: Option<String>,
}

impl Writer {
    pub(super) fn bits(&mut self, value: u32, count: usize) {
        let word = (u64::from(value) & ((1 << count) - 1)) << (self.bit % 8);
        let first = self.bit / 8;
        self.bit += count;
        self.bytes.resize(self.bit.div_ceil(8), 0);
        self.bytes[first..].iter_mut().zip(word.to_le_bytes()).for_each(|(byte, more)| *byte |= more);
    }

    /// A whole structure of options, each with its width, and its padding.
    pub(super) fn fields<const N: usize>(&mut self, fields: [(u32, usize); N]) {
        fields.into_iter().for_each(|(value, width)| self.bits(value, width));
        self.align();
    }

    /// The field that holds the length of `what`.
    pub(super) fn length(&mut self, what: &str, length: usize, width: usize) -> (u32, usize) {
        let most = (1 << width) - 1;
        self.require(length <= most, || {
            format!("{what}: its length of {length} is over the limit of {most}")
        });
        (length as u32, width)
    }

    pub(super) fn require(&mut self, holds: bool, problem: impl FnOnce() -> String) {
        if !holds && self.problem.is_none() {
            self.problem = Some(problem());
        }
    }

    pub(super) fn align(&mut self) {
        self.bit = self.bit.next_multiple_of(8);
    }

    pub(super) fn bytes(&mut self, bytes: &[u8]) {
        self.bytes.extend(bytes);
        self.bit = 8 * self.bytes.len();
    }

    pub(super) fn put(&mut self, value: &impl Wire) {
        value.write(self);
    }

    /// Each item of a list, or the value of an option.
    pub(super) fn each<'a, T: Wire + 'a>(&mut self, values: impl IntoIterator<Item = &'a T>) {
        values.into_iter().for_each(|value| value.write(self));
    }

    pub(super) fn finish(self) -> Result<Vec<u8>, String> {
        self.problem.map_or(Ok(self.bytes), Err)
    }
}

pub(super) fn flag(set: bool) -> (u32, usize) {
    (set.into(), 1)
}

impl Wire for bool {
    fn read(input: &mut Reader) -> Read<Self> {
        Ok(input.bits(1)? == 1)
    }

    fn write(&self, out: &mut Writer) {
        out.bits((*self).into(), 1);
    }
}

impl<T: Wire> Wire for [T; 2] {
    fn read(input: &mut Reader) -> Read<Self> {
        Ok([input.get()?, input.get()?])
    }

    fn write(&self, out: &mut Writer) {
        out.each(self);
    }
}

/// An enumeration that counts from 0. Its default is its first word.
macro_rules! words {
    ($(#[$meta:meta])* $name:ident, $what:literal, $bits:literal: $first:ident $(, $word:ident)* $(,)?) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
        #[derive(serde::Serialize, serde::Deserialize)]
        #[serde(rename_all = "snake_case")]
        pub enum $name { #[default] $first, $($word),* }

        impl $name {
            pub(crate) fn from_code(value: u32) -> Result<Self, $crate::codec::Fault> {
                let word = [Self::$first, $(Self::$word),*].get(value as usize).copied();
                word.ok_or($crate::codec::Fault::Undefined { what: $what, value })
            }
        }

        impl $crate::codec::bits::Wire for $name {
            fn read(input: &mut $crate::codec::bits::Reader) -> Result<Self, $crate::codec::Fault> {
                Self::from_code(input.bits($bits)?)
            }

            fn write(&self, out: &mut $crate::codec::bits::Writer) {
                out.bits(*self as u32, $bits);
            }
        }
    };
}

/// A structure whose members follow one another, padded to a whole byte.
macro_rules! packed {
    ($(#[$meta:meta])* $name:ident { $($(#[$about:meta])* $member:ident: $kind:ty),* $(,)? }) => {
        #[derive(Clone, Debug, Default, PartialEq, serde::Serialize, serde::Deserialize)]
        #[serde(default, deny_unknown_fields)]
        $(#[$meta])*
        pub struct $name { $($(#[$about])* pub $member: $kind),* }

        impl $crate::codec::bits::Wire for $name {
            fn read(input: &mut $crate::codec::bits::Reader) -> Result<Self, $crate::codec::Fault> {
                let value = Self { $($member: input.get()?),* };
                input.align();
                Ok(value)
            }

            fn write(&self, out: &mut $crate::codec::bits::Writer) {
                $(out.put(&self.$member);)*
                out.align();
            }
        }
    };
}

/// An enumeration that is a [`Selector`].
macro_rules! selector {
    ($(#[$meta:meta])* $name:ident, $what:literal {
        $($(#[$about:meta])* $code:literal => $choice:ident $(($data:ident: $kind:ty))?),* $(,)?
    }) => {
        #[derive(Clone, Copy, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
        #[serde(rename_all = "snake_case")]
        $(#[$meta])*
        pub enum $name { $($(#[$about])* $choice $(($kind))?),* }

        impl $crate::codec::bits::Selector for $name {
            fn code(&self) -> u32 {
                match self { $(Self::$choice { .. } => $code),* }
            }

            fn read_data(
                value: u32,
                input: &mut $crate::codec::bits::Reader,
            ) -> Result<Self, $crate::codec::Fault> {
                match value {
                    $($code => Ok(Self::$choice $((input.get::<$kind>()?))?),)*
                    _ => Err($crate::codec::Fault::Undefined { what: $what, value }),
                }
            }

            fn write_data(&self, out: &mut $crate::codec::bits::Writer) {
                match self { $(Self::$choice $(($data))? => { $(out.put($data);)? })* }
            }
        }
    };
}

pub(super) use {packed, selector, words};
