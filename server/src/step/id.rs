//! The id of an instance within one text.

use super::limits;
use std::fmt;

/// The number in `#12`. It knows no file, so another file of a federation may have it too.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, serde::Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub struct StepId(u32);

impl StepId {
    pub const MIN: StepId = StepId(0);

    pub const fn new(number: u32) -> StepId {
        StepId(number)
    }

    /// Reads digits, passing over the separators of `4,512`. `None` past [`limits::ID`].
    pub fn from_digits(digits: &[u8]) -> Option<StepId> {
        let mut id = 0u64;
        for digit in digits.iter().filter(|byte| byte.is_ascii_digit()) {
            id = id * 10 + u64::from(digit - b'0');
            if id > u64::from(limits::ID) {
                return None;
            }
        }
        Some(StepId(id as u32))
    }

    pub fn number(self) -> u32 {
        self.0
    }
}

impl fmt::Display for StepId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "#{}", self.0)
    }
}

impl fmt::Debug for StepId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
