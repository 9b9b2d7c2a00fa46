use serde_json::json;

use crate::compose::{KNOT, assert_says, decode, decode_all, sentence};

#[test]
fn each_sentence_gives_its_members_in_si_units_and_degrees() {
    let fix = json!({"time_of_day": 36900.5, "lat": -33.85, "lon": -151.21});
    for (body, expected) in [
        (
            "GNRMC,000010,A,3351.0,S,15112.6,E,4.0,80.0,010626,2.5,W,A,V",
            json!({"utc": 1_780_272_010, "time_of_day": 10, "lat": -33.85, "lon": 151.21,
                "course": 80, "speed": 4.0 * KNOT, "variation": -2.5}),
        ),
        ("GPGGA,101500.5,3351.0,S,15112.6,W,4,12,0.8,1.0,M,22.0,M,,", fix.clone()),
        ("IIGLL,3351.0,S,15112.6,W,101500.5,A,D", fix.clone()),
        ("GNGNS,101500.5,3351.0,S,15112.6,W,NA,09,1.0,3.0,20.0,,", fix),
        ("LCGLL,0030.0,N,00015.0,E", json!({"lat": 0.5, "lon": 0.25})),
        ("GPVTG,360.0,T,,M,,N,36.0,K,A", json!({"course": 0, "speed": 10})),
        ("GPVTG,054.7,034.4,2.0,3.7", json!({"course": 54.7, "speed": 2.0 * KNOT})),
        ("GPZDA,000001,29,02,2024,-01,00", json!({"utc": 1_709_164_801, "time_of_day": 1})),
        ("GPZDA,000001,01,03,24,,", json!({"utc": 1_709_251_201, "time_of_day": 1})),
        ("GPZDA,000001,,,,,", json!({"time_of_day": 1})),
        ("HEHDT,75.0,T", json!({"heading": 75})),
        ("HETHS,75.0,A", json!({"heading": 75})),
        ("HCHDG,1.0,3.0,W,4.0,E", json!({"compass_heading": 1, "magnetic_heading": 358, "variation": 4})),
        ("HCHDG,1.0,,,,", json!({"compass_heading": 1})),
        ("17HDM,20.5,M", json!({"magnetic_heading": 20.5})),
        ("TIROT,-90.0,A", json!({"turn_rate": -1.5})),
        (
            "VWVHW,10,T,12,M,2.0,N,,K",
            json!({"heading": 10, "magnetic_heading": 12, "water_speed": 2.0 * KNOT}),
        ),
        ("VDVBW,-1.0,0.1,A,,,V", json!({"water_speed": -KNOT})),
        ("SDDPT,008.5,+0.4,", json!({"depth": 8.5, "depth_offset": 0.4})),
        ("SDDBT,10.0,f,,M,,F", json!({"depth": 3.048})),
        ("SDDBS,,f,7.5,M,,F", json!({"depth_below_surface": 7.5})),
        ("SDDBK,,f,,M,1.0,F", json!({"depth_below_keel": 1.8288})),
        ("WIMWV,40.0,R,18.0,K", json!({"apparent_wind_angle": 40, "apparent_wind_speed": 5})),
        ("WIMWV,-40.0,T,3.0,M,A", json!({"true_wind_angle": 320, "true_wind_speed": 3})),
        ("IIVWR,30,L,,N,4.0,M,,K", json!({"apparent_wind_angle": 330, "apparent_wind_speed": 4})),
        ("IIVWT,30,R,1.0,N,,,,", json!({"true_wind_angle": 30, "true_wind_speed": KNOT})),
        ("WIMWD,270,T,268,M,,N,6.0,M", json!({"wind_direction": 270, "wind_speed": 6})),
        ("IIVDR,45,T,43,M,1.0,N", json!({"current_set": 45, "current_speed": KNOT})),
        ("IIXDR,C,C,9.0,C,AIR,A,-2.5,D,Heel,A,1.5,D,PTCH,A,9,D,RUDDER", json!({"roll": -2.5, "pitch": 1.5})),
        (
            "PASHR,101500.000,12.5,T,1.0,-2.0,0.3,0.1,0.1,0.1,2,1",
            json!({"heading": 12.5, "roll": 1, "pitch": -2}),
        ),
        ("PSXN,23,1.0,-2.0,12.5,0.3", json!({"heading": 12.5, "roll": 1, "pitch": -2, "heave": 0.3})),
        (
            "RATTM,07,0.5,90.0,T,36.0,180.0,T,0.2,-1.5,K,SKIFF,T,,000002,A",
            json!({"target": 7, "time_of_day": 2, "range": 500, "bearing": 90, "course": 180, "speed": 10,
                "closest_approach": 200, "time_to_closest_approach": -90, "name": "SKIFF", "tracking": "tracked"}),
        ),
        (
            "RATTM,07,1.0,90.0,R,0.0,0.0,T,,,N,,Q,",
            json!({"target": 7, "range": 1852, "relative_bearing": 90, "tracking": "acquiring"}),
        ),
        (
            "RATLL,08,0030.0,N,00015.0,W,,,T,",
            json!({"target": 8, "lat": 0.5, "lon": -0.25, "tracking": "tracked"}),
        ),
    ] {
        assert_says(&sentence(body), expected);
    }
}

#[test]
fn a_message_names_its_talker_and_sentence() {
    assert_eq!(
        decode(&sentence("HEHDT,0.3,T")).to_string(),
        r#"{"talker":"HE","sentence":"HDT","heading":0.3}"#
    );
}

#[test]
fn what_is_void_is_absent() {
    for body in [
        "GPRMC,101500,V,3351.0,S,15112.6,E,4.0,80.0,210626,,",
        "GPRMC,101500,A,3351.0,S,15112.6,E,4.0,80.0,210626,,,E",
        "GPGGA,101500,3351.0,S,15112.6,E,0,00,,,M,,M,,",
        "GPGGA,101500,3351.0,S,15112.6,E,6,00,,,M,,M,,",
        "GPGLL,3351.0,S,15112.6,E,101500,V",
        "GPGLL,3351.0,S,,,,A",
        "GNGNS,101500,3351.0,S,15112.6,E,NN,00,,,,,",
        "GPVTG,10.0,T,,M,1.0,N,,K,N",
        "HEHDT,,T",
        "HETHS,75.0,V",
        "TIROT,3.0,V",
        "VDVBW,1.0,0.1,V,,,V",
        "SDDBT,0.0,f,0.0,M,0.0,F",
        "WIMWV,40.0,R,10.0,N,V",
        "PASHR,101500.000,12.5,T,1.0,-2.0,0.3,0.1,0.1,0.1,0,0",
    ] {
        assert_says(&sentence(body), json!({}));
    }
    assert_says(
        &(sentence("PSXN,20,0,2,2,1") + &sentence("PSXN,23,1,2,3,4")),
        json!({"roll": 1, "pitch": 2}),
    );
}

#[test]
fn other_sentences_blank_lines_and_comments_give_nothing() {
    let unused =
        ["GPGSV,1,1,00", "PGRMC,A,,100", "IIXDR,C,9.0,C,AIR", "PASHR,POS,0,06"].map(sentence).concat();
    assert_eq!(decode_all(format!("{unused}\n  \n# {}", sentence("HEHDT,1,T"))), []);
}
