//! A terminal's verdict.

/// Worst first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, serde::Serialize)]
#[serde(rename_all = "lowercase")]
#[cfg_attr(test, derive(ts_rs::TS))]
pub enum Status {
    Fail,
    Unknown,
    Pass,
}

impl Status {
    pub fn name(self) -> &'static str {
        ["fail", "unknown", "pass"][self as usize]
    }

    /// `3 pass, 1 fail, 0 unknown`.
    pub fn tally(statuses: impl Iterator<Item = Status>) -> String {
        let mut counts = [0; 3];
        for status in statuses {
            counts[status as usize] += 1;
        }
        let [fail, unknown, pass] = counts;
        format!("{pass} pass, {fail} fail, {unknown} unknown")
    }
}
