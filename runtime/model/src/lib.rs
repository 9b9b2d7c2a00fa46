//! Every type of UMAA 6.0 and 3.0.1, and its bytes on the wire.
//!
//! There is one codec, which works from a [`Type`] and a [`Value`]. The generated structs of [`v6`]
//! and [`v3`] only convert to and from values, and cost no compile time unless they are used.

mod cdr;
mod check;
mod idl;
mod json;
mod key;
mod schema;
#[macro_use]
mod typed;
mod value;

pub use cdr::{DecodeError, Encoding};
pub use check::Invalid;
pub use idl::idl_file;
pub use key::Key;
pub use schema::{Member, Release, Topic, Type, UnknownTopic};
pub use typed::{Message, Wire};
pub use value::Value;

macro_rules! release {
    ($(#[$doc:meta])* $module:ident) => {
        $(#[$doc])*
        // The names and the numbers are the standard's.
        #[allow(clippy::approx_constant, clippy::enum_variant_names, clippy::large_enum_variant)]
        pub mod $module {
            use uuid::Uuid;

            use crate::{Member, Message, Release, Topic, Type, Value, Wire};

            include!(concat!(env!("OUT_DIR"), "/", stringify!($module), ".rs"));
        }
    };
}

release!(
    /// Release 6.0.
    v6
);
release!(
    /// Release 3.0.1.
    v3
);

#[cfg(test)]
mod tests;
