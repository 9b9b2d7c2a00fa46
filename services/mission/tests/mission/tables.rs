use tideward_core::maneuver::Elevation::Depth;

use crate::samples::ROUTE;
use crate::*;

#[test]
fn spreadsheets_habits_give_the_same_route() {
    for text in [
        "Longitude;Name;Latitude\n-10,25;A;54,5\n-10,125;B, the pier;54,75\n",
        "sep=~\nlat~lng\n54.5~-10.25\n54.75~-10.125",
        "LAT\tLONG\t\n54,5\t−10,25\t\n\t\t\n54,75\t−10,125\t\n",
        "lat | lon\n54.5 | -10.25\n54.75 | -10.125",
        "  lat     lon\n 54.5  -10.25\n54.75 -10.125",
        "\"lat\",\"lon\"\n\"54,5\",\"-10,25\"\n=\"54.75\",'-10.125",
        "Survey lat, lon list,,\n,,\n\nNo,Lat (deg),Lon (deg)\n1,54.5,-10.25\n,,\n2,54.75,-10.125\n",
        "X,Y,note\n-10.25,54.5,\"two\nlines\"\n-10.125,54.75,",
        "x,y,gpsLatitude,gpsLongitude\n1,2,54.5,-10.25\n3,4,54.75,-10.125",
        "lat,lon\n54°30.0'N,010°15.0'W\nN 54 45 00,10°07'30\"W",
        "lat deg,lat min,N/S,lon deg,lon min,E/W\n54,30,N,10,15,W\n54,45,N,10,7.5,W",
        "lat,hemisphere,lon,hemisphere\n54.5,N,10.25,W\n54.75,N,10.125,W",
        "Latitude (°N),Longitude (°W)\n54.5,10.25\n54.75,10.125",
        "# lat,lon\n54.5,-10.25\n# lat,lon\n54.75,-10.125",
    ] {
        let mission = load("a.csv", text);
        assert_eq!(degrees(&mission), ROUTE, "{text}");
        assert_warns(&mission, &[]);
    }
}

#[test]
fn rows_and_columns_that_are_passed_over_are_named() {
    let text = "Home,54,-10\nname,lat,lon,wind speed\n,degrees,degrees\nA,54.5,-10.25,30\n#B,0,x\nC,,\nD,54.75,-10.125\nTotal,109.25,-20\n";
    let mission = load("a.csv", text);
    assert_eq!(degrees(&mission), ROUTE);
    assert_warns(
        &mission,
        &["line 1: a point above", "line 2: the column `wind speed`", "line 3 and 3 more: a row"],
    );
}

#[test]
fn with_no_header_the_numbers_must_show_their_order() {
    let lettered = load("a.csv", "A,10.25W,54.5N\nB,10.125W,54.75N");
    assert_eq!(degrees(&lettered), ROUTE);
    assert_warns(&lettered, &["column 3 is taken as latitude"]);
    assert_eq!(degrees(&load("a.csv", "35.5,140.25")), [[35.5, 140.25]]);
    assert_says(&refusal("a.csv", "54.5,-10.25"), "line 1: it is not clear which is the latitude");
    assert_says(&refusal("a.csv", "age,weight\n35,140"), "line 1: no latitude and longitude are named");
}

#[test]
fn units_are_read_from_the_heading_or_the_cell() {
    let text = "lat;lon;Speed (knots);depth_ft\n1;1;3,6;10\n2;2;3.6 km/h;2 m\n3;3;n/a;\n";
    let mission = load_with("a.csv", text, "remus100", None).unwrap();
    assert_eq!(speeds(&mission), [1.852, 1.0, Hull::load("remus100").unwrap().speed.cruise]);
    assert_eq!(levels(&mission), [Some(Depth(3.048)), Some(Depth(2.0)), Some(Depth(2.0))]);
}

#[test]
fn a_route_column_parts_the_table() {
    let text = "route,lat,lon\nOut,1,1\nBack,54.5,-10.25\n,54.75,-10.125\nOut,2,2";
    assert_eq!(degrees(&load("a.csv", text)), [[1.0, 1.0], [2.0, 2.0]]);
    assert_eq!(degrees(&load_with("a.csv", text, "otter", Some("Back")).unwrap()), ROUTE);
}

#[test]
fn what_is_ambiguous_or_broken_is_refused_with_its_line() {
    for (text, expected) in [
        ("lat,lon\n", "no points to sail"),
        ("Dear all", "nor a table"),
        ("lat,lon\n\n\n54,5,-10,25", "line 4: the row has more than the table's 2 cells"),
        ("lat,lon,latitude\n1,2,3", "line 1: the columns `lat` and `latitude`"),
        ("lat,lon\n1,2\n95,2", "line 3: latitude 95"),
        ("lat,lon\n1,2\n3,", "line 3: the longitude is missing"),
        ("lat,lon\n1,2\n#REF!,#REF!", "line 3: `#REF!` is not a latitude"),
        ("lat,lon\n10W,54N", "line 2: `10W` is a longitude"),
        ("lat,lon,speed\n1,2,-3", "line 2: `-3` is not a speed"),
        ("lat,lon,depth\n1.5,2.5,\"1,200\"", "line 2: the comma in `1,200`"),
        ("lat,lon,name\n1,2,\"Pier\n3,4,Buoy\n", "line 2: a quote is not closed"),
    ] {
        assert_says(&refusal("a.csv", text), expected);
    }
}
