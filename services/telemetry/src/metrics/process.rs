//! What Linux says of this process. Elsewhere these are absent.

use std::fs::read_to_string;

/// The unit of times in `/proc`, whatever the kernel's own tick.
const TICKS_A_SECOND: f64 = 100.0;

pub(super) fn cpu_seconds() -> Option<f64> {
    let stat = read_to_string("/proc/self/stat").ok()?;
    // The second field is the program's name, which may hold anything. User and system time are the 14th and 15th.
    let times = stat.rsplit_once(')')?.1.split_whitespace().skip(11).take(2);
    Some(times.map(|ticks| ticks.parse::<f64>().ok()).sum::<Option<f64>>()? / TICKS_A_SECOND)
}

pub(super) fn resident_bytes() -> Option<f64> {
    let status = read_to_string("/proc/self/status").ok()?;
    let field = status.lines().find_map(|line| line.strip_prefix("VmRSS:"))?;
    Some(field.trim_end_matches("kB").trim().parse::<f64>().ok()? * 1024.0)
}
