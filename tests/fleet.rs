//! Vehicles that all run the same avoidance, on the paused clock, with the test carrying their contacts.

use std::collections::BTreeSet;
use std::path::Path;

use rand::prelude::*;
use tideward::internal::{Config, Sources};
use tideward_bus::{Change, Incoming, Origin, Sample};
use tideward_core::order::Outcome;
use tideward_core::{Angle, Vec2};
use tideward_model::Topic;
use uuid::Uuid;

use crate::bench::Bench;
use crate::harness::{Chart, stderr, tideward};

const ELEMENTS: &str = "ContactReportTypeContactsSetElement";
/// How often samples are carried, and so the most that one is late.
const LATENCY: f64 = 0.5;
/// Ten lengths of an `otter`.
const CLEARANCE: f64 = 20.0;

struct Fleet(Vec<Bench>);

fn id(number: usize) -> Uuid {
    Uuid::from_u128(0xF1EE7 + number as u128)
}

async fn launch(number: usize, files: &[&str], assignments: Vec<String>, mission: &Path) -> Bench {
    let files = ["config/fleet/common.toml"].iter().chain(files).map(Into::into).collect();
    let config = Config::load(&Sources { files, assignments }).unwrap();
    Bench::launch(&config, Some(config.mission(mission, None).unwrap()), id(number), 0.0).await
}

impl Fleet {
    /// Each vehicle starts at a point, heads for the next, and has these steps or else goes there.
    async fn sailing(voyages: &[(Vec2, Vec2, Option<String>)], settings: &[&str]) -> Self {
        let (chart, mut fleet) = (Chart::harbour(), Vec::new());
        for (number, (from, to, steps)) in voyages.iter().enumerate() {
            let mission = tempfile::Builder::new().suffix(".toml").tempfile().unwrap();
            let straight = || chart.waypoints(&[(to.east, to.north)], "");
            std::fs::write(&mission, steps.clone().unwrap_or_else(straight)).unwrap();
            let own = [
                format!("sim.start={}", chart.text(from.east, from.north)),
                format!("sim.heading={}", (*to - *from).direction().positive().degrees()),
            ];
            let assignments = own.into_iter().chain(settings.iter().map(|it| it.to_string())).collect();
            fleet.push(launch(number, &[], assignments, mission.path()).await);
        }
        Self(fleet)
    }

    /// From these bearings on a ring, all through its centre at once.
    async fn crossing(bearings: &[f64], radius: f64, settings: &[&str]) -> Self {
        let starts = bearings.iter().map(|bearing| Vec2::toward(Angle::from_degrees(*bearing), radius));
        Self::sailing(&Vec::from_iter(starts.map(|start| (start, -start, None))), settings).await
    }

    async fn wait(&mut self, seconds: f64) {
        for _ in 0..(seconds / LATENCY) as usize {
            tokio::time::sleep(std::time::Duration::from_secs_f64(LATENCY)).await;
            (0..self.0.len()).for_each(|sender| self.carry(sender));
        }
        for bench in &mut self.0 {
            bench.gather_track();
        }
    }

    fn carry(&self, sender: usize) {
        while let Some((topic, change)) = self.0[sender].vehicle.exchange.next_written() {
            let incoming = match change {
                _ if !topic.name.ends_with(ELEMENTS) => continue,
                Change::Write(value) => {
                    let origin = Origin([sender as u8; 16]);
                    Incoming::Sample(Sample { key: topic.key(&value), value, origin, written: None })
                }
                Change::Dispose(key) => Incoming::Disposed(key),
            };
            let mut others = self.0.iter().enumerate().filter(|(number, _)| *number != sender);
            assert!(others.all(|(_, other)| other.vehicle.exchange.deliver(topic, &incoming)));
        }
    }

    /// Sails until every mission has ended, which must be well, and gives the least distance between any two.
    async fn sail(&mut self) -> f64 {
        let outcomes =
            |fleet: &Self| Vec::from_iter(fleet.0.iter().map(|it| it.vehicle.mission.get()?.outcome));
        for _ in 0..120 {
            if outcomes(self).iter().all(Option::is_some) {
                break;
            }
            self.wait(10.0).await;
        }
        let tracks: Vec<_> = self.0.iter().map(|bench| bench.points(1e6)).collect();
        let pairs = (0..tracks.len()).flat_map(|one| (0..one).map(move |other| (one, other)));
        let gaps = pairs.flat_map(|(one, other)| tracks[one].iter().zip(&tracks[other]));
        let least = gaps.map(|(one, other)| (*one - *other).length()).fold(f64::INFINITY, f64::min);
        println!("{} vehicles: {least:.1} m at the least, in {} s", tracks.len(), tracks[0].len() / 2);
        assert!(outcomes(self).iter().all(|it| *it == Some(Outcome::Completed)), "{:?}", outcomes(self));
        for bench in self.0.drain(..) {
            bench.tree.stop().await;
        }
        least
    }
}

#[tokio::test(start_paused = true)]
async fn the_ten_boats_of_the_example_cross_their_ring_and_keep_the_clearance() {
    let mut fleet = Fleet(Vec::new());
    for number in 0..10 {
        let [config, mission] = ["boat", "cross"].map(|kind| format!("config/fleet/{kind}-{number}.toml"));
        fleet.0.push(launch(number, &[&config], Vec::new(), Path::new(&mission)).await);
    }
    let least = fleet.sail().await;
    assert!(least >= CLEARANCE, "{least}");
}

