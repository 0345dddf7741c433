//! New GlobalIds.

const DIGITS: &[u8; 64] = b"0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz_$";

/// A random (version 4) UUID in IFC's base 64.
pub fn fresh_global_id() -> String {
    global_id_from(fastrand::Rng::new().u128(..))
}

/// Marks the bits as a version 4 UUID and writes them.
pub(super) fn global_id_from(bits: u128) -> String {
    let uuid = bits & !(0xf << 76 | 0b11 << 62) | (4 << 76 | 0b10 << 62);
    (0..22).rev().map(|digit| char::from(DIGITS[(uuid >> (6 * digit)) as usize % 64])).collect()
}

#[cfg(test)]
mod tests {
    /// The expected text is IfcOpenShell's for the same UUID.
    #[test]
    fn a_uuid_is_compressed_as_other_tools_do() {
        assert_eq!(super::global_id_from(0x12345678_9abc_4def_8123_456789abcdef), "0ID5PuchnDxu4ZHMU9gytl");
    }
}
