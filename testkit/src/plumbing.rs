//! Lays out a network of pipes, ducts or cables piece by piece, and writes it as valid IFC.

use crate::writer::{Writer, real, references, triple};
use glam::DVec3;
use std::collections::BTreeMap;

/// From the centre of a fitting or valve to each of its ports, in metres.
pub const LEG: f64 = 0.05;

#[derive(Clone, Copy, PartialEq)]
pub enum Schema {
    Ifc2x3,
    Ifc4,
    Ifc4x3,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Unit {
    Metre,
    Millimetre,
    Foot,
}

/// An outlet that is not yet connected. Positions are in metres whatever the file's unit.
#[derive(Clone, Copy)]
pub struct End {
    pub element: u32,
    pub port: u32,
    pub at: DVec3,
    pub heading: DVec3,
    /// The outer diameter of the pipes that follow.
    pub mm: f64,
}

impl End {
    pub fn sized(self, mm: f64) -> End {
        End { mm, ..self }
    }

    /// As another file sees it: what starts here has an open inlet.
    pub fn handed_over(self) -> End {
        End { port: 0, ..self }
    }
}

/// What sets one file of a building apart from the others.
#[derive(Clone, Copy)]
pub struct Discipline {
    /// Different in each file.
    pub series: u32,
    /// The name of its system, and an IfcDistributionSystemEnum.
    pub system: (&'static str, &'static str),
    /// Where the building stands in the file's world coordinates, and how many degrees it is turned there.
    pub building: (DVec3, f64),
    /// The same for the world's origin on the map.
    pub map: Option<(DVec3, f64)>,
}

pub struct Plumbing {
    pub(crate) out: Writer,
    pub(crate) schema: Schema,
    pub(crate) metres_per_unit: f64,
    name: String,
    discipline: Discipline,
    /// What is laid from now on flows towards where it is laid from.
    pub is_reversed: bool,
    pub(crate) body_context: u32,
    building: (u32, u32),
    /// Each with its elevation, its placement and its elements.
    pub(crate) storeys: Vec<(u32, f64, u32, Vec<u32>)>,
    /// By class and PredefinedType, with their occurrences.
    types: BTreeMap<(String, String), (u32, Vec<u32>)>,
    elements: Vec<u32>,
}

/// What to place: a class without `IFC`, its PredefinedType and its name.
struct Kind<'a>(&'a str, &'a str, &'a str);

/// A cylinder from the element's origin.
struct Body {
    axis: DVec3,
    length: f64,
    diameter: f64,
}

impl Plumbing {
    /// `storeys` are names and elevations, from the bottom up.
    pub fn new(name: &str, schema: Schema, unit: Unit, storeys: &[(&str, f64)]) -> Plumbing {
        let system = (if schema == Schema::Ifc2x3 { "Domestic cold water" } else { "Cold water" }, "DOMESTICCOLDWATER");
        let discipline = Discipline { series: 0, system, building: (DVec3::ZERO, 0.0), map: None };
        Plumbing::of_discipline(name, schema, unit, storeys, discipline)
    }

    pub fn of_discipline(
        name: &str,
        schema: Schema,
        unit: Unit,
        storeys: &[(&str, f64)],
        discipline: Discipline,
    ) -> Plumbing {
        let mut out = Writer::default();
        out.series = discipline.series;
        let organisation = out.add("IFCORGANIZATION($,'ifc-plumb',$,$,$)");
        let person = out.add("IFCPERSON('generator','Generator',$,$,$,$,$,$)");
        let user = out.add(format!("IFCPERSONANDORGANIZATION(#{person},#{organisation},$)"));
        let application =
            out.add(format!("IFCAPPLICATION(#{organisation},'1','ifc-plumb model generator','ifc-plumb')"));
        out.history = out.add(format!("IFCOWNERHISTORY(#{user},#{application},$,.NOCHANGE.,$,$,$,1767225600)"));
        let (length, metres_per_unit) = length_unit(&mut out, unit);
        let angle = out.add("IFCSIUNIT(*,.PLANEANGLEUNIT.,$,.RADIAN.)");
        let units = out.add(format!("IFCUNITASSIGNMENT((#{length},#{angle}))"));
        let mut plumbing = Plumbing {
            out,
            schema,
            metres_per_unit,
            name: name.into(),
            discipline,
            is_reversed: false,
            body_context: 0,
            building: (0, 0),
            storeys: Vec::new(),
            types: BTreeMap::new(),
            elements: Vec::new(),
        };
        plumbing.spatial_structure(units, storeys);
        plumbing
    }

