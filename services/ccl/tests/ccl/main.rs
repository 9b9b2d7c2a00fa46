//! The gateway without a vehicle: its codec, its framing and its state machine.

mod codec;
mod framing;
mod gateway;

use proptest::prelude::*;
use tideward_ccl::codec::{Message, decode};

/// The family and subtype of every message.
const SUBJECTS: [(u8, u8); 6] = [(0, 5), (1, 3), (2, 1), (3, 3), (4, 5), (5, 7)];

/// The first message of random bytes after a good header. Small bytes are common, as defined codes are small.
fn message() -> impl Strategy<Value = Message> {
    let byte = prop_oneof![3 => any::<u8>(), 2 => 0..4u8, 1 => 0..128u8];
    let parts = (
        0..6u8,
        proptest::sample::select(&SUBJECTS[..]),
        any::<[u8; 3]>(),
        proptest::collection::vec(byte, 160),
    );
    parts.prop_filter_map(
        "it is no message",
        |(context, (family, subtypes), [subtype, thread, more], rest)| {
            let header = [context | family << 3, (subtype % subtypes) | thread << 3, more];
            decode(&[&header, &rest[..], &[0; 600]].concat())
                .unwrap_or_else(|unreadable| unreadable.before)
                .into_iter()
                .next()
        },
    )
}
