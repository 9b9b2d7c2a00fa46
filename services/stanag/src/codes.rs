//! The values of enumerated and bitmapped fields.

/// The level of interoperability that is offered: level 4, control of the vehicle.
pub const LEVEL_4: u32 = 4;
/// The station number of the vehicle itself, as against a payload.
pub const PLATFORM: u32 = 0;
/// In #4001: a place that is no waypoint of the mission.
pub const UNNUMBERED: u32 = 0xFFFF;
/// The route type of an ordinary route.
pub const FLIGHT_ROUTE: u32 = 2;

macro_rules! codes {
    ($($field:ident { $($name:ident = $code:literal),* })*) => {$(
        pub mod $field {
            $(pub const $name: u32 = $code;)*
        }
    )*};
}

codes! {
    access { NONE = 0, MONITOR = 1, CONTROL = 2, BOTH = 3, DISCOVERY = 4 }
    asset_mode { RELINQUISH = 0, REQUEST = 1, OVERRIDE = 2, DISCOVER = 3 }
    mode { NONE = 0, FLIGHT_DIRECTOR = 2, WAYPOINT = 11, LOITER = 12, AUTOPILOT = 15 }
    altitude_command { NONE = 0, ALTITUDE = 1, VERTICAL_SPEED = 2, RATE_LIMITED = 3 }
    heading_command { NONE = 0, HEADING = 1, COURSE = 2, BOTH = 3, ROLL = 4, TURN_RATE = 5 }
    heading_reference { TRUE = 0, MAGNETIC = 1 }
    altitude_type { ABOVE_SEABED = 2, ABOVE_SURFACE = 3 }
    speed_type { WATER = 1, GROUND = 2, ARRIVAL_TIME = 3 }
    preference { CONFIGURED = 0, UNTIL_REACHED = 1, MANUAL = 2 }
    loiter_type { CIRCLE = 1, RACETRACK = 2, FIGURE_EIGHT = 3, HOVER = 4 }
    direction { EITHER = 0, CLOCKWISE = 1, ANTICLOCKWISE = 2, INTO_WIND = 3 }
    termination { RESET = 0, ARM = 1, EXECUTE = 2 }
    termination_mode { SURFACE_FIRST = 0, AT_ONCE = 1 }
    plan_mode { CLEAR_ROUTE = 0, CLEAR_MISSION = 1, LOAD = 2, DOWNLOAD = 3, DOWNLOAD_ONE = 4, CANCEL = 5 }
    transfer { IN_PROGRESS = 0, COMPLETE = 1, REJECTED = 2 }
    subsystem { ENGINE = 0, ENERGY = 4, NAVIGATION = 5, PAYLOAD = 6, VSM = 9 }
    severity { NONE = 0, NOMINAL = 1, CAUTION = 2, WARNING = 3, EMERGENCY = 4, FAILED = 5 }
    alert_type { CLEAR = 0, STANDING = 1, PASSING = 3 }
    request_type { ONE_FIELD = 0, MONITOR = 1, CONTROL = 2, ABORT = 3 }
}
