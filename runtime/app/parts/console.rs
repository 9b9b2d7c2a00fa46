use crate::config::Config;
use crate::error::Error;
use crate::vehicle::Vehicle;

pub(crate) fn fit(_: &Config, _: &mut Vehicle, _: super::telemetry::Metrics) -> Result<(), Error> {
    Ok(())
}
