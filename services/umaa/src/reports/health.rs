//! Health and log reports.

use crate::Service;

pub(crate) static SERVICES: &[Service] = &[];
