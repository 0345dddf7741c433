//! Writes STEP instances, one on each line.

use glam::DVec3;
use std::collections::HashMap;
use std::fmt::Write;

pub const GLOBAL_ID_DIGITS: &[u8; 64] = b"0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz_$";

#[derive(Default)]
pub struct Writer {
    pub data: String,
    /// The owner history that rooted instances name.
    pub history: u32,
    /// Keeps the GlobalIds of one file apart from those of another.
    pub series: u32,
    last_id: u32,
    shared: HashMap<String, u32>,
}

impl Writer {
    pub fn add(&mut self, record: impl AsRef<str>) -> u32 {
        self.last_id += 1;
        _ = writeln!(self.data, "#{}={};", self.last_id, record.as_ref());
        self.last_id
    }

    /// Writes a record only the first time.
    pub fn shared(&mut self, record: String) -> u32 {
        if let Some(&id) = self.shared.get(&record) {
            return id;
        }
        let id = self.add(&record);
        self.shared.insert(record, id);
        id
    }

    /// `rest` is the arguments after the GlobalId and the owner history.
    pub fn rooted(&mut self, class: &str, rest: impl AsRef<str>) -> u32 {
        // An odd factor maps distinct ids to distinct numbers.
        let bits = (u128::from(self.series) << 32 | u128::from(self.last_id + 1))
            .wrapping_mul(0x9e37_79b9_7f4a_7c15_f39c_c060_5ced_c835);
        let global_id: String =
            (0..22).rev().map(|digit| char::from(GLOBAL_ID_DIGITS[(bits >> (6 * digit)) as usize % 64])).collect();
        self.add(format!("{class}('{global_id}',#{},{})", self.history, rest.as_ref()))
    }

    pub fn direction(&mut self, direction: DVec3) -> u32 {
        self.shared(format!("IFCDIRECTION({})", triple(direction)))
    }

    pub fn comment(&mut self, text: &str) {
        _ = writeln!(self.data, "\n/* {text} */");
    }
}

pub fn real(number: f64) -> String {
    let digits = format!("{:.9}", number);
    digits.trim_end_matches('0').replace("-0.", if number.abs() < 5e-10 { "0." } else { "-0." })
}

pub fn triple(vector: DVec3) -> String {
    format!("({})", vector.to_array().map(real).join(","))
}

pub fn references(ids: &[u32]) -> String {
    format!("({})", ids.iter().map(|id| format!("#{id}")).collect::<Vec<_>>().join(","))
}
