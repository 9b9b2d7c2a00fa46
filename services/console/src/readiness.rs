//! Whether the vehicle can be commanded.

use tideward_core::nav::NavState;
use tideward_core::text::printable;
use tideward_core::{Clock, Moment};

use crate::Console;

/// Real seconds. The history actor runs at least once in each.
const STALLED: f64 = 3.0;
/// The failsafe's, which also knows when the heading has been missing for too long.
const STALE_ALERT: &str = "failsafe.stale_navigation";

/// As the helm judges it.
pub(crate) fn is_fresh(nav: &NavState, clock: &Clock, now: Moment) -> bool {
    now - nav.at < 1.0 + clock.real_seconds(0.5)
}

/// Each reason why it cannot be, as a line that is safe to print.
pub(crate) fn faults(console: &Console) -> Vec<String> {
    let vessel = &*console.fittings.vessel;
    let (nav, beat, now) = (vessel.nav.get(), console.history.lock().beat, vessel.clock.now());
    let stepped = beat.into_iter().chain(nav.map(|nav| nav.at)).reduce(Moment::max);
    let stalled = match stepped.map(|at| (now - at) / vessel.clock.real_seconds(1.0)) {
        None => Some("the control thread has not started".into()),
        Some(seconds @ STALLED..) => Some(format!("the control thread has not stepped for {seconds:.0} s")),
        Some(_) => None,
    };
    let blind = match nav {
        None => Some("there is no navigation: no position fix has come".into()),
        Some(nav) if !is_fresh(&nav, &vessel.clock, now) => {
            Some(format!("navigation is stale: the last fix was {:.0} s ago", now - nav.at + nav.fix_age))
        }
        Some(_) => vessel.health.report().alerts.remove(STALE_ALERT),
    };
    let interlocks = vessel.interlocks.all().into_iter();
    let interlocks = interlocks.map(|(name, failure)| format!("the interlock {name} holds: {failure}"));
    let all = [stalled, vessel.health.disabled(), blind].into_iter().flatten().chain(interlocks);
    all.map(|fault| printable(&fault)).collect()
}
