//! DDS Security: who may join, what each may read and write, and encryption.
//!
//! `rustdds` enforces it. It names no file when it refuses one, and does not notice some that cannot work, so
//! each is checked here first. A program that is built without the `security` feature refuses the setting.

#[cfg(feature = "security")]
mod authority;
#[cfg(feature = "security")]
mod credentials;
#[cfg(feature = "security")]
mod files;
#[cfg(feature = "security")]
mod grant;
#[cfg(feature = "security")]
mod policy;
#[cfg(feature = "security")]
mod xml;

use std::path::PathBuf;

#[cfg(feature = "security")]
pub use authority::{Issued, Request, certify};
#[cfg(feature = "security")]
pub use grant::Role;
use rustdds::DomainParticipantBuilder;
use serde::{Deserialize, Serialize};
use tideward_core::text::InputError;

use crate::Exchange;

/// A vehicle is warned this many days before its credentials end.
const NOTICE: i64 = 30;

/// `[dds.security]`
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Security {
    /// Holds this participant's certificate, key and permissions.
    pub folder: PathBuf,
}

/// Who a participant is, by credentials that have been checked.
#[derive(Clone, Debug)]
pub struct Standing {
    pub subject: String,
    /// When the first of its certificates and permissions ends.
    pub until: String,
    days_left: i64,
}

impl Security {
    /// Checks that the files let a participant join `domain` with the exchange's topics. It opens no socket.
    #[cfg(feature = "security")]
    pub fn check(&self, domain: u16, exchange: &Exchange) -> Result<Standing, InputError> {
        let credentials = credentials::Credentials::read(&self.folder, domain, chrono::Utc::now())?;
        for outlet in exchange.outlets.lock().iter() {
            credentials.permit(policy::Action::Publish, outlet.topic.name)?;
        }
        for inlet in exchange.inlets.lock().iter() {
            credentials.permit(policy::Action::Subscribe, inlet.topic().name)?;
        }
        Ok(credentials.standing)
    }

    #[cfg(not(feature = "security"))]
    pub fn check(&self, _: u16, _: &Exchange) -> Result<Standing, InputError> {
        Err(InputError::new("dds.security", "this program was built without its `security` feature"))
    }

    /// The files are read anew for each participant.
    pub(crate) fn apply(
        &self,
        builder: DomainParticipantBuilder,
        domain: u16,
        exchange: &Exchange,
    ) -> Result<DomainParticipantBuilder, InputError> {
        let Standing { subject, until, days_left } = self.check(domain, exchange)?;
        if days_left < NOTICE {
            tracing::warn!(subject, until, "the DDS credentials end soon: certify this participant again");
        }
        #[cfg(feature = "security")]
        let builder =
            builder.builtin_security(rustdds::DomainParticipantSecurityConfigFiles::with_ros_default_names(
                &self.folder,
                String::new(),
            ));
        Ok(builder)
    }
}