    pub fn comment(&mut self, text: &str) {
        self.out.comment(text);
    }

    /// A tank whose bottom is at `at`, with its outlet there, pointing down.
    pub fn tank(&mut self, at: DVec3, mm: f64) -> End {
        let body = Body { axis: DVec3::Z, length: 0.8, diameter: 1.2 };
        self.place(
            Kind("TANK", if self.schema == Schema::Ifc2x3 { "PREFORMED" } else { "STORAGE" }, "Cold water tank"),
            at,
            body,
            None,
            &[(at, DVec3::NEG_Z)],
            mm,
        )
        .1[0]
    }

    pub fn pipe(&mut self, from: End, length: f64) -> End {
        let body = Body { axis: from.heading, length, diameter: from.mm / 1000.0 };
        let (conduit, [predefined, name]) = self.conduit();
        self.place(
            Kind(&format!("{conduit}SEGMENT"), predefined, &format!("{name} {} mm", from.mm)),
            from.at,
            body,
            Some(from),
            &[(from.at + from.heading * length, from.heading)],
            from.mm,
        )
        .1[0]
    }

    pub fn bend(&mut self, from: End, heading: DVec3) -> End {
        self.fitting(Kind(&format!("{}FITTING", self.conduit().0), "BEND", "Elbow"), from, &[heading.normalize()])[0]
    }

    /// The run, then the branch.
    pub fn tee(&mut self, from: End, branch: DVec3) -> (End, End) {
        let class = format!("{}FITTING", self.conduit().0);
        let ends = self.fitting(Kind(&class, "JUNCTION", "Tee"), from, &[from.heading, branch.normalize()]);
        (ends[0], ends[1])
    }

    /// Anything with one inlet and one outlet in line, such as a `VALVE`, a `PUMP` or a `BUILDINGELEMENTPROXY`.
    pub fn in_line(&mut self, from: End, class: &str, predefined: &str, name: &str) -> End {
        self.fitting(Kind(class, predefined, name), from, &[from.heading])[0]
    }

    pub fn cap(&mut self, from: End) {
        self.fitting(Kind("PIPEFITTING", "USERDEFINED", "Cap"), from, &[]);
    }

    pub fn terminal(&mut self, from: End, predefined: &str, name: &str) -> u32 {
        let body = Body { axis: from.heading, length: 0.2, diameter: 0.2 };
        self.place(Kind("SANITARYTERMINAL", predefined, name), from.at, body, Some(from), &[], from.mm).0
    }

    /// Anything with one inlet, and outlets at these offsets from it with these headings.
    pub fn device(&mut self, from: End, kind: [&str; 3], outlets: &[(DVec3, DVec3)]) -> Vec<End> {
        let outlets: Vec<_> = outlets.iter().map(|&(offset, heading)| (from.at + offset, heading)).collect();
        let body = Body { axis: from.heading, length: 0.4, diameter: 0.4 };
        self.place(Kind(kind[0], kind[1], kind[2]), from.at, body, Some(from), &outlets, from.mm).1
    }

    /// Anything with no inlet, and outlets at these offsets with these headings.
    pub fn plant(&mut self, at: DVec3, kind: [&str; 3], outlets: &[(DVec3, DVec3)], mm: f64) -> Vec<End> {
        let outlets: Vec<_> = outlets.iter().map(|&(offset, heading)| (at + offset, heading)).collect();
        let body = Body { axis: DVec3::Z, length: 0.6, diameter: 0.6 };
        self.place(Kind(kind[0], kind[1], kind[2]), at, body, None, &outlets, mm).1
    }

