//! STANAG 4586 stations and a whole vehicle, over UDP on loopback.

mod command_line;
mod interruption;
mod sailing;
pub(crate) mod station;
