//! What an installed vehicle relies on. `deploy/debian/check` tests the package itself.

mod shell;
mod systemd;