#[tokio::test(start_paused = true)]
async fn mirrored_encounters_keep_the_clearance_and_collide_without_announcements() {
    for bearings in
        [&[0.0, 180.0][..], &[0.0, 90.0], &[0.0, 30.0], &[0.0, 120.0, 240.0], &[0.0, 90.0, 180.0, 270.0]]
    {
        let least = Fleet::crossing(bearings, 120.0, &[]).await.sail().await;
        assert!(least >= CLEARANCE, "from {bearings:?}: {least}");
    }
    assert!(Fleet::crossing(&[0.0, 180.0], 60.0, &["vehicle.announce=false"]).await.sail().await < 2.0);
}

#[tokio::test(start_paused = true)]
async fn boats_that_reach_the_centre_a_little_apart_keep_the_clearance_in_a_current() {
    for seed in 0..3 {
        let mut random = StdRng::seed_from_u64(seed);
        let voyages = Vec::from_iter((0..8).map(|boat| {
            let outward = Vec2::unit(Angle::from_degrees(45.0 * f64::from(boat)));
            (outward * random.random_range(130.0..190.0), outward * -150.0, None)
        }));
        let least = Fleet::sailing(&voyages, &["sim.current={speed=0.4,toward=70}"]).await.sail().await;
        assert!(least >= CLEARANCE, "seed {seed}: {least}");
    }
}

#[tokio::test(start_paused = true)]
async fn a_vehicle_that_has_lost_its_navigation_stays_a_contact_and_one_that_has_stopped_ages_out() {
    let outage = "sim.faults=[{at=5,kind='nav-outage',duration=1000}]";
    let mut fleet = Fleet::crossing(&[0.0, 180.0], 500.0, &[outage]).await;
    fleet.wait(120.0).await;
    let (mut other, vessel) = (fleet.0.pop().unwrap(), fleet.0[0].vehicle.vessel.clone());
    let seen = || vessel.contacts.get().unwrap().first().cloned();
    let contact = seen().unwrap();
    assert_eq!(contact.velocity, Some(Vec2::ZERO));
    assert!(contact.position.offset_to(other.truth().position).length() < 10.0, "{contact:?}");

    // As the bus does when a process ends.
    other.wait(21.0).await;
    let topic = Topic::find(ELEMENTS).unwrap();
    let key = topic.key(&topic.kind.from_json(other.latest(ELEMENTS)).unwrap());
    assert!(fleet.0[0].vehicle.exchange.deliver(topic, &Incoming::Disposed(key)));
    fleet.wait(1.0).await;
    assert!(seen().is_some());
    fleet.wait(65.0).await;
    assert_eq!(seen(), None);
}

#[test]
fn a_fleet_runs_only_the_services_that_it_names_and_must_name_the_contacts() {
    let services = |more: &[&str]| {
        tideward()
            .args(["services", "--json", "--config=config/fleet/common.toml"])
            .args(more)
            .output()
            .unwrap()
    };
    let listed: Vec<serde_json::Value> = serde_json::from_slice(&services(&[]).stdout).unwrap();
    let enabled = listed.iter().filter(|it| it["enabled"] == true).map(|it| it["name"].as_str().unwrap());
    let named =
        ["ContactReport", "GlobalPoseStatus", "GlobalVectorControl", "GlobalWaypointControl", "HealthReport"];
    assert_eq!(BTreeSet::from_iter(enabled), named.into());
    let refused = services(&["--set=services.ContactReport.enabled=false"]);
    assert!(refused.status.code() == Some(2) && stderr(&refused).contains("needs the service ContactReport"));
}

#[tokio::test(start_paused = true)]
async fn one_keeps_station_on_another_whose_clock_is_wrong() {
    let station = format!(
        "[[step]]\ndo = 'stationkeep'\ncontact = '{}'\nrange = 40.0\nbearing = 90.0\nduration = 600",
        id(0)
    );
    let wait = Chart::harbour().waypoints(&[(-40.0, 10.0)], "");
    let lead = Chart::harbour().waypoints(&[(0.0, 500.0)], "speed = 1.5");
    let north = Vec2::new(0.0, 1.0);
    let voyages = [
        (Vec2::ZERO, north, Some(lead)),
        (Vec2::new(-40.0, 0.0), Vec2::new(-40.0, 1.0), Some(wait + &station)),
    ];
    let mut fleet = Fleet::sailing(&voyages, &[]).await;
    fleet.0[0].vehicle.vessel.clock.step_wall(-30.0);
    fleet.wait(60.0).await;
    let offset = fleet.0[1].truth().position.offset_to(fleet.0[0].truth().position);
    assert!((offset - Vec2::new(40.0, 0.0)).length() < 4.0, "{offset:?}");
}

#[tokio::test(start_paused = true)]
async fn a_vehicle_announces_itself_and_what_it_senses_but_does_not_pass_on_the_others() {
    let ship = format!(
        "sim.contacts=[{{id='{}',position={},course=0,speed=0}}]",
        id(9),
        Chart::harbour().text(900.0, 0.0)
    );
    let mut fleet = Fleet::crossing(&[0.0, 180.0], 500.0, &[&ship, "vehicle.name=Sprat"]).await;
    fleet.wait(5.0).await;
    let bench = &mut fleet.0[0];
    let contacts = bench.vehicle.vessel.contacts.get().unwrap();
    assert_eq!(Vec::from_iter(contacts.iter().map(|contact| contact.id)), [id(1), id(9)]);
    assert_eq!(
        (contacts[0].particulars.name.as_deref(), contacts[0].particulars.length),
        (Some("Sprat"), Some(2.0))
    );
    bench.wait(25.0).await;
    let reported = bench
        .samples(ELEMENTS)
        .into_iter()
        .map(|it| it["element"]["contactID"].as_str().unwrap().parse().unwrap());
    assert_eq!(BTreeSet::<Uuid>::from_iter(reported), [id(0), id(9)].into());
}
