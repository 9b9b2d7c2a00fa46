//! The services of devices.

use crate::Service;

pub(crate) static SERVICES: &[Service] = &[];
