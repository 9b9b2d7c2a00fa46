use tideward_core::WallTime;

const DAY: u64 = 86_400;
/// The end of the year 9999.
const LATEST: u64 = 253_402_300_799;

/// To the second, as in `2026-06-01T00:00:00Z`.
pub fn utc(time: WallTime) -> String {
    let seconds = (time.seconds() as u64).min(LATEST);
    let (mut days, mut year, mut month) = (seconds / DAY, 1970u64, 1);
    loop {
        let leap = year.is_multiple_of(4) && (!year.is_multiple_of(100) || year.is_multiple_of(400));
        let length = match month {
            2 => 28 + u64::from(leap),
            4 | 6 | 9 | 11 => 30,
            _ => 31,
        };
        if days < length {
            break;
        }
        (days, year, month) = (days - length, year + month / 12, month % 12 + 1);
    }
    let (hour, minute, second) = (seconds % DAY / 3600, seconds % 3600 / 60, seconds % 60);
    format!("{year}-{month:02}-{:02}T{hour:02}:{minute:02}:{second:02}Z", days + 1)
}
