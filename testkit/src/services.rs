//! The examples of air, heating, drainage and power, each with its faults, and the parts that tests build others from.

use crate::plumbing::{Discipline, End, Plumbing, Schema, Unit};
use crate::writer::real;
use glam::DVec3;

const EAST: DVec3 = DVec3::X;
const NORTH: DVec3 = DVec3::Y;
const UP: DVec3 = DVec3::Z;

pub fn examples() -> [(&'static str, String); 4] {
    [
        ("ventilation.ifc", ventilation()),
        ("heating.ifc", heating()),
        ("drainage.ifc", drainage()),
        ("power.ifc", power()),
    ]
}

/// `system` is an IfcDistributionSystemEnum.
pub fn model(name: &'static str, system: &'static str, unit: Unit) -> Plumbing {
    let discipline = Discipline { series: 0, system: (name, system), building: (DVec3::ZERO, 0.0), map: None };
    Plumbing::of_discipline(name, Schema::Ifc4, unit, &[("Ground floor", 0.0), ("First floor", 3.0)], discipline)
}

impl Plumbing {
    pub fn fan(&mut self, pascals: Option<f64>, mm: f64) -> End {
        let end = self.plant(UP * 2.6, ["FAN", "CENTRIFUGALRADIAL", "Fan"], &[(EAST * 0.3, EAST)], mm)[0];
        pascals.into_iter().for_each(|pascals| self.fan_pressure(pascals));
        end
    }

    pub fn fan_pressure(&mut self, pascals: f64) {
        self.state(
            "Pset_FanTypeCommon",
            &[("NominalTotalPressure", &format!("IFCPRESSUREMEASURE({})", real(pascals)))],
        );
    }

    pub fn diffuser(&mut self, from: End, name: &str, litres: Option<f64>) {
        self.device(from, ["AIRTERMINAL", "DIFFUSER", name], &[]);
        litres.into_iter().for_each(|litres| self.flow("Pset_AirTerminalOccurrence", "AirFlowRate", litres));
    }

    pub fn flow(&mut self, set: &str, name: &str, litres: f64) {
        self.state(set, &[(name, &format!("IFCVOLUMETRICFLOWRATEMEASURE({})", real(litres / 1000.0)))]);
    }

    /// Its flow and its return, which lies 0.2 m lower. Both are laid away from it.
    pub fn boiler(&mut self, mm: f64) -> [End; 2] {
        let outlets = [(EAST * 0.3 + UP * 0.2, EAST), (EAST * 0.3, EAST)];
        let ends = self.plant(UP * 0.2, ["BOILER", "WATER", "Boiler"], &outlets, mm);
        self.turn_into_inlet(ends[1]);
        [ends[0], ends[1]]
    }

    /// Lays the same on the flow and on the return.
    pub fn both<T>(&mut self, [flow, back]: [End; 2], lay: impl Fn(&mut Plumbing, End) -> T) -> [T; 2] {
        let flow = lay(self, flow);
        self.is_reversed = true;
        let back = lay(self, back);
        self.is_reversed = false;
        [flow, back]
    }

    /// With a pipe of the same length on the return.
    pub fn pump(&mut self, [flow, back]: [End; 2], pascals: f64) -> [End; 2] {
        let flow = self.in_line(flow, "PUMP", "CIRCULATOR", "Pump");
        self.state(
            "Pset_PumpTypeCommon",
            &[("FlowResistanceRange", &format!("..IFCPRESSUREMEASURE({})", real(pascals)))],
        );
        self.is_reversed = true;
        let back = self.pipe(back, 2.0 * crate::plumbing::LEG);
        self.is_reversed = false;
        [flow, back]
    }

    pub fn radiator(&mut self, [flow, back]: [End; 2], name: &str, litres: f64) {
        let outlet = self.device(flow, ["SPACEHEATER", "RADIATOR", name], &[(back.at - flow.at, -back.heading)])[0];
        self.flow("Design", "VolumetricFlowRate", litres);
        self.connect(outlet.port, back.port);
    }

    /// A chamber, from which the drains are laid upstream, rising by `fall` per cent.
    pub fn outfall(&mut self, fall: f64, mm: f64) -> End {
        self.is_reversed = true;
        let kind = ["DISTRIBUTIONCHAMBERELEMENT", "MANHOLE", "Manhole"];
        self.plant(UP * -0.8, kind, &[(EAST * 0.3, rising(EAST, fall))], mm)[0]
    }

    pub fn board(&mut self, ways: usize) -> Vec<End> {
        let outlets: Vec<_> = (0..ways).map(|way| (EAST * 0.3 + NORTH * 0.5 * way as f64, EAST)).collect();
        self.plant(UP * 1.5, ["ELECTRICDISTRIBUTIONBOARD", "DISTRIBUTIONBOARD", "Board"], &outlets, 10.0)
    }

    pub fn cable(&mut self, from: End, length: f64, mm2: f64) -> End {
        let end = self.pipe(from, length);
        let area = format!("IFCAREAMEASURE({})", real(mm2 / 1e6));
        self.state("Pset_CableSegmentTypeConductorSegment", &[("CrossSectionalArea", &area)]);
        end
    }

    /// At 230 V. With `passes_on`, it has an outlet for the next.
    pub fn load(&mut self, from: End, kind: [&str; 3], amperes: f64, passes_on: bool) -> Option<End> {
        let onward = [(from.heading * 0.1, from.heading)];
        let end = self.device(from, kind, &onward[..passes_on.into()]).pop();
        let current = format!("..IFCELECTRICCURRENTMEASURE({})", real(amperes));
        self.state(
            "Pset_ElectricalDeviceCommon",
            &[("RatedCurrent", &current), ("RatedVoltage", "..IFCELECTRICVOLTAGEMEASURE(230.)")],
        );
        end
    }
}

pub fn rising(heading: DVec3, percent: f64) -> DVec3 {
    (heading + UP * percent / 100.0).normalize()
}

fn ventilation() -> String {
    let mut air = model("Supply air", "VENTILATION", Unit::Metre);
    let end = air.fan(Some(90.0), 250.0);
    let end = air.pipe(end, 1.0);
    let end = air.in_line(end, "FILTER", "AIRPARTICLEFILTER", "Filter");
    air.state("Pset_FilterTypeCommon", &[("NominalPressureDrop", "IFCPRESSUREMEASURE(40.)")]);
    let mut main = air.pipe(end, 4.0);
    for (name, litres) in [("Reception", 40.0), ("Office", 60.0)] {
        air.comment(name);
        let (run, branch) = air.tee(main, NORTH);
        let branch = air.pipe(branch.sized(160.0), 2.5);
        air.diffuser(branch, name, Some(litres));
        main = air.pipe(run, 4.0);
    }
    air.comment("Fault: the duct to the meeting room is too small, so its air is too fast and the fan too weak");
    let end = air.in_line(main, "DUCTFITTING", "TRANSITION", "Reducer");
    let end = air.pipe(end.sized(125.0), 6.0);
    let end = air.bend(end, NORTH);
    let end = air.pipe(end, 2.5);
    air.diffuser(end, "Meeting room", Some(110.0));
    air.finish()
}

fn heating() -> String {
    let mut heating = model("Radiators", "HEATING", Unit::Metre);
    let ends = heating.boiler(26.9);
    let ends = heating.both(ends, |pipes, end| pipes.pipe(end, 0.5));
    let mut main = heating.pump(ends, 20_000.0);
    for (name, litres) in [("Hall", 0.02), ("Kitchen", 0.03)] {
        heating.comment(name);
        let ends = heating.both(main, |pipes, end| pipes.pipe(end, 4.0));
        let [flow, back] = heating.both(ends, |pipes, end| pipes.tee(end, NORTH));
        let branch = heating.both([flow.1, back.1], |pipes, end| pipes.pipe(end.sized(21.3), 1.5));
        heating.radiator(branch, name, litres);
        main = [flow.0, back.0];
    }
    heating.comment("Fault: the living room's return is not joined to its radiator");
    let [flow, back] = main;
    let flow = heating.pipe(flow, 5.0);
    heating.device(flow, ["SPACEHEATER", "RADIATOR", "Living room"], &[(UP * -0.2, -EAST)]);
    heating.flow("Design", "VolumetricFlowRate", 0.04);
    heating.is_reversed = true;
    heating.pipe(back, 4.2);
    heating.finish()
}

fn drainage() -> String {
    let mut drains = model("Foul water", "WASTEWATER", Unit::Metre);
    drains.comment("The drains are laid from the manhole upstream");
    let end = drains.outfall(2.0, 110.0);
    let end = drains.pipe(end, 5.0);
    let end = drains.bend(end, UP);
    let end = drains.pipe(end, 1.0);
    drains.comment("Fault: the kitchen's branch is level");
    let (stack, branch) = drains.tee(end, NORTH);
    let branch = drains.pipe(branch.sized(50.0), 2.0);
    drains.terminal(branch, "SINK", "Kitchen sink");
    let stack = drains.pipe(stack, 2.7);
    drains.comment("Bathroom");
    let (stack, branch) = drains.tee(stack, rising(EAST, 2.0));
    let branch = drains.pipe(branch, 1.0);
    let (branch, side) = drains.tee(branch, rising(NORTH, 2.0));
    let side = drains.pipe(side, 0.4);
    drains.terminal(side, "TOILETPAN", "WC");
    let branch = drains.pipe(branch, 1.2);
    let (branch, side) = drains.tee(branch, rising(NORTH, 2.0));
    let side = drains.pipe(side.sized(40.0), 0.5);
    drains.terminal(side, "WASHHANDBASIN", "Basin");
    drains.comment("Fault: a shower is too much for 40 mm");
    let branch = drains.pipe(branch.sized(40.0), 0.9);
    drains.terminal(branch, "SHOWER", "Shower");
    drains.comment("The stack is vented through the roof");
    let stack = drains.pipe(stack, 3.0);
    drains.device(stack, ["STACKTERMINAL", "COWL", "Cowl"], &[]);
    drains.finish()
}

fn power() -> String {
    let mut wiring = model("Power", "ELECTRICAL", Unit::Metre);
    let ways = wiring.board(3);
    wiring.comment("Lights, wired from one to the next");
    let mut end = Some(ways[0]);
    for (name, passes_on) in [("Hall light", true), ("Workshop light", true), ("Yard light", false)] {
        let cable = wiring.cable(end.expect("the last light passes on"), 8.0, 1.5);
        end = wiring.load(cable, ["LIGHTFIXTURE", "POINTSOURCE", name], 0.5, passes_on);
    }
    wiring.comment("A socket");
    let end = wiring.cable(ways[1], 30.0, 2.5);
    wiring.load(end, ["OUTLET", "POWEROUTLET", "Workshop socket"], 16.0, false);
    wiring.comment("Fault: the cable to the shed is too thin for its length");
    let end = wiring.cable(ways[2], 45.0, 1.5);
    wiring.load(end, ["OUTLET", "POWEROUTLET", "Shed socket"], 16.0, false);
    wiring.finish()
}
