//! What is assumed where the model and the settings are silent, and the words for it.

use std::cmp::Ordering;
use std::fmt;

macro_rules! assumptions {
    ($($name:ident => $sentence:literal;)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Assumption {
            $($name,)*
            /// A table's default, in that table's words.
            Default(&'static str),
        }

        impl Assumption {
            pub fn sentence(self) -> &'static str {
                match self {
                    $(Assumption::$name => $sentence,)*
                    Assumption::Default(sentence) => sentence,
                }
            }
        }
    };
}

// What stands in brackets is the setting that replaces the assumption.
assumptions! {
    // Values in the model
    // A figure with this one is too doubtful for a verdict.
    LooksLikeFeet => "a bare number that looks like Revit's internal unit is in the file's unit (bare_numbers)";
    RangeEnd => "a range with no set point stands for its less kind end";
    OneEndedRange => "a range that has only one end stands for that end";
    SeveralValues => "of several values that an element states for one thing, the less kind counts";
    BareNumber => "a number with no measure type is in the file's unit";
    Cv => "a FlowCoefficient in a model in feet or inches is Cv";
    Kv => "a FlowCoefficient in a metric model is Kv";
    NominalIsOuter => "NominalDiameter is the outer diameter";
    SquareMillimetres => "a conductor's section that would be too large in the file's unit is in mm²";
    Metres => "lengths are in metres, since the file gives no length unit";
    // Any discipline
    Recognised => "an element whose class or type says too little is what its name and its ports show it to be";
    InferredFitting => "a fitting with no type is what its ports make it look like";
    InferredLinks => "elements that meet are joined, by inferred links that the file does not declare";
    FreeGap => "the gap between two linked ports that are far apart costs nothing";
    StraightFlexible => "a flexible segment with no centre line runs straight between its ports";
    FreeSideBranch => "a segment with a branch in its side carries all its flow to each outlet, and the branch costs nothing";
    // Pipes, fittings and devices
    MaterialInName => "a pipe that states no material is of the one in its name (water.material)";
    CopperTube => "a pipe of an inch size that names no known material is copper tube of type L (water.material)";
    Pvc => "a pipe that names no known material is PVC (water.material)";
    NominalInchSize => "a pipe that is drawn at a nominal inch size has the outside and the bore of that size (water.families)";
    InterpolatedBore => "a size that the table lacks has a bore between its neighbours'";
    FittingByBore => "a fitting is looked up by bore where the outer diameter is not known";
    LikeValve => "a valve with no figure of its own loses what one like it does";
    ReducerAsCoupling => "a reducer with no pipe after it counts as a coupling";
    // Water
    Dwelling => "the building is a dwelling (water.building)";
    DrawsLikeBath => "a USERDEFINED terminal that no entry names draws what a bath does (water.named_weights)";
    TankFilling => "a tank is filled at the peak flow of all that it feeds (its weight in water.elements)";
    LevelAtOutlet => "the tank has no body that can be read, so the water stands at its outlet port";
    BottomAtOutlet => "the tank has no body that can be read, so its outlet port is its bottom";
    IdleCirculation => "a circulation pump passes nothing at the peak draw";
    GuessedInlet => "the supply arrives at the likeliest open end of each subnetwork, which may be a break (supply_kpa in water.elements)";
    // Air, heating and drainage
    FreeAirTerminal => "an air terminal that states no pressure drop costs nothing (loss_pa in air.elements)";
    FreeHeatingDevice => "a consumer or heat source that states no pressure drop costs nothing (loss_kpa in heating.elements)";
    CircuitMaterialInName => "a circuit's pipe that states no material is of the one in its name (water.families)";
    Steel => "a circuit's pipe that names no known material is steel (water.families)";
    OtherMain => "a circuit that enters the model at an open main leaves it at the open end of its other side";
    OutfallAtOpenEnd => "the outfall is the lowest open end of each subnetwork, which may be a break (source in drainage.elements)";
    DrainBore => "a drain that gives no bore has one of 96% of its outside";
    // Power
    UsualVoltage => "a load that states no voltage has 230 V, or 400 V between three phases (power.voltage_v)";
    MiddleVoltage => "a range of voltages stands for its middle";
    ThreePoles => "a load with a NumberOfPoles of 3 may be three-phase, or have a line, a neutral and an earth";
    UnityLight => "a light that states no PowerFactor has one of 1, and must also pass with 0.8 (power.power_factor)";
    EvenlyShared => "single-phase loads that name no line are shared evenly among a cable's lines (line in power.elements)";
}

impl Assumption {
    /// It picks one of the values that the model states.
    pub fn is_choice(self) -> bool {
        matches!(self, Assumption::RangeEnd | Assumption::SeveralValues)
    }
}

/// Reports list assumptions alphabetically.
impl Ord for Assumption {
    fn cmp(&self, other: &Assumption) -> Ordering {
        self.sentence().cmp(other.sentence())
    }
}

impl PartialOrd for Assumption {
    fn partial_cmp(&self, other: &Assumption) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl fmt::Display for Assumption {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.sentence())
    }
}

impl serde::Serialize for Assumption {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self.sentence())
    }
}
