use crate::config::Config;
use crate::error::Error;
use crate::vehicle::Vehicle;

pub(crate) fn fit(_: &Config, _: &mut Vehicle) -> Result<(), Error> {
    Ok(())
}

pub(crate) fn of(_: &Config) -> std::sync::Arc<tideward_devices::Devices> {
    Default::default()
}
