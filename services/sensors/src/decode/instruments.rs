//! The sentences of the vehicle's own instruments, one function each.

use super::fields::{Field, Fields, Side};
use super::stamp::midnight_of;
use super::{Fault, HOUR, KNOT, NAUTICAL_MILE, Reading, tidy};

const KILOMETRE_AN_HOUR: f64 = 1000.0 / HOUR;
const MILE_AN_HOUR: f64 = 1609.344 / HOUR;
const FOOT: f64 = 0.3048;
const FATHOM: f64 = 6.0 * FOOT;
/// No sea is deeper.
const DEEPEST: f64 = 6.0 * NAUTICAL_MILE;

type Read = Result<Reading, Fault>;

/// What a motion sensor last said that it cannot measure. It says so in a sentence of its own.
#[derive(Debug, Default)]
pub(super) struct Instruments {
    heave_void: bool,
    heading_void: bool,
    tilt_void: bool,
}

impl Instruments {
    /// None for a sentence that is not used.
    pub(super) fn read(&mut self, fields: &Fields<'_>) -> Result<Option<Reading>, Fault> {
        let (needed, read): (usize, fn(&Fields<'_>) -> Read) = match fields.kind() {
            "RMC" => (9, rmc),
            "GGA" => (6, gga),
            "GLL" => (4, gll),
            "GNS" => (6, gns),
            "VTG" => (4, vtg),
            "ZDA" => (4, zda),
            "HDT" | "THS" => (1, true_heading),
            "HDG" => (1, hdg),
            "HDM" => (1, hdm),
            "ROT" => (1, rot),
            "VHW" => (5, vhw),
            "VBW" => (3, vbw),
            "DPT" => (1, dpt),
            "DBT" => (4, |fields| Ok(Reading { depth: sounding(fields)?, ..void() })),
            "DBS" => (4, |fields| Ok(Reading { depth_below_surface: sounding(fields)?, ..void() })),
            "DBK" => (4, |fields| Ok(Reading { depth_below_keel: sounding(fields)?, ..void() })),
            "MWV" => (4, mwv),
            "MWD" => (6, mwd),
            "VWR" => (4, |fields| Ok(apparent_wind(wind_off_the_bow(fields)?))),
            "VWT" => (4, |fields| Ok(true_wind(wind_off_the_bow(fields)?))),
            "VDR" => (5, vdr),
            "XDR" => return xdr(fields),
            // Other sentences of the same maker share this address.
            "PASHR" if fields.text(3) == "T" => (5, pashr),
            "PSXN" => return self.psxn(fields),
            _ => return Ok(None),
        };
        fields.need(needed)?;
        read(fields).map(Some)
    }

    fn psxn(&mut self, fields: &Fields<'_>) -> Result<Option<Reading>, Fault> {
        match fields.text(1) {
            "20" => {
                [self.heave_void, self.heading_void, self.tilt_void] =
                    [3, 4, 5].map(|n| fields.text(n) == "2");
                Ok(None)
            }
            "23" => Ok(Some(Reading {
                roll: roll(fields, 2)?.filter(|_| !self.tilt_void),
                pitch: pitch(fields, 3)?.filter(|_| !self.tilt_void),
                heading: fields.direction(4)?.filter(|_| !self.heading_void),
                heave: fields.within(5, -100.0..=100.0, "a heave")?.filter(|_| !self.heave_void),
                ..void()
            })),
            _ => Ok(None),
        }
    }
}

fn void() -> Reading {
    Reading::default()
}

fn fix(fields: &Fields<'_>, position: usize, time: usize) -> Read {
    let (lat, lon) = fields.position(position)?;
    Ok(Reading { lat, lon, time_of_day: fields.time_of_day(time)?, ..void() })
}

fn rmc(fields: &Fields<'_>) -> Read {
    if fields.text(2) != "A" || !fields.is_measured(12) {
        return Ok(void());
    }
    let fix = fix(fields, 3, 1)?;
    Ok(Reading {
        utc: fields.date(9)?.zip(fix.time_of_day).map(|(midnight, time)| midnight + time),
        speed: fields.speed(7, KNOT)?,
        course: fields.direction(8)?,
        // Nothing steers by it, so a malformed variation must not cost the fix.
        variation: fields.easterly(10).unwrap_or_default(),
        ..fix
    })
}

fn gga(fields: &Fields<'_>) -> Read {
    // 6 to 8 are reckoned, typed in and simulated. Some receivers send 9 for SBAS.
    match fields.whole(6, 0..=9, "a fix quality")? {
        Some(1..=5 | 9) => fix(fields, 2, 1),
        _ => Ok(void()),
    }
}

fn gll(fields: &Fields<'_>) -> Read {
    if fields.is_valid(6) && fields.is_measured(7) { fix(fields, 1, 5) } else { Ok(void()) }
}

fn gns(fields: &Fields<'_>) -> Read {
    if !fields.text(6).is_empty() && fields.is_measured(6) { fix(fields, 2, 1) } else { Ok(void()) }
}

fn vtg(fields: &Fields<'_>) -> Read {
    if !fields.is_measured(9) {
        return Ok(void());
    }
    // The old form has no letters between its numbers.
    let (knots, metric) = if fields.count() <= 5 && fields.text(2) != "T" { (3, 4) } else { (5, 7) };
    let speed = fields.speed(knots, KNOT)?.or(fields.speed(metric, KILOMETRE_AN_HOUR)?);
    Ok(Reading { course: fields.direction(1)?, speed, ..void() })
}

fn zda(fields: &Fields<'_>) -> Read {
    let time_of_day = fields.time_of_day(1)?;
    let day = fields.whole(2, 0..=31, "a day")?;
    let month = fields.whole(3, 0..=12, "a month")?;
    let midnight = match (fields.whole(4, 0..=2099, "a year")?, month, day) {
        (Some(year), Some(month @ 1..), Some(day @ 1..)) => Some(
            midnight_of(year, month, day).ok_or_else(|| fields.bad(2, "a day of the calendar from 1980"))?,
        ),
        _ => None,
    };
    Ok(Reading {
        time_of_day,
        utc: midnight.zip(time_of_day).map(|(midnight, time)| midnight + time),
        ..void()
    })
}

fn true_heading(fields: &Fields<'_>) -> Read {
    if fields.kind() == "THS" && fields.text(2) != "A" {
        return Ok(void());
    }
    Ok(Reading { heading: fields.direction(1)?, ..void() })
}

fn hdg(fields: &Fields<'_>) -> Read {
    let compass_heading = fields.direction(1)?;
    let magnetic_heading = compass_heading
        .zip(fields.easterly(2)?)
        .map(|(compass, deviation)| tidy((compass + deviation).rem_euclid(360.0)));
    Ok(Reading {
        compass_heading,
        magnetic_heading,
        variation: fields.easterly(4).unwrap_or_default(),
        ..void()
    })
}

fn hdm(fields: &Fields<'_>) -> Read {
    Ok(Reading { magnetic_heading: fields.direction(1)?, ..void() })
}

fn rot(fields: &Fields<'_>) -> Read {
    if !fields.is_valid(2) {
        return Ok(void());
    }
    Ok(Reading { turn_rate: fields.measure(1, 1.0 / 60.0, -180.0..=180.0, "a rate of turn")?, ..void() })
}

fn vhw(fields: &Fields<'_>) -> Read {
    Ok(Reading {
        heading: fields.direction(1)?,
        magnetic_heading: fields.direction(3)?,
        water_speed: fields.way(5, KNOT)?.or(fields.way(7, KILOMETRE_AN_HOUR)?),
        ..void()
    })
}

fn vbw(fields: &Fields<'_>) -> Read {
    if fields.is_valid(3) { Ok(Reading { water_speed: fields.way(1, KNOT)?, ..void() }) } else { Ok(void()) }
}

/// A sounder that has lost the bottom sends zero.
fn depth(fields: &Fields<'_>, number: usize, unit: f64) -> Field<f64> {
    Ok(fields.measure(number, unit, 0.0..=DEEPEST, "a depth")?.filter(|depth| *depth > 0.0))
}

fn sounding(fields: &Fields<'_>) -> Field<f64> {
    Ok(depth(fields, 3, 1.0)?.or(depth(fields, 1, FOOT)?).or(depth(fields, 5, FATHOM)?))
}

fn dpt(fields: &Fields<'_>) -> Read {
    let depth_offset = fields.within(2, -100.0..=100.0, "a transducer's offset")?;
    Ok(Reading { depth: depth(fields, 1, 1.0)?, depth_offset, ..void() })
}

/// Angle from the bow, and speed.
type Wind = (Option<f64>, Option<f64>);

fn apparent_wind((apparent_wind_angle, apparent_wind_speed): Wind) -> Reading {
    Reading { apparent_wind_angle, apparent_wind_speed, ..void() }
}

fn true_wind((true_wind_angle, true_wind_speed): Wind) -> Reading {
    Reading { true_wind_angle, true_wind_speed, ..void() }
}

fn mwv(fields: &Fields<'_>) -> Read {
    if !fields.is_valid(5) {
        return Ok(void());
    }
    let units = [("N", KNOT), ("M", 1.0), ("K", KILOMETRE_AN_HOUR), ("S", MILE_AN_HOUR)];
    let speed = match fields.choice(4, &units, "N, M, K or S")? {
        Some(unit) => fields.speed(3, unit)?,
        None => None,
    };
    // Some vanes count to port with a minus sign.
    let angle = fields.within(1, -180.0..=360.0, "a wind angle")?.map(|angle| tidy(angle.rem_euclid(360.0)));
    Ok(match fields.choice(2, &[("R", true), ("T", false)], "R or T")? {
        Some(true) => apparent_wind((angle, speed)),
        Some(false) => true_wind((angle, speed)),
        None => void(),
    })
}

fn wind_off_the_bow(fields: &Fields<'_>) -> Result<Wind, Fault> {
    let angle = fields.signed(fields.within(1, 0.0..=180.0, "an angle from 0 to 180")?, 2, Side::Right)?;
    let speed = fields.speed(3, KNOT)?.or(fields.speed(5, 1.0)?).or(fields.speed(7, KILOMETRE_AN_HOUR)?);
    Ok((angle.map(|angle| tidy(angle.rem_euclid(360.0))), speed))
}

fn mwd(fields: &Fields<'_>) -> Read {
    let wind_speed = fields.speed(5, KNOT)?.or(fields.speed(7, 1.0)?);
    Ok(Reading { wind_direction: fields.direction(1)?, wind_speed, ..void() })
}

fn vdr(fields: &Fields<'_>) -> Read {
    Ok(Reading { current_set: fields.direction(1)?, current_speed: fields.speed(5, KNOT)?, ..void() })
}

fn pitch(fields: &Fields<'_>, number: usize) -> Field<f64> {
    fields.within(number, -90.0..=90.0, "a pitch")
}

fn roll(fields: &Fields<'_>, number: usize) -> Field<f64> {
    fields.within(number, -180.0..=180.0, "a roll")
}

/// Groups of type, value, unit and name. They are sought at every field, since some talkers add strays.
fn xdr(fields: &Fields<'_>) -> Result<Option<Reading>, Fault> {
    let mut reading = None;
    for group in (1..fields.count()).filter(|n| fields.text(*n) == "A" && fields.text(n + 2) == "D") {
        match fields.text(group + 3).to_ascii_uppercase().as_str() {
            "PITCH" | "PTCH" | "TRIM" => reading.get_or_insert_with(void).pitch = pitch(fields, group + 1)?,
            "ROLL" | "HEEL" => reading.get_or_insert_with(void).roll = roll(fields, group + 1)?,
            _ => {}
        }
    }
    Ok(reading)
}

/// Its heave is left out: the sentence does not say which way is positive.
fn pashr(fields: &Fields<'_>) -> Read {
    if fields.text(11) == "0" {
        return Ok(void());
    }
    Ok(Reading { heading: fields.direction(2)?, roll: roll(fields, 4)?, pitch: pitch(fields, 5)?, ..void() })
}
