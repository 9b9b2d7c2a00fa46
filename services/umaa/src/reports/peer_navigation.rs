//! Takes the vehicle's navigation from the 6.0 reports of another process.

use std::sync::Arc;

use tideward_bus::{Incoming, Reader};
use tideward_core::actor::{Doorbell, Spec, Task};
use tideward_core::nav::Measurement;
use tideward_core::{Angle, Moment, Position, Vec2, Vessel};
use tideward_model::v6::{GlobalPoseReportType, SpeedReportType, VelocityReportType};
use tideward_model::{Message, Value, Wire};
use uuid::Uuid;

use crate::Context;
use crate::header::id_in;

const BATCH: usize = 256;

/// The actor that feeds navigation with the reports of `provider`.
pub fn actor(context: &Context, provider: Uuid) -> Spec {
    let bell = Doorbell::default();
    let feeds: [(_, Convert); 3] = [
        (VelocityReportType::TOPIC, velocity),
        (SpeedReportType::TOPIC, speed),
        (GlobalPoseReportType::TOPIC, pose),
    ];
    let feeds = feeds.map(|(topic, convert)| (context.exchange.reader(topic, &bell), convert));
    let listener = Listener { vessel: context.vessel.clone(), provider, feeds };
    Spec::new("umaa-navigation", bell, move || listener.clone())
}

type Convert = fn(&Value) -> Option<Measurement>;

#[derive(Clone)]
struct Listener {
    vessel: Arc<Vessel>,
    provider: Uuid,
    feeds: [(Reader, Convert); 3],
}

impl Task for Listener {
    fn step(&mut self, now: Moment) -> Option<Moment> {
        for (reader, convert) in &self.feeds {
            let topic = reader.topic();
            let samples = reader.batch(BATCH).filter_map(|incoming| {
                if let Incoming::Sample(sample) = incoming { Some(sample.value) } else { None }
            });
            // Of several that waited, all but the last are stale.
            let Some(value) =
                samples.filter(|value| id_in(topic, value, "source") == Some(self.provider)).last()
            else {
                continue;
            };
            match convert(&value).filter(|_| topic.kind.check_ranges(&value).is_ok()) {
                Some(measurement) => self.vessel.measured(Measurement { at: now, ..measurement }),
                None => _ = self.vessel.health.count("dds_malformed_samples"),
            }
        }
        None
    }
}

fn pose(value: &Value) -> Option<Measurement> {
    let GlobalPoseReportType { position, attitude, depth, altitude_asf, .. } = Wire::from_value(value)?;
    Some(Measurement {
        position: Some(Position::from_degrees(position.geodetic_latitude, position.geodetic_longitude).ok()?),
        heading: Some(Angle::from_radians(attitude.yaw.yaw)),
        pitch: Some(Angle::from_radians(attitude.pitch.pitch)),
        roll: Some(Angle::from_radians(attitude.roll.roll)),
        depth,
        altitude: altitude_asf,
        ..Measurement::default()
    })
}

fn velocity(value: &Value) -> Option<Measurement> {
    let VelocityReportType { velocity, attitude_rate, .. } = Wire::from_value(value)?;
    let velocity = Some(Vec2::new(velocity.east_speed, velocity.north_speed));
    Some(Measurement { velocity, turn_rate: Some(attitude_rate.yaw_rate), ..Measurement::default() })
}

fn speed(value: &Value) -> Option<Measurement> {
    Some(Measurement {
        water_speed: SpeedReportType::from_value(value)?.speed_through_water,
        ..Measurement::default()
    })
}
