//! The services that are the runtime's own logic.

use crate::Service;

pub(crate) static SERVICES: &[Service] = &[];
