//! A search outward from a point, in turns that lie `spacing` apart.

use std::f64::consts::TAU;

use tideward::{Behavior, Fault, Keys, State, Steer};

pub(crate) struct Spiral {
    center: [f64; 2],
    radius: f64,
    spacing: f64,
    speed: f64,
}

impl Behavior for Spiral {
    const NAME: &str = "spiral";

    fn start(keys: &Keys) -> Result<Self, Fault> {
        let (center, radius, spacing) =
            (keys.position("center")?, keys.number("radius")?, keys.number("spacing")?);
        if spacing <= 0.0 {
            return Err("`spacing` must be above zero".into());
        }
        Ok(Self {
            center,
            radius,
            spacing,
            speed: if keys.has("speed") { keys.number("speed")? } else { 1.5 },
        })
    }

    fn step(&mut self, state: &State) -> Result<Option<Steer>, Fault> {
        let (bearing, range) = state.bearing_and_range(self.center).ok_or("the centre is off the globe")?;
        // With the centre abeam the vehicle circles. A little abaft the beam, it gains `spacing` in each turn.
        let outward = self.spacing.atan2(TAU * range).to_degrees();
        Ok((range < self.radius).then(|| Steer::course(bearing - 90.0 - outward, self.speed)))
    }
}
