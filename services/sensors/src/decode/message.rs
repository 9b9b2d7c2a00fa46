//! What sentences say, in the units of the JSON: metres, seconds, m/s and degrees.

use serde::Serialize;

/// One whole message. It serializes as a flat object, without what is void or not available.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Message {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) talker: Option<String>,
    pub(crate) sentence: String,
    #[serde(flatten)]
    pub(crate) body: Body,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(untagged)]
pub(crate) enum Body {
    Instrument(Reading),
    Ais(Station),
    Radar(Target),
}

/// A struct whose members after the `;` are optional, and left out of the JSON when absent.
macro_rules! sparse {
    (
        $(#[$about:meta])*
        struct $name:ident {
            $($(#[$always_about:meta])* $always:ident: $always_type:ty),*;
            $($(#[$member_about:meta])* $member:ident: $member_type:ty,)*
        }
    ) => {
        $(#[$about])*
        #[derive(Clone, Debug, Default, PartialEq, Serialize)]
        pub(crate) struct $name {
            $($(#[$always_about])* pub(crate) $always: $always_type,)*
            $(
                $(#[$member_about])*
                #[serde(skip_serializing_if = "Option::is_none")]
                pub(crate) $member: Option<$member_type>,
            )*
        }
    };
}

sparse! {
    /// From the vehicle's own instruments.
    struct Reading {
        ;
        /// Seconds since 1970.
        utc: f64,
        /// Seconds since midnight UTC.
        time_of_day: f64,
        lat: f64,
        lon: f64,
        course: f64,
        speed: f64,
        heading: f64,
        magnetic_heading: f64,
        compass_heading: f64,
        /// East is positive.
        variation: f64,
        /// Degrees a second to starboard.
        turn_rate: f64,
        water_speed: f64,
        /// Of the water under the transducer.
        depth: f64,
        /// From the transducer up to the waterline, or if negative down to the keel.
        depth_offset: f64,
        depth_below_surface: f64,
        depth_below_keel: f64,
        /// Where it comes from, clockwise from the bow.
        apparent_wind_angle: f64,
        apparent_wind_speed: f64,
        /// Where it would come from if the vehicle lay still in the water, clockwise from the bow.
        true_wind_angle: f64,
        true_wind_speed: f64,
        /// Where it comes from, clockwise from true north.
        wind_direction: f64,
        wind_speed: f64,
        /// Where it flows to.
        current_set: f64,
        current_speed: f64,
        /// Bow up.
        pitch: f64,
        /// Starboard down.
        roll: f64,
        /// Down.
        heave: f64,
    }
}

sparse! {
    /// What an AIS station says of itself.
    struct Station {
        #[serde(rename = "type")]
        message_type: u32,
        mmsi: u32;
        utc: f64,
        lat: f64,
        lon: f64,
        course: f64,
        speed: f64,
        heading: f64,
        turn_rate: f64,
        /// The code of the navigational status.
        status: u32,
        special_maneuver: bool,
        /// The second of the UTC minute at which the position was fixed.
        second: u32,
        name: String,
        call_sign: String,
        imo: u32,
        ship_type: u32,
        aid_type: u32,
        virtual_aid: bool,
        off_position: bool,
        to_bow: u32,
        to_stern: u32,
        to_port: u32,
        to_starboard: u32,
        draught: f64,
        destination: String,
        mothership: u32,
    }
}

sparse! {
    /// What a radar is tracking.
    struct Target {
        #[serde(rename = "target")]
        number: u32;
        time_of_day: f64,
        lat: f64,
        lon: f64,
        range: f64,
        bearing: f64,
        /// Clockwise from the bow.
        relative_bearing: f64,
        course: f64,
        speed: f64,
        relative_course: f64,
        relative_speed: f64,
        closest_approach: f64,
        /// Negative when it is past.
        time_to_closest_approach: f64,
        name: String,
        tracking: TargetStatus,
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum TargetStatus {
    Acquiring,
    Tracked,
    Lost,
}
