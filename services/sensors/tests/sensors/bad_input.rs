use proptest::prelude::*;
use proptest::sample::{Index, select};
use tideward_sensors::{Decoder, Fault, Lines, Source};

use crate::compose::*;

#[test]
fn a_fault_names_its_cause() {
    for (line, cause) in [
        ("noise".into(), "noise"),
        ("costs $5 or so!".into(), "noise"),
        ("$HEHDT,75.0,T*00".into(), "bad checksum: the sentence says 00 and adds up to 1D"),
        ("$HEHDT,75.".into(), "half a sentence"),
        ("$HEHDT,75.0,T*1".into(), "half a sentence"),
        (format!("\\c:1*00\\{}", sentence("HEHDT,1,T")), "tag block"),
        (sentence("GPRMC,101500,A"), "RMC has 2 fields and needs 9"),
        (sentence("HEHDT,NaN,T"), "HDT field 1 is \"NaN\", which is not a direction"),
        (sentence("HEHDT,361,T"), "a direction"),
        (sentence("HEHDT,\x1b[2J,T"), r"\u{1b}[2J"),
        (sentence("GPGLL,3375.0,S,15112.6,E"), "a latitude"),
        (sentence("GPGLL,3351.0,S,18112.6,E"), "a longitude"),
        (sentence("GPGLL,3351.0,,15112.6,E"), "N or S"),
        (sentence("GPZDA,250000,01,01,2026,,"), "a time"),
        (sentence("GPZDA,120000,29,02,2026,,"), "a day"),
        (sentence("WIMWV,40,R,999.9,N,A"), "a speed"),
        (sentence("AIVDM,1,1,,A,1x,0"), "an AIS payload"),
        (sentence("AIVDM,2,3,,A,11,0"), "one of its fragments"),
    ] {
        let fault = Decoder::default().line(line.as_bytes()).unwrap_err().to_string();
        assert!(fault.contains(cause), "{line} gave {fault}");
    }
}

#[test]
fn the_sentence_after_a_half_one_or_an_endless_line_is_read() {
    let good = sentence("HEHDT,75.0,T");
    let endless = "x".repeat(1 << 20);
    let stream = format!("$GPRMC,1015{good}{endless}{good}${endless}\n{}{}", good.trim(), good.trim());
    let results: Vec<_> =
        decode_all(stream).into_iter().map(|(number, result)| (number, result.err())).collect();
    let [half, long] = [Some(Fault::Half), Some(Fault::TooLong)];
    assert_eq!(
        results,
        [(1, half), (1, None), (2, long.clone()), (2, None), (3, long), (4, None), (4, None)]
    );
}

#[test]
fn every_usual_way_to_save_reads_the_same() {
    let clean = format!("# log\n{}\nnoise\n{}", sentence("HEHDT,1,T"), voyage(1, "TERN", 70, [1; 4]).vdm());
    let marked = format!("\u{FEFF}{clean}");
    for bytes in [
        marked.clone().into_bytes(),
        clean.replace("\r\n", "\n").replace('\n', "\r").into_bytes(),
        format!("{clean}\u{1A}").into_bytes(),
        marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        clean.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        marked.chars().flat_map(|letter| u32::from(letter).to_be_bytes()).collect(),
    ] {
        assert_eq!(decode_all(bytes), decode_all(&clean));
    }
}

#[test]
fn a_source_is_written_as_it_is_read() {
    for text in [
        "udp://127.0.0.1:10110",
        "tcp://[::1]:1",
        "tcp://plotter:2",
        "serial:///dev/x?baud=38400",
        "file://a b",
    ] {
        let source: Source = serde_json::from_value(text.into()).unwrap();
        assert_eq!((serde_json::json!(source), source.is_file()), (text.into(), text.starts_with("file")));
    }
    assert_eq!("serial:///dev/x".parse::<Source>().unwrap().to_string(), "serial:///dev/x?baud=4800");
}

