//! The console over HTTP on loopback, with the real helm. The test steps the actors by hand.

mod access;
mod orders;
mod rig;
mod state;
