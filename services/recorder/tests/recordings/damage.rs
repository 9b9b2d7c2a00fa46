//! Files that are cut short, damaged or another program's.

use std::fs;
use std::io::Cursor;
use std::sync::LazyLock;

use mcap::records::Metadata;
use proptest::prelude::*;
use tideward_recorder::Ending;

use super::*;

fn recorded(measurements: u32) -> Vec<u8> {
    let file = tempfile::NamedTempFile::new().unwrap();
    Rig::open(file.path()).sound(measurements);
    fs::read(file).unwrap()
}

static SHORT: LazyLock<Vec<u8>> = LazyLock::new(|| recorded(3));

/// How it ends and how many decisions verify, or why it does not open.
fn read(bytes: &[u8]) -> Result<(Ending, u64), String> {
    let file = tempfile::NamedTempFile::new().unwrap();
    fs::write(&file, bytes).unwrap();
    let recording = Recording::open(&[file.path().into()]).map_err(|error| error.cause)?;
    let verdict =
        verify(&recording, otter(), |vessel| vec![sounder(vessel, 1.0)]).map_err(|error| error.cause)?;
    assert_eq!(verdict.difference, None);
    Ok((Story::of(&recording, drop).ending, verdict.decisions))
}

#[test]
fn what_comes_before_a_cut_or_damage_is_read() {
    let mut bytes = recorded(1500);
    assert_eq!(read(&bytes), Ok((Ending::Finished, 1500)));
    let late = bytes.windows(6).rposition(|text| text == b"1400.0").unwrap();
    let (ending, before) = read(&bytes[..late]).unwrap();
    assert!(ending == Ending::CutShort && before > 500, "{ending:?} {before}");
    bytes[late] ^= 1;
    let Ok((Ending::Damaged(damage), count)) = read(&bytes) else { panic!("it passed") };
    assert!(damage.cause.contains("CRC") && count == before, "{damage}");
}

#[test]
fn a_file_that_is_no_recording_is_told_for_what_it_is() {
    let mcap = |name: &str, version: &str| {
        let mut writer = mcap::Writer::new(Cursor::new(Vec::new())).unwrap();
        let metadata = [("version".into(), version.into())].into();
        writer.write_metadata(&Metadata { name: name.into(), metadata }).unwrap();
        writer.finish().unwrap();
        writer.into_inner().into_inner()
    };
    for (bytes, cause) in [
        (Vec::new(), "it ends before a recording begins"),
        (b"[[step]]\ndo = 'hover'\n".into(), "it is not an MCAP file"),
        (mcap("rosbag2", "1"), "no recording of Tideward's"),
        (mcap("tideward", "2"), "reads recordings of version 1, not 2"),
        ([mcap::MAGIC, &[5], &(1u64 << 40).to_le_bytes()].concat(), "exceeds limit"),
    ] {
        let said = read(&bytes).unwrap_err();
        assert!(said.contains(cause), "{said}");
    }
}

proptest! {
    #[test]
    fn no_damage_panics_or_passes_for_a_difference(
        changes in prop::collection::vec((prop_oneof![0..500usize, 0..SHORT.len()], any::<u8>()), 1..4),
        length in prop_oneof![Just(SHORT.len()), 0..SHORT.len()],
    ) {
        let mut bytes = SHORT.clone();
        changes.into_iter().for_each(|(place, byte)| bytes[place] = byte);
        prop_assert!(read(&bytes[..length]).map_or_else(|cause| !cause.is_empty(), |(_, decisions)| decisions <= 3));
    }
}
