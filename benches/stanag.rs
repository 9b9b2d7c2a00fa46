//! How long STANAG 4586 takes to decode: the wrapper, the checksum and every field of each kind of message.

use std::hint::black_box;
use std::time::Instant;

use tideward_stanag::codec::{Envelope, Form, Kind, Message, frames};

const DECODES: u32 = 2000;
const REPEATS: usize = 15;

/// With every field present, and every text at its longest.
fn fullest(kind: Kind) -> Vec<u8> {
    let mut message = Message::new(kind);
    for (index, (_, format)) in kind.layout().fields.iter().enumerate() {
        match format.form {
            Form::Text => message.set_text_at(index, &"x".repeat(format.width)),
            _ => message.set_at(index, Some(format.range().1)),
        }
    }
    Envelope::new(1, 2).wrap(&message)
}

/// The median of several runs, in microseconds.
fn decoding_time(datagram: &[u8]) -> f64 {
    let mut runs = [(); REPEATS].map(|()| {
        let began = Instant::now();
        for frame in (0..DECODES).flat_map(|_| frames(black_box(datagram))) {
            black_box(frame.and_then(|frame| frame.message()).expect("the message is sound"));
        }
        began.elapsed().as_secs_f64() * 1e6 / f64::from(DECODES)
    });
    runs.sort_by(f64::total_cmp);
    runs[REPEATS / 2]
}

fn main() {
    let mut times: Vec<_> =
        Kind::ALL.iter().map(|kind| (decoding_time(&fullest(*kind)), kind.number())).collect();
    times.sort_by(|one, other| one.0.total_cmp(&other.0));
    let ((median, _), (slowest, number)) = (times[times.len() / 2], times[times.len() - 1]);
    println!("{} kinds of message, with every field present: the median takes {median:.3} µs", times.len());
    println!("the slowest, #{number}, takes {slowest:.3} µs (goal: under 2)");
}
