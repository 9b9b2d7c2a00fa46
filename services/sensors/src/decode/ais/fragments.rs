//! Joins the sentences of one AIS message, with those of others in between.

use super::bits::{Bits, unarmour};
use crate::decode::Fault;
use crate::decode::fields::Fields;

/// How many AIS sentences a message may take to arrive whole, and so the most that can be waiting.
/// There are only ten sequence numbers, and a longer wait risks joining halves of two messages.
const PATIENCE: u64 = 32;

#[derive(Debug, Default)]
pub(in crate::decode) struct Fragments {
    waiting: Vec<Partial>,
    sentences: u64,
}

#[derive(Debug)]
struct Partial {
    /// Address, count of fragments, sequence number and channel.
    key: [String; 4],
    began: u64,
    received: u32,
    sextets: Vec<u8>,
}

impl Fragments {
    /// The whole message, if this sentence completes one.
    pub(super) fn add(&mut self, fields: &Fields<'_>) -> Result<Option<Bits>, Fault> {
        fields.need(6)?;
        let count = |at, most, expected| {
            fields.whole(at, 1..=most, expected)?.ok_or_else(|| fields.bad(at, expected))
        };
        let total = count(1, 9, "a count of fragments")?;
        let number = count(2, total, "the number of one of its fragments")?;
        let sextets = unarmour(fields.text(5)).ok_or_else(|| fields.bad(5, "an AIS payload"))?;
        let fill = fields.whole(6, 0..=5, "a count of fill bits")?.unwrap_or(0) as usize;

        self.sentences += 1;
        self.waiting.retain(|partial| self.sentences - partial.began < PATIENCE);
        if total == 1 {
            return Ok(Some(Bits::new(sextets, fill)));
        }
        let key = [0, 1, 3, 4].map(|at| fields.text(at).to_owned());
        let earlier = self.waiting.iter().position(|partial| partial.key == key);
        let mut partial = match earlier.map(|at| self.waiting.swap_remove(at)) {
            _ if number == 1 => Partial { key, began: self.sentences, received: 0, sextets: Vec::new() },
            Some(partial) if partial.received + 1 == number => partial,
            _ => return Err(Fault::Orphan { number, total }),
        };
        partial.received = number;
        partial.sextets.extend(sextets);
        if number == total {
            return Ok(Some(Bits::new(partial.sextets, fill)));
        }
        self.waiting.push(partial);
        Ok(None)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn fragments_that_never_finish_do_not_pile_up() {
        let mut fragments = Fragments::default();
        for sequence in 0..1000 {
            let body = format!("AIVDM,2,1,{sequence},A,5000,0");
            assert!(matches!(fragments.add(&Fields::new(body.as_bytes())), Ok(None)));
        }
        assert_eq!(fragments.waiting.len() as u64, PATIENCE);
    }
}