#[test]
fn a_bad_source_says_what_to_write() {
    for (text, cause) in [
        ("log.nmea", "file://PATH"),
        ("udp://10110", "HOST:PORT"),
        ("udp://:10110", "HOST:PORT"),
        ("tcp://127.0.0.256:1", "HOST:PORT"),
        ("tcp://127.0.0.1:70000", "1 to 65535"),
        ("udp://239.192.0.1:60001", "multicast"),
        ("serial://?baud=4800", "no device"),
        ("serial:///dev/x?speed=1", "baud=N"),
        ("file://", "no file"),
    ] {
        let error = text.parse::<Source>().unwrap_err();
        assert!(error.contains(text) && error.contains(cause), "{error}");
    }
}

const KINDS: [&str; 30] = [
    "GPRMC",
    "GPGGA",
    "GPGLL",
    "GNGNS",
    "GPVTG",
    "GPZDA",
    "HEHDT",
    "HETHS",
    "HCHDG",
    "HCHDM",
    "TIROT",
    "IIVHW",
    "IIVBW",
    "SDDPT",
    "SDDBT",
    "WIMWV",
    "WIMWD",
    "IIVWR",
    "IIVDR",
    "IIXDR",
    "PASHR",
    "PSXN,23",
    "PGHP,1",
    "RATTM",
    "RATLL",
    "AIVDM",
    "AIVDM,1,1,,A",
    "AIVDM,2,1,,A",
    "AIVDM,2,2,,A",
    "P",
];
const FIELD: &str = "|[ADEKLMNQRSTVW]|[0-3]|-?[0-9]{1,6}(\\.[0-9]{1,3})?|[0-9]{10,40}|[0-W`-w]{7,80}|.{1,7}";

proptest! {
    #![proptest_config(ProptestConfig::with_cases(1000))]

    /// The checksums are right, so that the damage reaches the fields.
    #[test]
    fn any_fields_give_a_fault_or_finite_numbers(
        bodies in prop::collection::vec((select(&KINDS[..]), prop::collection::vec(FIELD, 0..16)), 1..6),
    ) {
        let stream: String = bodies.iter().map(|(kind, rest)| sentence(&format!("{kind},{}", rest.join(",")))).collect();
        for (_, result) in decode_all(stream) {
            match result {
                Ok(message) => prop_assert!(message.as_object().unwrap().values().all(|value| !value.is_null())),
                Err(fault) => prop_assert!(!fault.to_string().contains(char::is_control)),
            }
        }
    }

    #[test]
    fn damage_never_costs_the_next_line(damage in prop::collection::vec((any::<Index>(), any::<u8>()), 1..12)) {
        let tagged = format!("12:00:01 \\{}\\{}", summed("c:1780272000"), voyage(1, "TERN", 70, [1; 4]).vdm());
        let mut bytes = (tagged + &sentence("GNRMC,000010,A,3351.0,S,15112.6,E,4.0,80.0,010626,,,A")).into_bytes();
        for (at, byte) in damage {
            *at.get_mut(&mut bytes) = byte;
        }
        let _ = Decoder::default().line(&bytes);
        let next = sentence("HEHDT,75.0,T");
        bytes.extend(format!("\n{next}").bytes());
        prop_assert_eq!(decode_all(bytes).pop().unwrap().1, Ok(decode(&next)));
    }

    #[test]
    fn lines_do_not_depend_on_how_the_bytes_arrive(text in "[$!#*a\r\n\0]{0,60}", size in 1..9usize) {
        let split = |size| {
            let (mut lines, mut found) = (Lines::default(), Vec::new());
            for chunk in text.as_bytes().chunks(size) {
                lines.push(chunk, |number, line| found.push((number, line.map(<[u8]>::to_vec))));
            }
            found
        };
        prop_assert_eq!(split(size), split(usize::MAX));
    }
}
