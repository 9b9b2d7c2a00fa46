//! One route, in every format.

use std::io::{Cursor, Write};

use zip::write::SimpleFileOptions;

pub(crate) const ROUTE: [[f64; 2]; 2] = [[54.5, -10.25], [54.75, -10.125]];

const TOML: &str = r#"name = "Bøje"
[[step]]
do = "waypoints"
points = [[54.5, -10.25], [54.75, -10.125]]
"#;

const GPX: &str = r#"<?xml version="1.0" encoding="UTF-8"?>
<gpx version="1.1" xmlns="http://www.topografix.com/GPX/1/1">
  <rte><name>Bøje</name>
    <rtept lat="54.5" lon="-10.25"><ele>0</ele></rtept>
    <rtept lat="54.75" lon="-10.125"/>
  </rte>
</gpx>
"#;

pub(crate) const KML: &str = r#"<kml xmlns="http://www.opengis.net/kml/2.2"><Document><Folder>
<Placemark><name><![CDATA[Bøje]]></name><LineString><coordinates>
  -10.25,54.5,0
  -10.125,54.75,0
</coordinates></LineString></Placemark>
</Folder></Document></kml>
"#;

const GEOJSON: &str = r#"{"type": "FeatureCollection", "features": [
  {"type": "Feature", "properties": {"name": "Bøje"},
   "geometry": {"type": "LineString", "coordinates": [[-10.25, 54.5], [-10.125, 54.75]]}}]}
"#;

const CSV: &str = "name,lat,lon,speed\nBøje,54°30'N,10°15'W,1.5\nPier,54.75,-10.125,\n";

const PLAN: &str = r#"{"fileType": "Plan", "mission": {"items": [
  {"type": "SimpleItem", "command": 16, "frame": 3, "params": [0, 0, 0, null, 54.5, -10.25, 0]},
  {"type": "ComplexItem", "complexItemType": "survey", "TransectStyleComplexItem": {"Items": [
    {"type": "SimpleItem", "command": 16, "frame": 3, "params": [0, 0, 0, null, 54.75, -10.125, 0]}]}}]}}
"#;

const WPL: &str = "QGC WPL 110
0\t1\t0\t16\t0\t0\t0\t0\t54\t-10\t12\t1
1\t0\t3\t16\t0\t0\t0\tnan\t54.5\t-10.25\t0\t1
2\t0\t3\t16\t0\t0\t0\t0\t54.75\t-10.125\t0\t1
";

pub(crate) const ALL: [(&str, &str); 7] = [
    ("a.toml", TOML),
    ("a.gpx", GPX),
    ("a.kml", KML),
    ("a.geojson", GEOJSON),
    ("a.csv", CSV),
    ("a.plan", PLAN),
    ("a.waypoints", WPL),
];

pub(crate) fn zipped(files: &[(&str, &[u8])]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in files {
        archive.start_file(*name, SimpleFileOptions::default().compression_level(Some(1))).unwrap();
        archive.write_all(bytes).unwrap();
    }
    archive.finish().unwrap().into_inner()
}
