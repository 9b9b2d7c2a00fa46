use proptest::collection::vec;
use proptest::prelude::*;
use tideward_ccl::framing::{Damaged, Unwrapper, wrap};

fn unwrap(line: &[u8]) -> Vec<Result<Vec<u8>, Damaged>> {
    let mut unwrapper = Unwrapper::default();
    line.iter().filter_map(|byte| unwrapper.push(*byte)).collect()
}

#[test]
fn the_check_is_crc_16_ccitt_false_and_an_endless_frame_is_damaged() {
    assert_eq!(wrap(b"123456789"), b"\xC0123456789\x29\xB1\xC0");
    assert_eq!(unwrap(&[wrap(&[7; 1401]), wrap(&[7; 1400])].concat()), [Err(Damaged), Ok(vec![7; 1400])]);
}

proptest! {
    #[test]
    fn a_frame_is_found_after_any_noise(noise in vec(any::<u8>(), 0..50), frame in vec(0xBE..0xDFu8, 1..80)) {
        prop_assert_eq!(unwrap(&[noise, wrap(&frame)].concat()).pop(), Some(Ok(frame)));
    }
}
