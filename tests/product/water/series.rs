//! The bore of each pipe series, against the inside diameters that its makers publish.

use super::*;

fn drawn_at(mm: f64) -> String {
    let mut plumbing = Plumbing::new("Test", Schema::Ifc4, Unit::Millimetre, &[("Ground", 0.0)]);
    let end = plumbing.tank(DVec3::Z * 10.0, mm);
    let end = plumbing.pipe(end, 4.0);
    plumbing.terminal(end, "BATH", "Bath");
    plumbing.finish().replace(&format!("PVC pipe {mm} mm"), "Run").replace("PVC pipe", "Standard")
}

fn bore(model: &str) -> f64 {
    terminals(model)[0]["path"][1]["bore_mm"].as_f64().unwrap()
}

#[test]
fn a_pipe_drawn_at_its_nominal_size_has_the_bore_of_its_series() {
    let cases = [
        ("Copper Type K", 19.05, 0.745 * 25.4),
        ("Copper", 19.05, 0.785 * 25.4),
        ("Copper Type M", 12.7, 0.569 * 25.4),
        ("CPVC", 12.7, 0.489 * 25.4),
        ("PEX", 19.05, 0.681 * 25.4),
        ("Carbon Steel - Schedule 40", 25.4, 1.049 * 25.4),
        ("Stainless steel", 22.0, 19.6),
        ("Mehrschichtverbundrohr", 16.0, 12.0),
    ];
    for (material, drawn, expected) in cases {
        let model = with_property(&drawn_at(drawn), "Run", "Other", &[&format!("'Material',IFCLABEL('{material}')")]);
        assert!((bore(&model) - expected).abs() < 1e-3, "{material}: {}", bore(&model));
    }
}

#[test]
fn an_inch_size_with_no_material_is_copper_and_says_so() {
    assert!((bore(&drawn_at(12.7)) - 0.545 * 25.4).abs() < 1e-3);
    let assumptions = terminals(drawn_at(12.7))[0]["assumptions"].to_string();
    assert!(assumptions.contains("type L") && assumptions.contains("nominal inch size"), "{assumptions}");
}

#[test]
fn revits_inside_diameter_comes_before_any_table() {
    let model = with_property(&drawn_at(12.7), "Run", "Dimensions", &["'Inside Diameter',IFCLENGTHMEASURE(14.45)"]);
    assert_eq!(bore(&model), 14.45);
}

/// From 21.6 to 17.0 mm, the areas are as 1 to 0.6194, which costs 0.5 · 0.3806 / 0.6194² heads of the wider pipe.
#[test]
fn an_untyped_reducer_is_one_also_straight_after_a_bend() {
    let model = from_tank(|plumbing, end| {
        let end = plumbing.bend(end, DVec3::X);
        let end = plumbing.in_line(end, "PIPEFITTING", "NOTDEFINED", "Part");
        let end = plumbing.pipe(end.sized(20.0), 1.0);
        plumbing.terminal(end, "BATH", "Bath");
    });
    let step = &terminals(model)[0]["path"][3];
    assert!(step["fitting"] == "TRANSITION" && (step["loss_factor"].as_f64().unwrap() - 0.496).abs() < 1e-3, "{step}");
}
