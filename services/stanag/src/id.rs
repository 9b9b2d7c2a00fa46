//! The ids of vehicles, stations and modules: 8 bits of country, 3 of kind and 21 of serial number.

pub const BROADCAST: u32 = 0xFFFF_FFFF;
pub const NULL: u32 = 0xFF00_0000;

const SERIAL_BITS: u32 = 21;
const SERIAL: u32 = (1 << SERIAL_BITS) - 1;
const KIND: u32 = 0b111 << SERIAL_BITS;
const STATION: u32 = 1 << SERIAL_BITS;
const MODULE: u32 = 3 << SERIAL_BITS;

/// An id of no country, from the low bits of `serial`.
pub fn vehicle(serial: u32) -> u32 {
    (serial & SERIAL).max(1)
}

pub fn station(serial: u32) -> u32 {
    vehicle(serial) | STATION
}

/// The VSM's own id: the vehicle's, but for its kind.
pub fn module_of(vehicle: u32) -> u32 {
    vehicle | MODULE
}

pub fn country(id: u32) -> u32 {
    id >> 24
}

pub(crate) fn is_vehicle(id: u32) -> bool {
    id & KIND == 0 && country(id) != country(NULL)
}

pub(crate) fn station_name(id: u32) -> String {
    format!("STANAG station {id:#010x}")
}