    /// Gives the element that was laid last a property set. A value after `..` is the upper bound of a range.
    pub fn state(&mut self, set: &str, properties: &[(&str, &str)]) {
        let mut write = |&(name, value): &(&str, &str)| match value.strip_prefix("..") {
            Some(upper) => self.out.add(format!("IFCPROPERTYBOUNDEDVALUE('{name}',$,{upper},$,$,$)")),
            None => self.out.add(format!("IFCPROPERTYSINGLEVALUE('{name}',$,{value},$)")),
        };
        let members: Vec<u32> = properties.iter().map(&mut write).collect();
        let set = self.out.rooted("IFCPROPERTYSET", format!("'{set}',$,{}", references(&members)));
        let last = &self.elements[self.elements.len() - 1..];
        self.out.rooted("IFCRELDEFINESBYPROPERTIES", format!("$,$,{},#{set}", references(last)));
    }

    /// What its system runs in, and the PredefinedType and the name of a segment.
    fn conduit(&self) -> (&'static str, [&'static str; 2]) {
        match self.discipline.system.1 {
            "VENTILATION" => ("DUCT", ["RIGIDSEGMENT", "Duct"]),
            "ELECTRICAL" => ("CABLE", ["CONDUCTORSEGMENT", "Cable"]),
            "HEATING" => ("PIPE", ["RIGIDSEGMENT", "Steel pipe"]),
            _ => ("PIPE", ["RIGIDSEGMENT", "PVC pipe"]),
        }
    }

    /// A terminal with a cold and a hot inlet.
    pub fn mixer(&mut self, [cold, hot]: [End; 2], predefined: &str, name: &str) {
        let body = Body { axis: cold.heading, length: 0.2, diameter: 0.2 };
        let inlet = self
            .place(
                Kind("SANITARYTERMINAL", predefined, name),
                cold.at,
                body,
                Some(cold),
                &[(hot.at, hot.heading)],
                cold.mm,
            )
            .1[0];
        self.turn_into_inlet(inlet);
        self.connect(hot.port, inlet.port);
    }

    /// A tank like [`Plumbing::tank`] that `from` fills.
    pub fn filled_tank(&mut self, from: End, at: DVec3) -> End {
        let body = Body { axis: DVec3::Z, length: 0.8, diameter: 1.2 };
        self.place(Kind("TANK", "STORAGE", "Filled tank"), at, body, Some(from), &[(at, DVec3::NEG_Z)], from.mm).1[0]
    }

    /// A pipe whose first end is open, as where a street main arrives.
    pub fn service_pipe(&mut self, at: DVec3, heading: DVec3, length: f64, mm: f64) -> End {
        let body = Body { axis: heading, length, diameter: mm / 1000.0 };
        let ends = self
            .place(
                Kind("PIPESEGMENT", "RIGIDSEGMENT", "Service pipe"),
                at,
                body,
                None,
                &[(at, heading), (at + heading * length, heading)],
                mm,
            )
            .1;
        self.turn_into_inlet(ends[0]);
        ends[1]
    }

    pub fn turn_into_inlet(&mut self, end: End) {
        let start = self.out.data.rfind(&format!("#{}=", end.port)).expect("the port has been written");
        let rest = self.out.data.split_off(start).replacen(".SOURCE.", ".SINK.", 1);
        self.out.data += &rest;
    }

    pub fn connect(&mut self, a: u32, b: u32) -> u32 {
        self.out.rooted("IFCRELCONNECTSPORTS", format!("$,$,#{a},#{b},$"))
    }

    pub fn finish(mut self) -> String {
        self.comment("Types, storeys and the system");
        for (type_object, occurrences) in self.types.values() {
            self.out.rooted("IFCRELDEFINESBYTYPE", format!("$,$,{},#{type_object}", references(occurrences)));
        }
        for (storey, _, _, elements) in self.storeys.iter().filter(|storey| !storey.3.is_empty()) {
            self.out.rooted("IFCRELCONTAINEDINSPATIALSTRUCTURE", format!("$,$,{},#{storey}", references(elements)));
        }
        if !self.elements.is_empty() {
            let (name, kind) = self.discipline.system;
            let system = match self.schema {
                Schema::Ifc2x3 => self.out.rooted("IFCSYSTEM", format!("'{name}',$,$")),
                _ => self.out.rooted("IFCDISTRIBUTIONSYSTEM", format!("'{name}',$,$,$,.{kind}.")),
            };
            self.out.rooted("IFCRELASSIGNSTOGROUP", format!("$,$,{},$,#{system}", references(&self.elements)));
        }
        let schema = ["IFC2X3", "IFC4", "IFC4X3_ADD2"][self.schema as usize];
        format!(
            "ISO-10303-21;\nHEADER;\nFILE_DESCRIPTION(('ViewDefinition [ReferenceView]'),'2;1');\n\
             FILE_NAME('{}','2026-01-01T00:00:00',(''),('ifc-plumb'),'ifc-plumb','ifc-plumb model generator','');\n\
             FILE_SCHEMA(('{schema}'));\nENDSEC;\nDATA;\n{}ENDSEC;\nEND-ISO-10303-21;\n",
            self.name, self.out.data
        )
    }

    fn spatial_structure(&mut self, units: u32, storeys: &[(&str, f64)]) {
        let world = self.axes(DVec3::ZERO, None);
        let context = self.out.add(format!("IFCGEOMETRICREPRESENTATIONCONTEXT($,'Model',3,1.E-05,#{world},$)"));
        self.body_context = self
            .out
            .add(format!("IFCGEOMETRICREPRESENTATIONSUBCONTEXT('Body','Model',*,*,*,*,#{context},$,.MODEL_VIEW.,$)"));
        let project = self.out.rooted("IFCPROJECT", format!("'{}',$,$,$,$,(#{context}),#{units}", self.name));
        if let Some((DVec3 { x, y, z }, degrees)) = self.discipline.map {
            let metre = self.out.add("IFCSIUNIT(*,.LENGTHUNIT.,$,.METRE.)");
            let system = self.out.add(format!("IFCPROJECTEDCRS('EPSG:25832',$,$,$,$,$,#{metre})"));
            let (sine, cosine) = degrees.to_radians().sin_cos();
            let terms = [x, y, z, cosine, sine, self.metres_per_unit].map(real).join(",");
            self.out.add(format!("IFCMAPCONVERSION(#{context},#{system},{terms})"));
        }
        let axes = match self.discipline.building {
            (DVec3::ZERO, 0.0) => world,
            (at, degrees) => {
                let point = self.out.add(format!("IFCCARTESIANPOINT({})", triple(at / self.metres_per_unit)));
                let [z, x] = [DVec3::Z, DVec3::X.rotate_z(degrees.to_radians())].map(|axis| self.out.direction(axis));
                self.out.add(format!("IFCAXIS2PLACEMENT3D(#{point},#{z},#{x})"))
            }
        };
        let placement = self.out.add(format!("IFCLOCALPLACEMENT($,#{axes})"));
        self.building = (
            self.out.rooted("IFCBUILDING", format!("'{}',$,$,#{placement},$,$,.ELEMENT.,$,$,$", self.name)),
            placement,
        );
        self.out.rooted("IFCRELAGGREGATES", format!("$,$,#{project},(#{})", self.building.0));
        for &(name, elevation) in storeys {
            let placement = self.placement(self.building.1, DVec3::Z * elevation, None);
            let storey = self.out.rooted("IFCBUILDINGSTOREY", format!("'{name}',$,$,#{placement},$,$,.ELEMENT.,$"));
            self.storeys.push((storey, elevation, placement, Vec::new()));
        }
        let ids: Vec<u32> = self.storeys.iter().map(|storey| storey.0).collect();
        self.out.rooted("IFCRELAGGREGATES", format!("$,$,#{},{}", self.building.0, references(&ids)));
    }

    fn fitting(&mut self, kind: Kind, from: End, headings: &[DVec3]) -> Vec<End> {
        let centre = from.at + from.heading * LEG;
        let outlets: Vec<_> = headings.iter().map(|&heading| (centre + heading * LEG, heading)).collect();
        let body = Body { axis: from.heading, length: 2.0 * LEG, diameter: (from.mm + 10.0) / 1000.0 };
        self.place(kind, from.at, body, Some(from), &outlets, from.mm).1
    }

    /// Writes an element with its body, its inlet linked to `from`, and its outlets.
    fn place(
        &mut self,
        kind: Kind,
        at: DVec3,
        body: Body,
        from: Option<End>,
        outlets: &[(DVec3, DVec3)],
        mm: f64,
    ) -> (u32, Vec<End>) {
        let level = self.storeys.iter().rposition(|storey| storey.1 <= at.z).unwrap_or(0);
        let type_object = self.type_object(&kind);
        let placement = self.placement(self.storeys[level].2, at - DVec3::Z * self.storeys[level].1, None);
        let shape = self.shape(&body);
        let (Kind(class, _, name), tag) = (kind, 1001 + self.elements.len());
        let arguments = format!("'{name}',$,$,#{placement},#{shape},'{tag}'");
        let element = match (self.schema, class) {
            (Schema::Ifc2x3, "TANK") => self.out.rooted("IFCFLOWSTORAGEDEVICE", arguments),
            (Schema::Ifc2x3, "PIPESEGMENT") => self.out.rooted("IFCFLOWSEGMENT", arguments),
            (Schema::Ifc2x3, "PIPEFITTING") => self.out.rooted("IFCFLOWFITTING", arguments),
            (Schema::Ifc2x3, "BOILER") => self.out.rooted("IFCENERGYCONVERSIONDEVICE", arguments),
            (Schema::Ifc2x3, "VALVE") => self.out.rooted("IFCFLOWCONTROLLER", arguments),
            (Schema::Ifc2x3, "SANITARYTERMINAL") => self.out.rooted("IFCFLOWTERMINAL", arguments),
            _ => self.out.rooted(&format!("IFC{class}"), arguments + ",$"),
        };
        type_object
            .and_then(|key| self.types.get_mut(&key))
            .into_iter()
            .for_each(|(_, occurrences)| occurrences.push(element));
        self.storeys[level].3.push(element);
        self.elements.push(element);
        let inlet = from.map(|from| self.port(placement, from.at - at, from.heading, "SINK"));
        let ends: Vec<End> = outlets
            .iter()
            .map(|&(position, heading)| End {
                element,
                port: self.port(placement, position - at, heading, "SOURCE"),
                at: position,
                heading,
                mm,
            })
            .collect();
        let ports: Vec<u32> = inlet.into_iter().chain(ends.iter().map(|end| end.port)).collect();
        if self.schema == Schema::Ifc2x3 {
            ports
                .iter()
                .for_each(|port| _ = self.out.rooted("IFCRELCONNECTSPORTTOELEMENT", format!("$,$,#{port},#{element}")));
        } else {
            self.out.rooted("IFCRELNESTS", format!("$,$,#{element},{}", references(&ports)));
        }
        from.filter(|from| from.port != 0).zip(inlet).map(|(from, inlet)| self.connect(from.port, inlet));
        (element, ends)
    }

    /// Written before its first occurrence. A proxy has none.
    fn type_object(&mut self, &Kind(class, predefined, name): &Kind) -> Option<(String, String)> {
        let key = (class != "BUILDINGELEMENTPROXY").then(|| (class.to_string(), predefined.to_string()))?;
        if !self.types.contains_key(&key) {
            let element_type = if predefined == "USERDEFINED" { format!("'{name}'") } else { "$".into() };
            let name = if class.ends_with("SEGMENT") { self.conduit().1[1] } else { name };
            let id = self
                .out
                .rooted(&format!("IFC{class}TYPE"), format!("'{name}',$,$,$,$,$,{element_type},.{predefined}."));
            self.types.insert(key.clone(), (id, Vec::new()));
        }
        Some(key)
    }

    fn port(&mut self, owner: u32, offset: DVec3, flow: DVec3, direction: &str) -> u32 {
        let placement = self.placement(owner, offset, Some(if self.is_reversed { -flow } else { flow }));
        let direction = if (direction == "SINK") != self.is_reversed { "SINK" } else { "SOURCE" };
        let name = if direction == "SINK" { "In" } else { "Out" };
        let types = if self.schema == Schema::Ifc2x3 {
            "".into()
        } else {
            format!(",.{}.,.{}.", self.conduit().0, self.discipline.system.1)
        };
        self.out.rooted("IFCDISTRIBUTIONPORT", format!("'{name}',$,$,#{placement},$,.{direction}.{types}"))
    }

    fn shape(&mut self, body: &Body) -> u32 {
        let origin = self.out.shared("IFCCARTESIANPOINT((0.,0.))".into());
        let centre = self.out.shared(format!("IFCAXIS2PLACEMENT2D(#{origin},$)"));
        let profile = self.out.shared(format!(
            "IFCCIRCLEPROFILEDEF(.AREA.,$,#{centre},{})",
            real(body.diameter / 2.0 / self.metres_per_unit)
        ));
        let (position, up) = (self.axes(DVec3::ZERO, Some(body.axis)), self.out.direction(DVec3::Z));
        let solid = self.out.add(format!(
            "IFCEXTRUDEDAREASOLID(#{profile},#{position},#{up},{})",
            real(body.length / self.metres_per_unit)
        ));
        let representation =
            self.out.add(format!("IFCSHAPEREPRESENTATION(#{},'Body','SweptSolid',(#{solid}))", self.body_context));
        self.out.add(format!("IFCPRODUCTDEFINITIONSHAPE($,$,(#{representation}))"))
    }

    pub(crate) fn placement(&mut self, parent: u32, offset: DVec3, z: Option<DVec3>) -> u32 {
        let axes = self.axes(offset, z);
        self.out.add(format!("IFCLOCALPLACEMENT(#{parent},#{axes})"))
    }

    /// Axes at the origin are shared. Any other point is its own, so that moving it moves one thing.
    fn axes(&mut self, at: DVec3, z: Option<DVec3>) -> u32 {
        let write = |out: &mut Writer, record| if at == DVec3::ZERO { out.shared(record) } else { out.add(record) };
        let point = write(&mut self.out, format!("IFCCARTESIANPOINT({})", triple(at / self.metres_per_unit)));
        let directions = z.map_or("$,$".into(), |z| {
            format!("#{},#{}", self.out.direction(z), self.out.direction(z.any_orthonormal_vector()))
        });
        write(&mut self.out, format!("IFCAXIS2PLACEMENT3D(#{point},{directions})"))
    }
}

fn length_unit(out: &mut Writer, unit: Unit) -> (u32, f64) {
    let si = out
        .add(format!("IFCSIUNIT(*,.LENGTHUNIT.,{},.METRE.)", if unit == Unit::Millimetre { ".MILLI." } else { "$" }));
    match unit {
        Unit::Metre => (si, 1.0),
        Unit::Millimetre => (si, 0.001),
        Unit::Foot => {
            let dimensions = out.add("IFCDIMENSIONALEXPONENTS(1,0,0,0,0,0,0)");
            let factor = out.add(format!("IFCMEASUREWITHUNIT(IFCLENGTHMEASURE(0.3048),#{si})"));
            (out.add(format!("IFCCONVERSIONBASEDUNIT(#{dimensions},.LENGTHUNIT.,'foot',#{factor})")), 0.3048)
        }
    }
}
