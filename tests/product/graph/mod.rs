//! `graph`: its systems, its reduction and its formats.

mod formats;
mod reduction;
mod systems;
mod turtle;

use crate::support::*;
use serde_json::Value;

/// An IFC4 model with no geometry. Element `n`, from 1, is `#n` and has the name `en`.
#[derive(Default)]
struct Sketch {
    data: String,
    last_id: usize,
}

impl Sketch {
    /// Each element is a class without `IFC`. Each link gets its own two ports, and flows from its first element.
    fn new(elements: &[&str], links: &[(usize, usize)]) -> Sketch {
        let mut sketch = Sketch::default();
        for (class, number) in elements.iter().zip(1..) {
            sketch.add(&format!("IFC{class}(G,$,'e{number}',$,$,$,$,$,$)"));
        }
        for &(from, to) in links {
            let ports = [sketch.port(from, "SOURCE"), sketch.port(to, "SINK")];
            sketch.add(&format!("IFCRELCONNECTSPORTS(G,$,$,$,#{},#{},$)", ports[0], ports[1]));
        }
        sketch
    }

    fn add(&mut self, record: &str) -> usize {
        self.last_id += 1;
        self.data += &format!("#{}={record};\n", self.last_id);
        self.last_id
    }

    fn port(&mut self, owner: usize, direction: &str) -> usize {
        let port = self.add(&format!("IFCDISTRIBUTIONPORT(G,$,$,$,$,$,$,.{direction}.,$,$)"));
        self.add(&format!("IFCRELNESTS(G,$,$,$,#{owner},(#{port}))"));
        port
    }

    fn system(&mut self, name: &str, system_type: &str, members: &[usize]) -> usize {
        let system = self.add(&format!("IFCDISTRIBUTIONSYSTEM(G,$,'{}',$,$,$,{system_type})", encoded(name)));
        let members: Vec<String> = members.iter().map(|member| format!("#{member}")).collect();
        self.add(&format!("IFCRELASSIGNSTOGROUP(G,$,$,$,({}),$,#{system})", members.join(",")));
        system
    }

    fn text(&self) -> String {
        ifc4(&self.data)
    }
}

/// A boiler (1) with a flow (2, 3) to a radiator (4) and a return (5), which also heats water (6) for a basin (7).
fn boiler_room() -> Sketch {
    let elements =
        ["BOILER", "PIPESEGMENT", "PIPEFITTING", "SPACEHEATER", "PIPESEGMENT", "PIPESEGMENT", "SANITARYTERMINAL"];
    let mut sketch = Sketch::new(&elements, &[(1, 2), (2, 3), (3, 4), (4, 5), (5, 1), (1, 6), (6, 7)]);
    sketch.system("Heizung VL", "$", &[1, 2, 3, 4]);
    sketch.system("Heizung RL", ".HEATING.", &[1, 4, 5]);
    sketch.system("W1", ".DOMESTICHOTWATER.", &[1, 6, 7]);
    sketch
}

fn encoded(text: &str) -> String {
    format!("\\X4\\{}\\X0\\", text.chars().map(|c| format!("{:08X}", u32::from(c))).collect::<String>())
}

/// What scripts/read_graph.py makes of an export. `None` if its libraries are not installed.
#[track_caller]
fn read_with_python(export: &str, arguments: &[&str]) -> Option<Value> {
    let result = run_command(python()?.arg(root().join("scripts/read_graph.py")).args(arguments), export.as_bytes());
    Some(serde_json::from_str(&result.out).unwrap_or_else(|_| panic!("{}", result.err)))
}

fn ids(rows: &Value) -> Vec<u64> {
    rows.as_array().into_iter().flatten().map(|row| row["entity"].as_u64().unwrap()).collect()
}
