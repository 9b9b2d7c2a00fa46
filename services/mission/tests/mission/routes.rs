use tideward_core::maneuver::Elevation::{AboveSeabed, Depth};

use crate::samples::{self, KML, ROUTE, zipped};
use crate::*;

fn ways_to_save(text: &str) -> Vec<Vec<u8>> {
    let windows = text.replace('\n', "\r\n");
    let marked = format!("\u{FEFF}{windows}");
    vec![
        text.into(),
        text.replace('\n', "\r").into(),
        format!("\n\n{}", text.trim_end()).into(),
        marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        windows.chars().map(|letter| u8::try_from(letter).unwrap()).collect(),
        marked.into(),
    ]
}

/// A WPL file with a home row, and these `frame command parameters`.
fn wpl(items: &[&str]) -> String {
    let rows = items.iter().zip(1..).map(|(item, index)| format!("{index} 0 {item} 1\n"));
    format!("QGC WPL 110\n0 1 0 16 0 0 0 0 1 1 0 1\n{}", rows.collect::<String>())
}

#[test]
fn every_format_gives_the_same_route_however_it_is_saved_or_named() {
    for (name, text) in samples::ALL {
        for bytes in ways_to_save(text) {
            for name in [name, &name.to_uppercase(), "a", "a.txt", "a.gpx", "a.toml"] {
                let mission = load(name, &bytes);
                assert_eq!(degrees(&mission), ROUTE, "{name}: {text}");
                assert!(["Bøje", "a", "A"].contains(&&*mission.name), "{}", mission.name);
                assert_warns(&mission, &[]);
            }
        }
    }
}

#[test]
fn a_kmz_is_read_by_its_main_file() {
    for kml in ways_to_save(KML) {
        let files = [("files/other.kml", &b"<kml/>"[..]), ("__MACOSX/._Trip.kml", b"\0"), ("Trip.KML", &kml)];
        assert_eq!(degrees(&load("a.kml", zipped(&files))), ROUTE);
    }
    assert_eq!(degrees(&load("a.kmz", zipped(&[("b.kml", b""), ("doc.kml", KML.as_bytes())]))), ROUTE);
    assert_says(&refusal("a.kmz", zipped(&[("b.kml", b""), ("c.kml", b"")])), "both `b.kml` and `c.kml`");
    assert_says(&refusal("a.xlsx", zipped(&[("xl/workbook.xml", b"")])), "save a spreadsheet as CSV");
    assert_says(&refusal("a.kmz", &zipped(&[("doc.kml", KML.as_bytes())])[..80]), "cannot be unpacked");
}

#[test]
fn other_spellings_give_the_same_route() {
    for text in [
        "<!DOCTYPE gpx><g:GPX><g:RTE><g:name>A & B</g:name><g:RtePt LON='-10,25' LAT=' 54,5 '/>\
         <g:rtept lat='5.475e1' lon='-10.125'/></g:RTE></g:GPX>",
        "<gpx><trk><trkseg/><trkseg><trkpt lat='54.5' lon='-10.25'/><trkpt lat='54.75' lon='-10.125'/></trkseg></trk></gpx>",
        "<Placemark><LineString><coordinates>-10.25, 54.5 , 0 <!-- 1,1 --> -10.125 ,54.75</coordinates></LineString></Placemark>",
        "<kml><Placemark><gx:Track><gx:coord>-10.25 54.5 0</gx:coord><gx:coord>-10.125 54.75</gx:coord></gx:Track></Placemark></kml>",
        r#"{"type": "linestring", "coordinates": [["-10.25", "54.5"], [-10.125, 54.75, 0, 99]]}"#,
        "qgc wpl 110;;\n# Out\n0;1;0;16;0;0;0;0;1;1;0;1\n\n1;0;3;16;0;0;0;0;54,5;-10,25;0;1\n2;0;3;16;0;0;0;0;54,75;-10,125;0;1",
        "QGC WPL 110,,\n1,0,3,16,0,0,0,0,54.5,-10.25,0,1\n2, 0, 3, 16, 0, 0, 0, 0, 54.75, -10.125, 0, 1",
    ] {
        let mission = load("a", text);
        assert_eq!(degrees(&mission), ROUTE, "{text}");
        assert_warns(&mission, &[]);
    }
}

