//! Tideward for a boat with a motor controller and a search pattern of its own.

mod motors;
mod spiral;

fn main() -> std::process::ExitCode {
    tideward::Program::new().driver::<motors::Motors>().behavior::<spiral::Spiral>().main()
}
