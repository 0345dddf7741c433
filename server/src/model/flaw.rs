//! Why a number, a unit, a placement or a shape cannot be read, and the words for it.

/// What is wrong with an instance, or too much to evaluate.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Flaw {
    NumberOutOfRange,
    UnusableUnit,
    CircularUnit,
    SecondUnit,
    PlacedOutOfRange,
    CircularPlacement,
    PlacedByLatitude,
    ZeroDirection,
    AxisOfNoGrid,
    ParallelAxes,
    CurvedAxis,
    NotStraight,
    InconsistentSpline,
    IndexOutsidePointList,
    TooManyPoints,
    TooManyFaces,
    TooManyParts,
    TooManyPartsToMeasure,
    CurvedFaces,
    BodyOutOfRange,
    EnclosesNothing,
}

impl Flaw {
    pub(super) fn remedy(self) -> Option<&'static str> {
        (self == Flaw::SecondUnit).then_some("remove one")
    }

    /// Completes a sentence about the instance.
    pub fn words(self) -> &'static str {
        match self {
            Flaw::NumberOutOfRange => "holds a number that is out of range",
            Flaw::UnusableUnit => "is a unit with no usable size",
            Flaw::CircularUnit => "is a unit that is defined by itself",
            Flaw::SecondUnit => "is the project's second unit for one quantity",
            Flaw::PlacedOutOfRange => "is placed out of range",
            Flaw::CircularPlacement => "is placed relative to itself",
            Flaw::PlacedByLatitude => "places the file by latitude and longitude",
            Flaw::ZeroDirection => "is a direction of zero length",
            Flaw::AxisOfNoGrid => "is an axis of no grid",
            Flaw::ParallelAxes => "is a crossing of parallel axes",
            Flaw::CurvedAxis => "is a curved axis, which is not evaluated",
            Flaw::NotStraight => "is not straight",
            Flaw::InconsistentSpline => "is a spline whose degree, points and knots do not agree",
            Flaw::IndexOutsidePointList => "has an index outside its point list",
            Flaw::TooManyPoints => "has too many points",
            Flaw::TooManyFaces => "has too many faces",
            Flaw::TooManyParts => "has a body that contains itself or has too many parts",
            Flaw::TooManyPartsToMeasure => "has a body with too many parts to measure",
            Flaw::CurvedFaces => "has curved faces that are not evaluated",
            Flaw::BodyOutOfRange => "has a body that is out of range",
            Flaw::EnclosesNothing => "has a body that encloses nothing",
        }
    }
}

/// What a product can be without, other than an attribute.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Part {
    Body,
    RectangularBody,
    RoundProfile,
    CentreLine,
    Topology,
    Floor,
    PipeSize,
    PipeBeside,
    DuctBeside,
    EntryPort,
    SecondPort,
}

impl Part {
    /// Follows "has no".
    pub fn words(self) -> &'static str {
        match self {
            Part::Body => "body",
            Part::RectangularBody => "rectangular body",
            Part::RoundProfile => "round profile",
            Part::CentreLine => "centre line",
            Part::Topology => "topology",
            Part::Floor => "floor",
            Part::PipeSize => "size",
            Part::PipeBeside => "pipe beside it to take its size from",
            Part::DuctBeside => "duct beside it to take its size from",
            Part::EntryPort => "port for the supply to enter by",
            Part::SecondPort => "second port or centre line to take its length from",
        }
    }

    pub(super) fn explanation(self) -> Option<&'static str> {
        let sizes = "neither a round profile nor an InnerDiameter, OuterDiameter or NominalDiameter property";
        (self == Part::PipeSize).then_some(sizes)
    }
}
