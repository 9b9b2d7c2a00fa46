//! Where each AIS message keeps its fields. Numbers are a first bit and a width.

use super::bits::Bits;
use crate::decode::stamp::{midnight_of, seconds_of_day};
use crate::decode::{Fault, KNOT, Station, tidy};

type Layout = fn(&Bits, &mut Station);

/// None for a type that is not used.
pub(super) fn station(bits: &Bits) -> Result<Option<Station>, Fault> {
    bits.need(38)?;
    let message_type = bits.unsigned(0, 6);
    let (needed, layout): (usize, Layout) = match (message_type, bits.unsigned(38, 2)) {
        (1..=3, _) => (168, class_a_position),
        (4, _) => (168, base_station),
        // It is 424, but many transponders leave off the last few, which are not used.
        (5, _) => (420, class_a_voyage),
        (18, _) => (168, class_b_position),
        (19, _) => (312, class_b_extended),
        (21, _) => (272, aid_to_navigation),
        (24, 0) => (160, class_b_name),
        (24, 1) => (162, class_b_particulars),
        (27, _) => (96, long_range),
        _ => return Ok(None),
    };
    bits.need(needed)?;
    let mut station = Station { message_type, mmsi: bits.unsigned(8, 30), ..Station::default() };
    layout(bits, &mut station);
    Ok(Some(station))
}

fn class_a_position(bits: &Bits, station: &mut Station) {
    station.status = bits.below(38, 4, 15);
    station.turn_rate = turn_rate(bits.signed(42, 8));
    motion(bits, 50, station);
    station.special_maneuver = match bits.unsigned(143, 2) {
        1 => Some(false),
        2 => Some(true),
        _ => None,
    };
}

fn base_station(bits: &Bits, station: &mut Station) {
    let year = bits.unsigned(38, 14);
    let midnight = midnight_of(year, bits.unsigned(52, 4), bits.unsigned(56, 5)).filter(|_| year >= 100);
    let time = bits
        .below(72, 6, 60)
        .and_then(|second| seconds_of_day(bits.unsigned(61, 5), bits.unsigned(66, 6), second.into()));
    station.utc = midnight.zip(time).map(|(midnight, time)| midnight + time);
    position(bits, 79, station);
}

fn class_a_voyage(bits: &Bits, station: &mut Station) {
    station.imo = bits.nonzero(40, 30);
    station.call_sign = bits.text(&[(70, 7)]);
    station.name = bits.text(&[(112, 20)]);
    station.ship_type = bits.nonzero(232, 8);
    dimensions(bits, 240, station);
    station.draught = bits.nonzero(294, 8).map(tenths);
    station.destination = bits.text(&[(302, 20)]);
}

fn class_b_position(bits: &Bits, station: &mut Station) {
    motion(bits, 46, station);
}

fn class_b_extended(bits: &Bits, station: &mut Station) {
    motion(bits, 46, station);
    station.name = bits.text(&[(143, 20)]);
    station.ship_type = bits.nonzero(263, 8);
    dimensions(bits, 271, station);
}

fn aid_to_navigation(bits: &Bits, station: &mut Station) {
    station.aid_type = bits.nonzero(38, 5);
    station.name = bits.text(&[(43, 20), (272, 14)]);
    position(bits, 164, station);
    dimensions(bits, 219, station);
    station.second = bits.below(253, 6, 60);
    // The flag means nothing without a live fix.
    station.off_position = station.second.map(|_| bits.flag(259));
    station.virtual_aid = Some(bits.flag(269));
}

fn class_b_name(bits: &Bits, station: &mut Station) {
    station.name = bits.text(&[(40, 20)]);
}

fn class_b_particulars(bits: &Bits, station: &mut Station) {
    station.ship_type = bits.nonzero(40, 8);
    station.call_sign = bits.text(&[(90, 7)]);
    let is_tender = station.mmsi / 10_000_000 == 98;
    if is_tender {
        station.mothership = bits.nonzero(132, 30);
    } else {
        dimensions(bits, 132, station);
    }
}

fn long_range(bits: &Bits, station: &mut Station) {
    station.status = bits.below(40, 4, 15);
    place(bits.signed(62, 17), bits.signed(44, 18), 600.0, station);
    station.speed = bits.below(79, 6, 63).map(|knots| tidy(f64::from(knots) * KNOT));
    station.course = bits.below(85, 9, 360).map(f64::from);
}

/// The run from speed to time stamp, which classes A and B share.
fn motion(bits: &Bits, start: usize, station: &mut Station) {
    station.speed = bits.below(start, 10, 1023).map(|speed| tidy(tenths(speed) * KNOT));
    position(bits, start + 11, station);
    station.course = bits.below(start + 66, 12, 3600).map(tenths);
    station.heading = bits.below(start + 78, 9, 360).map(f64::from);
    station.second = bits.below(start + 87, 6, 60);
}

fn position(bits: &Bits, start: usize, station: &mut Station) {
    place(bits.signed(start + 28, 27), bits.signed(start, 28), 600_000.0, station);
}

/// "Not available" is 91 and 181 degrees, which are off the globe.
fn place(latitude: i32, longitude: i32, steps_a_degree: f64, station: &mut Station) {
    let [lat, lon] = [latitude, longitude].map(|steps| tidy(f64::from(steps) / steps_a_degree));
    (station.lat, station.lon) = (lat.abs() <= 90.0 && lon.abs() <= 180.0).then_some((lat, lon)).unzip();
}

/// One zero of a pair is a value: the antenna is at that end, or its place is not known.
fn dimensions(bits: &Bits, start: usize, station: &mut Station) {
    let pair = |start, width| {
        Some((bits.unsigned(start, width), bits.unsigned(start + width, width)))
            .filter(|pair| *pair != (0, 0))
            .unzip()
    };
    (station.to_bow, station.to_stern) = pair(start, 9);
    (station.to_port, station.to_starboard) = pair(start + 18, 6);
}

/// The field is 4.733 times the root of the degrees a minute. At ±127 it gives only the side.
fn turn_rate(field: i32) -> Option<f64> {
    let root = f64::from(field) / 4.733;
    (field.abs() <= 126).then(|| tidy(root * root.abs() / 60.0))
}

fn tenths(count: u32) -> f64 {
    f64::from(count) / 10.0
}
