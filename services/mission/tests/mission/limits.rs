use crate::samples::zipped;
use crate::*;

const MOST_POINTS: usize = 200_000;
const MOST_BYTES: usize = 64 << 20;

/// In each format, the text before the points, of one point, and after the last.
const FORMS: [[&str; 3]; 7] = [
    ["[[step]]\ndo = 'waypoints'\npoints = [", "[1,2],", "[1,2]]"],
    ["<gpx><rte>", "<rtept lat='1' lon='2'/>", "<rtept lat='1' lon='2'/></rte></gpx>"],
    ["<Placemark><LineString><coordinates>", "2,1 ", "2,1</coordinates></LineString></Placemark>"],
    [r#"{"type":"LineString","coordinates":["#, "[2,1],", "[2,1]]}"],
    ["lat,lon\n", "1,2\n", "1,2"],
    ["QGC WPL 110\n", "1 0 3 16 0 0 0 0 1 2 0 1\n", "1 0 3 16 0 0 0 0 1 2 0 1"],
    [
        r#"{"mission":{"items":["#,
        r#"{"command":16,"frame":3,"params":[0,0,0,0,1,2,0]},"#,
        r#"{"command":16,"frame":3,"params":[0,0,0,0,1,2,0]}]}}"#,
    ],
];

fn route([before, point, last]: [&str; 3], points: usize) -> String {
    [before, &point.repeat(points - 1), last].concat()
}

#[test]
fn every_format_holds_100_000_points_and_refuses_too_many() {
    for form in FORMS {
        assert_eq!(waypoints(&load("a", route(form, 100_000))).len(), 100_000);
        assert_says(&refusal("a", route(form, MOST_POINTS + 1)), "more than the limit of");
    }
    assert_eq!(waypoints(&load("a", route(FORMS[2], MOST_POINTS))).len(), MOST_POINTS);
}

#[test]
fn a_file_that_is_too_large_is_refused() {
    let file = tempfile::NamedTempFile::new().unwrap();
    file.as_file().set_len(MOST_BYTES as u64 + 1).unwrap();
    let error = Mission::load(file.path(), &Options::default(), &Hull::load("otter").unwrap()).unwrap_err();
    assert_says(&error.cause, "limit of 64 MB");
    assert_says(&refusal("a.toml", format!("[[step]]{}", " ".repeat(16 << 20))), "16 MB of TOML");
}

#[test]
fn an_archive_that_unpacks_too_large_is_refused_even_if_it_hides_its_size() {
    let mut archive = zipped(&[("doc.kml", &vec![b' '; MOST_BYTES + 1])]);
    assert_says(&refusal("a.kmz", &archive), "64 MB when it is unpacked");
    let stated = u32::try_from(MOST_BYTES + 1).unwrap().to_le_bytes();
    while let Some(at) = archive.windows(4).position(|bytes| bytes == stated) {
        archive[at..at + 4].copy_from_slice(&100_u32.to_le_bytes());
    }
    assert_says(&refusal("a.kmz", &archive), "unpacked");
}

#[test]
fn deep_nesting_is_refused() {
    assert_says(&refusal("a.kml", "<Folder>".repeat(100_000)), "64 levels of nesting");
    assert_says(&refusal("a.json", r#"{"a":["#.repeat(100_000)), "64 levels of nesting");
    assert_says(&refusal("a.toml", format!("step = {}", "[".repeat(100_000))), "recurs");
}

#[test]
fn a_tree_too_large_to_hold_is_refused() {
    assert_says(&refusal("a.gpx", format!("<gpx>{}</gpx>", "<a/>".repeat(2_000_000))), "2000000 elements");
    assert_says(&refusal("a.json", format!(r#"{{"a":[{}0]}}"#, "0,".repeat(2_000_000))), "2000000 values");
    assert_says(&refusal("a.toml", format!("step = [{}]", "0,".repeat(1_000_000))), "1000000 values");
}

#[test]
fn rows_that_are_no_points_are_limited_too() {
    assert_says(&refusal("a.csv", format!("lat,lon\n1,2\n{}", "note\n".repeat(400_000))), "400000 rows");
    assert_says(&refusal("a.csv", format!("lat,lon{}", "\n,".repeat(1_100_000))), "1100000 lines");
    assert_says(&refusal("a.csv", format!("lat,lon\n1,2{}", ",".repeat(1 << 16))), "line 2: it is longer");
    let commands = "1 0 2 206 0 0 0 0 0 0 0 1\n".repeat(400_001);
    assert_says(&refusal("a.txt", format!("QGC WPL 110\n{commands}")), "400000 rows");
}

#[test]
fn entities_are_never_expanded() {
    let gpx = "<!DOCTYPE gpx [<!ENTITY a 'ha'><!ENTITY b '&a;&a;'>]><gpx><rte><name>&b;</name></rte></gpx>";
    assert_says(&refusal("a.gpx", gpx), "declares entities");
}
