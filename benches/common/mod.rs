//! Runs the `tideward` binary, and makes routes for it.

use std::path::Path;
use std::process::Command;

/// The binary at its default settings, working in `folder`.
pub(crate) fn tideward(folder: &Path) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_tideward"));
    command.env_clear().current_dir(folder);
    command
}

#[allow(dead_code, reason = "not every benchmark takes a median")]
pub(crate) fn median(values: impl IntoIterator<Item = f64>) -> f64 {
    let mut values: Vec<_> = values.into_iter().collect();
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

/// A survey in zigzag rows, with legs of about 100 m. A longer one begins with the whole of a shorter one.
pub(crate) fn survey(points: usize) -> impl Iterator<Item = [f64; 2]> {
    const ROW: usize = 400;
    (0..points).map(|index| {
        let (row, along) = (index / ROW, index % ROW);
        let column = if row % 2 == 0 { along } else { ROW - 1 - along };
        [42.0 + 0.001 * row as f64 + 0.0003 * (column % 2) as f64, -69.0 + 0.0011 * column as f64]
    })
}

/// A TOML mission that sails the survey. Further keys of its step may be appended.
pub(crate) fn mission(points: usize) -> String {
    let points: String = survey(points).map(|[lat, lon]| format!("[{lat:.7}, {lon:.7}],\n")).collect();
    format!("[[step]]\ndo = 'waypoints'\npoints = [\n{points}]\n")
}
