use crate::config::Config;
use crate::error::Error;
use crate::vehicle::Vehicle;

pub(crate) struct Recording;

impl Recording {
    pub(crate) fn fit(_: &Config, _: &mut Vehicle, _: Option<&std::path::Path>) -> Result<Self, Error> {
        Ok(Self)
    }

    pub(crate) fn finish(self) {}
}
