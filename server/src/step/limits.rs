//! The largest input that is read. docs/files.md states each of these.

/// Bytes of text. Offsets are 32 bits wide.
pub const TEXT_BYTES: u64 = 4_000_000_000;
/// How many times its packed size a zip may unpack to. IFC packs about 5 to 1.
pub const ZIP_RATIO: u64 = 200;
/// Below this many unpacked bytes, any ratio is accepted.
pub const ZIP_RATIO_FROM_BYTES: u64 = 64 << 20;
/// Brackets within brackets.
pub const NESTING: usize = 64;
/// The highest instance id.
pub const ID: u32 = u32::MAX - 1;
/// Files that make one building.
pub const FEDERATED_FILES: usize = 1000;
