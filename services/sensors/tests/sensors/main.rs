//! One test program, since each one costs a link.

mod ais;
mod bad_input;
mod compose;
mod files;
mod instruments;
mod live;
mod reference;
mod rig;
mod translation;