#[test]
fn one_of_several_routes_is_chosen_by_name_or_number() {
    let gpx = "<gpx><trk><name>Log</name><trkseg><trkpt lat='4' lon='0'/></trkseg></trk>
        <rte><name>Out &amp; back</name><rtept lat='1' lon='0'/></rte>
        <rte><name>Twin</name><rtept lat='2' lon='0'/></rte><rte><name>Twin</name><rtept lat='3' lon='0'/></rte></gpx>";
    let first = load("a.gpx", gpx);
    assert_eq!((degrees(&first), &*first.name), (vec![[1.0, 0.0]], "Out & back"));
    assert_warns(&first, &["--route NUMBER from 1 `Out & back` (1 point), 2 `Twin`"]);

    let choose = |route| load_with("a.gpx", gpx, "otter", Some(route));
    for (route, latitude) in [("3", 3.0), ("log", 4.0)] {
        assert_eq!(degrees(&choose(route).unwrap()), [[latitude, 0.0]]);
        assert_warns(&choose(route).unwrap(), &[]);
    }
    assert_says(&choose("Twin").unwrap_err().cause, "several routes are named `Twin`");
    assert_says(&choose("5").unwrap_err().cause, "no route `5`");
    let (name, steps) = samples::ALL[0];
    assert_says(&load_with(name, steps, "otter", Some("1")).unwrap_err().cause, "no routes");
}

#[test]
fn marks_are_sailed_only_where_there_is_no_route() {
    let marks = "<wpt lat='54.5' lon='-10.25'/><wpt lat='54.75' lon='-10.125'/>";
    let alone = load("a.gpx", format!("<gpx>{marks}</gpx>"));
    assert_eq!(degrees(&alone), ROUTE);
    assert_warns(&alone, &["its 2 marks are sailed in order"]);
    let beside = load("a.gpx", format!("<gpx>{marks}<rte/><rte><rtept lat='1' lon='2'/></rte></gpx>"));
    assert_eq!(degrees(&beside), [[1.0, 2.0]]);
    assert_warns(&beside, &["line 1 and 1 more: a mark that is on no route", "a route with no points"]);
}

#[test]
fn gaps_areas_and_links_are_named() {
    let geojson = r#"{"type": "FeatureCollection", "features": [
        {"type": "Feature", "geometry": {"type": "Polygon", "coordinates": []}},
        {"type": "Feature", "geometry": null},
        {"type": "Feature", "geometry": {"type": "MultiLineString", "coordinates": [[[-10.25, 54.5]], [[-10.125, 54.75]]]}}]}"#;
    let mission = load("a.json", geojson);
    assert_eq!(degrees(&mission), ROUTE);
    assert_warns(
        &mission,
        &["feature 1: a polygon", "feature 2: a feature with no", "feature 3, point 2: the gap"],
    );
    let kml = KML.replace("<Folder>", "<Folder><NetworkLink/>\n<Placemark><Polygon/></Placemark>");
    assert_warns(&load("a.kml", kml), &["line 1: a link", "line 2: a polygon"]);
}

#[test]
fn what_a_plan_holds_beside_waypoints_is_named() {
    let plan = r#"{"fileType": "Plan", "geoFence": {"circles": [{}]}, "rallyPoints": {"points": [[1, 2, 3]]},
        "mission": {"items": [
        {"command": 22, "frame": 3, "params": [0, 0, 0, 0, 9, 9, 20]},
        {"complexItemType": "StructureScan"},
        {"command": 19, "frame": 3, "params": [30, 0, 0, 0, 54.5, -10.25, 0]},
        {"command": 16, "frame": 3, "params": [0, 0, 0, 0, 0, 0, 0]},
        {"command": 16, "frame": 3, "params": [5, 7, 0, 0], "coordinate": [54.75, -10.125, 0]}]}}"#;
    let mission = load("a.plan", plan);
    assert_eq!(degrees(&mission), ROUTE);
    assert_eq!(waypoints(&mission).iter().map(|point| point.radius).collect::<Vec<_>>(), [None, Some(7.0)]);
    let items = [
        "item 1: a takeoff",
        "item 2: the pattern `StructureScan`",
        "item 3: a loiter",
        "item 4:",
        "item 5: the wait",
    ];
    assert_warns(&mission, &[&items[..], &["geofence", "rally points"]].concat());
}

#[test]
fn speeds_are_brought_within_the_hull_s() {
    let point = "3 16 0 0 0 0 1 1 0";
    let changes = [9.0, -1.0, 0.1, 2.0, -2.0].map(|speed| format!("2 178 1 {speed} -1 0 0 0 0"));
    let items: Vec<&str> = changes.iter().flat_map(|change| [change, point]).collect();
    let mission = load_with("a.txt", wpl(&items), "remus100", None).unwrap();
    let figures = Hull::load("remus100").unwrap().speed;
    assert_eq!(speeds(&mission), [figures.top, figures.top, figures.steerage, 2.0, figures.cruise]);
    assert_warns(&mission, &["line 4 and 1 more: a speed is capped", "line 8: a speed is raised"]);

    let opencpn = "<gpx><rte><extensions><o:planned_speed>3.6</o:planned_speed></extensions><rtept lat='1' lon='1'/></rte></gpx>";
    assert_eq!(speeds(&load("a.gpx", opencpn)), [1.852]);
}

