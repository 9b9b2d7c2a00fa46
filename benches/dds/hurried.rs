//! A vehicle on the virtual clock that is nevertheless on DDS, so that it can sail a week in minutes.
//!
//! It has the actors and the bus of `run`, and makes every report, but has no console, metrics or state folder.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, Instant};

use tideward::internal::{Config, Setting, Sources, Vehicle};
use tideward_core::journal::Event;
use tideward_core::supervisor::{Group, Tree};
use tideward_core::{Clock, Moment};

use super::process::VEHICLE;

pub(crate) const WEEK: f64 = 7.0 * 86_400.0;
/// How many times in the week it prints the number of orders that have ended.
pub(crate) const ENTRIES: usize = 200;
/// For commands that are still on their way at the end.
const LINGER: Duration = Duration::from_secs(6);

/// Sets out once it has a peer, and takes at least `length` over the week.
pub(super) fn sail(domain: u16, length: Duration, wanted: impl Fn() -> bool) {
    let runtime = tokio::runtime::Builder::new_current_thread().enable_time().start_paused(true).build();
    runtime.expect("a runtime").block_on(async {
        let (config, real) = (Config::load(&Sources::default()).expect("the defaults"), Clock::real(1.0));
        let mut vehicle =
            Vehicle::assemble(&config, None, Setting::Bench { id: VEHICLE }).expect("a vehicle");
        let (vessel, ended) = (vehicle.vessel.clone(), Arc::new(AtomicU64::new(0)));
        let counter = ended.clone();
        vessel.journal.tap.open(move |(_, event)| {
            counter.fetch_add(matches!(event, Event::Ended(_)).into(), Ordering::Relaxed);
        });
        let mut dds = tideward_bus::Settings::default();
        dds.domain = domain;
        let actors = vec![tideward_bus::actor(&dds, &vehicle.exchange, &real).expect("it joins")];
        let _bus = Tree::start(vec![Group { name: "network", actors }], &real, &vessel.health).await;
        let _tree = vehicle.start(&config).await.expect("it starts");
        while vessel.health.report().peers == 0 && wanted() {
            std::thread::sleep(Duration::from_millis(10));
        }

        let began = Instant::now();
        for second in (1..=WEEK as usize).take_while(|_| wanted()) {
            vessel.clock.sleep_until(Moment::from_seconds(second as f64)).await;
            std::thread::sleep(length.mul_f64(second as f64 / WEEK).saturating_sub(began.elapsed()));
            while second == WEEK as usize && began.elapsed() < length + LINGER {
                vessel.clock.sleep_until(vessel.clock.now() + 0.1).await;
                std::thread::sleep(Duration::from_millis(1));
            }
            if second.is_multiple_of(WEEK as usize / ENTRIES) {
                println!("{}", ended.load(Ordering::Relaxed));
            }
        }
        while wanted() {
            std::thread::sleep(Duration::from_millis(100));
        }
    })
}
