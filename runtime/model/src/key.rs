use std::sync::Arc;

use crate::{Topic, Value, cdr};

/// What tells one instance of a topic from another: its key members, big-endian, end to end.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Key(Arc<[u8]>);

impl Key {
    pub fn bytes(&self) -> &[u8] {
        &self.0
    }

    /// The RTPS key hash. Every UMAA key has a fixed length, so this one's length decides the form.
    pub fn digest(&self) -> [u8; 16] {
        if self.0.len() > 16 {
            return md5::compute(&self.0).0;
        }
        let mut padded = [0; 16];
        padded[..self.0.len()].copy_from_slice(&self.0);
        padded
    }
}

impl Topic {
    pub fn is_keyed(&self) -> bool {
        self.kind.members().iter().any(|member| member.key)
    }

    pub fn key(&self, value: &Value) -> Key {
        Key(cdr::canonical_key(self, value).into())
    }

    /// A value that has the members of `key`, with the others absent.
    pub fn key_members(&self, key: &Key) -> Value {
        cdr::read_canonical_key(self, &key.0).unwrap_or_default()
    }
}
