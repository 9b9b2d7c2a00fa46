//! What the benchmarks over DDS share: processes, and peers that are nothing but `rustdds`. All on loopback.

// Each benchmark uses a part of it.
#![allow(dead_code)]

pub(crate) mod bare;
pub(crate) mod commander;
pub(crate) mod hurried;
pub(crate) mod process;
pub(crate) mod roles;

/// The numbers on the command line, each in place of its default.
pub(crate) fn arguments<const N: usize>(defaults: [f64; N]) -> [f64; N] {
    let mut given = std::env::args().filter_map(|argument| argument.parse().ok());
    defaults.map(|default| given.next().unwrap_or(default))
}

pub(crate) fn verdict(met: bool) -> &'static str {
    if met { "met" } else { "MISSED" }
}