#[test]
fn depths_are_kept_only_for_a_hull_that_dives() {
    let text = wpl(&[
        "3 16 0 0 0 0 1 1 50",
        "3 16 0 0 0 0 1 1 -8",
        "3 16 0 0 0 0 1 1 nan",
        "10 16 0 0 0 0 1 1 4",
        "3 16 0 0 0 0 1 1 0",
    ]);
    let submarine = load_with("a.txt", &text, "remus100", None).unwrap();
    let expected = [None, Some(Depth(8.0)), Some(Depth(8.0)), Some(AboveSeabed(4.0)), Some(Depth(0.0))];
    assert_eq!(levels(&submarine), expected);
    assert_warns(&submarine, &["line 3: a height above the surface is ignored", "line 4:", "line 6:"]);
    let boat = load("a.txt", &text);
    assert_eq!(levels(&boat), [None; 5]);
    assert_warns(
        &boat,
        &["line 3:", "line 4: a depth is ignored", "line 6: a height above the seabed is ignored"],
    );
}

#[test]
fn a_kml_line_that_is_clamped_to_the_globe_does_not_dive() {
    let clamped = KML.replace("54.5,0", "54.5,-30");
    let absolute = clamped.replace("<coordinates>", "<altitudeMode>absolute</altitudeMode><coordinates>");
    let [clamped, absolute] =
        [clamped, absolute].map(|kml| load_with("a.kml", kml, "remus100", None).unwrap());
    assert_eq!((levels(&clamped)[0], levels(&absolute)[0]), (None, Some(Depth(30.0))));
    assert_warns(&clamped, &["line 3: a depth is ignored"]);
}

#[test]
fn warnings_stay_few_however_many_items_are_passed_over() {
    let mut items: Vec<_> = (3000..4000).map(|command| format!("2 {command} 0 0 0 0 0 0 0")).collect();
    items.push("3 16 0 0 0 0 1 1 50".into());
    let warnings = load("a.txt", wpl(&items.iter().map(String::as_str).collect::<Vec<_>>())).warnings;
    assert_eq!(warnings.len(), 26);
    assert_says(&warnings[0], "a height above the surface");
    assert_says(&warnings[25], "976 more items");
}

#[test]
fn bad_routes_are_refused_with_the_place_and_the_cause() {
    for (name, text, expected) in [
        ("a.gpx", " \n", "it is empty"),
        ("a.gpx", "Not found", "a .gpx file begins with `<`"),
        ("a.gpx", "<html/>", "neither GPX nor KML"),
        ("a.gpx", "<gpx/>", "no points to sail"),
        ("a.gpx", "<gpx/>\n<gpx/>", "line 2: it is not valid XML: a second document"),
        ("a.gpx", "<gpx>\n<rte><rtept lat='1' lon='2'/>", "line 2: the file is cut short"),
        ("a.gpx", "<gpx>\n<wpt lat='91' lon='2'/></gpx>", "line 2: latitude 91 is not"),
        ("a.gpx", "<gpx>\n<wpt lat='1'/></gpx>", "line 2: the longitude is missing"),
        ("a.kml", &KML.replace("-10.125,54.75", "-10,125,54,75"), "line 4: `-10,125,54,75,0` is not"),
        ("a.kml", "<kml><Placemark><Polygon/></Placemark></kml>", "no points to sail; line 1: a polygon"),
        ("a.json", "{\n\"type\": }", "line 2, column 9: it is not valid JSON"),
        ("a.json", "{}", "neither GeoJSON"),
        ("a.json", r#"{"type": "LineString", "coordinates": [[1, 2], [181, 2]]}"#, "point 2: longitude 181"),
        ("a.json", r#"{"type": "Point", "crs": {"properties": {"name": "EPSG:3857"}}}"#, "`EPSG:3857`"),
        (
            "a.plan",
            r#"{"mission": {"items": [{"command": 16, "frame": 3, "params": [1]}]}}"#,
            "item 1: `params`",
        ),
        ("a.txt", "QGC WPL 100\n", "line 1: `QGC WPL 100` is not"),
        ("a.txt", &wpl(&[]), "no points to sail"),
        ("a.txt", &wpl(&["3 16 0 0 0 0 1 1"]), "line 3: a row has 12 fields, not 11"),
        ("a.txt", &wpl(&["1 16 0 0 0 0 10 10 0"]), "line 3: its frame, 1,"),
    ] {
        assert_says(&refusal(name, text), expected);
    }
}

#[test]
fn a_name_cannot_steer_the_terminal() {
    let mission = load("a.csv", "route,lat,lon\n\x1b[2J,1,1\nb,2,2\n");
    assert_eq!(mission.name, r"\u{1b}[2J");
    assert_warns(&mission, &[r"`\u{1b}[2J`"]);
}
