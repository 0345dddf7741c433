//! What the analysis of one network must know of the whole model.

#[derive(Clone, Copy, Default)]
pub struct Circumstances {
    /// The file gives no length unit.
    pub metres_are_assumed: bool,
    /// Some network has a tank or a declared main.
    pub has_water_source: bool,
    pub has_drainage: bool,
    /// The settings name one of the model's elements as an outfall.
    pub has_declared_outfall: bool,
    /// That of a file which the network is in, so no length or size can be trusted.
    pub length_unit_is_doubtful: bool,
}
