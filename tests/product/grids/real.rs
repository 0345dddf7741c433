//! Recovered lines against the axes that the authors drew.

use super::*;
use glam::DVec2;
use std::collections::BTreeMap;

/// docs/grids.md gives these figures.
#[test]
fn the_authors_axes_come_back_and_the_enriched_files_are_no_less_valid() {
    let Some(corpus) = corpus() else { return };
    let (mut axes, mut within) = (0, [0; 2]);
    for path in fs::read_dir(corpus.join("models/grids")).unwrap().map(|entry| entry.unwrap().path()) {
        let Some(mut python) = python() else { return };
        let authors = run_command(python.arg(root().join("scripts/authors_axes.py")).arg(&path), b"").out;
        let text = String::from_utf8_lossy(&fs::read(&path).unwrap()).into_owned();
        let stripped: String = text.split_inclusive('\n').filter(|line| !line.contains("IFCGRID(")).collect();
        let mut found = lines(&stripped);
        for [from, to] in serde_json::from_str::<BTreeMap<String, [[f64; 2]; 2]>>(&authors).unwrap().into_values() {
            let (from, heading) = (DVec2::from(from), (DVec2::from(to) - DVec2::from(from)).normalize());
            let off = |end: &Value| {
                heading.perp_dot(DVec2::new(end[0].as_f64().unwrap(), end[1].as_f64().unwrap()) - from).abs()
            };
            let distances = found.iter().map(|line| off(&line["from_m"]).max(off(&line["to_m"])));
            let (place, distance) = distances.enumerate().min_by(|a, b| a.1.total_cmp(&b.1)).unwrap();
            // A line answers for one axis.
            (distance <= 0.15).then(|| found.remove(place));
            axes += 1;
            within = [within[0] + usize::from(distance <= 0.15), within[1] + usize::from(distance <= 0.05)];
        }
        let folder = Folder::with(&[("old.ifc", &stripped)]);
        assert!(folder.run("grids old.ifc --apply --output new.ifc").err.contains("added 1 IfcGrid"));
        let complaints = |name| validator_complaints(&folder.path(name), false).unwrap().lines().count();
        assert_eq!(complaints("new.ifc"), complaints("old.ifc"), "{}", path.display());
    }
    assert_eq!((axes, within), (42, [41, 36]));
}
