//! What keeps a calculation from a figure, and the words for it.

/// What an element lacks of one input, in the words of its discipline's table.
#[derive(Debug, serde::Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Advice {
    /// Completes a sentence about the element.
    pub problem: String,
    pub remedy: String,
}

/// Each is read once, so the entry of the table is what identifies it.
impl PartialEq for Advice {
    fn eq(&self, other: &Advice) -> bool {
        std::ptr::eq(self, other)
    }
}

macro_rules! obstacles {
    ($($name:ident => $problem:literal $(, $remedy:literal)?;)*) => {
        #[derive(Clone, Copy, Debug, PartialEq)]
        pub enum Obstacle {
            $($name,)*
        }

        impl Obstacle {
            /// What completes a sentence about the element, and what to do.
            pub(super) fn words(self) -> (&'static str, Option<&'static str>) {
                match self {
                    $(Obstacle::$name => ($problem, None$(.or(Some($remedy)))?),)*
                }
            }
        }
    };
}

obstacles! {
    // Water.
    ProxyDemand => "is a proxy, so how much it draws is not known",
        "name its fixture in water.families, or its weight in water.elements";
    UnknownFillingFlow => "is a tank that is being filled, at a flow that is not known";
    UnweightedType => "has a type for which water.weights gives no weight";
    UntypedFixture => "has no PredefinedType, so how much it draws is not known",
        "name its fixture in water.families, or its weight in water.elements";
    UnreachedInlet => "has an inlet that no source reaches";
    UndeclaredInlet => "is an inlet with no declared pressure";
    IsSource => "is a source";

    // Pipes, fittings and devices.
    NoBore => "has no known bore",
        "give it an InnerDiameter, or add its size and material to water.bores_mm";
    UnclearTurn => "has ports that do not show which way it turns";
    UnlistedFitting => "has a type or size for which no loss is known",
        "set water.equivalent_lengths_m, or its kv in water.elements";
    ProxyLoss => "is a proxy, so its loss is not known",
        "set its loss_kpa or kv in water.elements";
    UnsetReducer => "has no DownstreamPressure",
        "give it one, or its set_pressure_kpa in water.elements";
    UntypedValve => "has no standard PredefinedType, so its loss is not known",
        "give it one, or set its kv in water.elements";
    UnknownPumpHead => "adds a head that is not known",
        "set its pump_head_m in water.elements";
    UnratedDevice => "states no pressure loss",
        "set its loss_kpa or kv in water.elements";

    // Rings.
    InRing => "is in a ring, whose flows are not calculated";
    Divergence => "closes a ring whose flows do not converge";
    ReducerInRing => "reduces the pressure within a ring, which is not calculated";
    UndirectedPumpInRing => "is a pump in a ring, and needs a SINK and a SOURCE port to show which way it pumps";
    UnlistedJunctionSize => "has a size for which no loss is known";

    // Any discipline.
    NoPorts => "has no ports";
    NotConnected => "is connected to nothing that carries this service";
    DoubtfulUnit => "has a flow or pressure in a doubtful unit",
        "it has no measure type and looks like Revit's internal ft³/s or kg/(ft·s²), but is read in the file's units; set bare_numbers to \"revit\" or \"file\"";

    // Air, heating, drainage and power.
    SharedWithAnotherFan => "is shared with another fan, so its flow is not calculated";
    Bypass => "is the main of a circuit with a bypass between its supply and its return, and such a circuit is not calculated with any settings";
    InSeries => "is in series with another consumer, which is not calculated";
    NoPump => "has a circuit with no pump",
        "export one as IfcPump, or give it a pump_pressure_kpa in heating.elements";
    NoLevels => "has no fall",
        "its ports need an ObjectPlacement, which no setting can stand in for";
    EndsAtGap => "ends at a gap in the drain, and not at an outfall",
        "close the gap";
    FailsInWorstCase => "passes only on the kinder reading of what the loads leave open",
        "give each its ConductorFunction, PowerFactor and one voltage, or set its phases, line, power_factor or voltage_v in power.elements";
    LengthFromFarPorts => "has its length from its ports, and one of them is linked to a port far away",
        "give it a Length";
    WireWithoutLength => "is fed by a wire that is not drawn, and has no length",
        "set length_m for it in power.elements, or power.length_m";
    WireWithoutSection => "is fed by a wire that is not drawn, and has no section",
        "set section_mm2 for it in power.elements, or power.section_mm2";
}
