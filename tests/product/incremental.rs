//! An edit leaves what a fresh load would, and costs what it changed.

use crate::support::*;
use ifc_plumb::harness::{Session, Work};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use std::ops::Range;
use std::sync::LazyLock;
use testkit::frame::frame;
use testkit::house::house;
use testkit::plumbing::{Schema, Unit};
use testkit::strip::{without_links, without_ports};
use testkit::tile::tile;

#[derive(Clone, Debug)]
pub enum Step {
    /// Removes some bytes anywhere, and types a fragment there.
    Type(usize, &'static str),
    /// At the next occurrence of the first text.
    Swap(&'static str, &'static str),
    /// Points the next reference or id at the one so many further on.
    Redirect(usize),
    DeleteLines(usize),
    CopyLines(usize, f64),
    Undo,
}

/// A size and a material, which the example lacks, for its first two pipes.
const PROPERTIES: &str = "
#701=IFCPROPERTYSINGLEVALUE('InnerDiameter',$,IFCPOSITIVELENGTHMEASURE(0.01),#6);
#702=IFCPROPERTYSET('0000000000000000000001',#5,'Sizes',$,(#701));
#703=IFCRELDEFINESBYPROPERTIES('0000000000000000000002',#5,$,$,(#56,#88),#702);
#704=IFCMATERIAL('Galvanised steel',$,$);
#705=IFCRELASSOCIATESMATERIAL('0000000000000000000003',#5,$,$,(#56,#88),#704);
/* Types";

static FRAME_WITH_GRID: LazyLock<String> =
    LazyLock::new(|| run("grids - --apply", frame(Schema::Ifc4, Unit::Foot)).out);

pub fn step() -> impl Strategy<Value = Step> {
    let fragments = vec![
        "",
        "'",
        "(",
        ")",
        ";",
        ",",
        "/*",
        "*/",
        "#",
        "=",
        "\n",
        "\r",
        "$",
        "1",
        ".",
        "-",
        "ä",
        "\\",
        "#5",
        "#9001=IFCVALVE(",
        "ENDSEC;",
        "-1.#IND",
        "e",
    ];
    let swaps = vec![
        ("IFCVALVE(", "IFCBUILDINGELEMENTPROXY("),
        ("IFCPIPESEGMENT(", "IFCPIPESEGMENTTYPE("),
        ("IFCPIPEFITTING(", "IFCTANK("),
        ("IFCTANK(", "IFCPUMP("),
        ("IFCRELNESTS", "IFCRELAGGREGATES"),
        ("IFCDISTRIBUTIONPORT", "IFCDISTRIBUTIONPROT"),
        ("IFCPROJECT", "IFCPROJECTLIBRARY"),
        ("IFCCARTESIANPOINT", "IFCDIRECTION"),
        (".DOMESTICCOLDWATER.", ".SEWAGE."),
        (".SINK.", ".SOURCE."),
        (".SOURCE.", ".SINK."),
        (".SHOWER.", ".BATH."),
        (".BEND.", ".NOTDEFINED."),
        (".STORAGE.", ".EXPANSION."),
        (",$);", ",.CHECK.);"),
        ("$,.METRE.", ".MILLI.,.METRE."),
        (".LENGTHUNIT.", ".AREAUNIT."),
        ("'IFC4'", "'IFC4X3_RC1'"),
        ("'IFC4'", "'IFC2X3'"),
        ("END-ISO-10303-21;", ""),
        ("0.01)", "0.02)"),
        ("0.,0.))", "0.,3.))"),
        ("0.05,", "0.06,"),
        ("IFCPIPESEGMENT(", "IFCDUCTSEGMENT("),
        ("IFCPIPEFITTING(", "IFCSTRUCTURALPOINTCONNECTION("),
        ("'Body'", "'Axis'"),
        ("Domestic cold water", "Heating"),
        ("565000.", "565000.01"),
    ];
    prop_oneof![
        4 => (prop_oneof![8 => 0usize..3, 1 => 0usize..3000], prop::sample::select(fragments)).prop_map(|(removed, text)| Step::Type(removed, text)),
        5 => prop::sample::select(swaps).prop_map(|(old, new)| Step::Swap(old, new)),
        4 => (1usize..40).prop_map(Step::Redirect),
        3 => prop_oneof![9 => Just(1), 1 => 1usize..300].prop_map(Step::DeleteLines),
        2 => (prop_oneof![4 => Just(1), 1 => 1usize..600], 0.0..1.0f64).prop_map(|(lines, from)| Step::CopyLines(lines, from)),
        3 => Just(Step::Undo),
    ]
}

pub fn edit(text: &str, fraction: f64, step: &Step) -> Option<(Range<usize>, String)> {
    let offset = |fraction: f64| text.floor_char_boundary((fraction * text.len() as f64) as usize);
    let at = offset(fraction);
    let next =
        |needle: &str, from: usize| text[from..].find(needle).map(|found| from + found).or_else(|| text.find(needle));
    let lines = |from: usize, count: usize| {
        let start = text[..from].rfind('\n').map_or(0, |end| end + 1);
        start..start + text[start..].split_inclusive('\n').take(count).map(str::len).sum::<usize>()
    };
    let digits = |hash: usize| hash + 1..hash + 1 + text[hash + 1..].bytes().take_while(u8::is_ascii_digit).count();
    Some(match *step {
        Step::Type(removed, new) => (at..text.floor_char_boundary(at + removed), new.into()),
        Step::Swap(old, new) => next(old, at).map(|start| (start..start + old.len(), new.into()))?,
        Step::Redirect(further) => {
            let hash = next("#", at)?;
            (digits(hash), text[digits(hash + text[hash..].match_indices('#').nth(further)?.0)].into())
        }
        Step::DeleteLines(count) => (lines(at, count), String::new()),
        Step::CopyLines(count, from) => (lines(at, 0), text[lines(offset(from), count)].into()),
        Step::Undo => return None,
    })
}

proptest! {
    // PROPTEST_CASES raises the number of sequences.
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(10303), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn any_sequence_of_edits_leaves_the_index_graph_and_findings_of_a_fresh_load(
        model in 0..17,
        steps in prop::collection::vec((0.0..1.0f64, step(), prop::bool::weighted(0.7)), 1..16),
    ) {
        let mut text = match model {
            0 => HOUSE.replace("\n/* Types", PROPERTIES),
            1 => house(Schema::Ifc2x3, Unit::Foot),
            2 => tile(HOUSE, 2),
            3 => without_links(HOUSE),
            4 => without_ports(HOUSE),
            5 => frame(Schema::Ifc4, Unit::Metre),
            6 => FRAME_WITH_GRID.clone(),
            7..11 => testkit::services::examples()[model as usize - 7].1.clone(),
            11 => crate::breaks::parted_circuit(0.3),
            12 => crate::breaks::branch_inside_tee(),
            13 => crate::breaks::parted_duct(0.2),
            // Only the boiler shows what the pipes carry.
            14 => crate::recognition::in_system_named(&testkit::services::examples()[1].1, "Warmwasser"),
            15 => crate::breaks::house_on_a_main(2),
            // Every third element has lost its ports.
            _ => without_links(HOUSE).split_inclusive('\n').filter(|line| !line.contains("RELNESTS") || !id_of(line).is_multiple_of(3)).collect(),
        };
        let mut session = Session::open(text.as_bytes()).unwrap();
        let mut undo = Vec::new();
        for (number, (fraction, step, settles)) in steps.iter().enumerate() {
            let made = edit(&text, *fraction, step).inspect(|(range, new)| undo.push((range.start..range.start + new.len(), text[range.clone()].to_string())));
            if let Some((range, new)) = made.or_else(|| undo.pop()) {
                text.replace_range(range.clone(), &new);
                session.type_ahead(range, &new);
            }
            if *settles || number + 1 == steps.len() {
                session.settle();
                prop_assert!(session.text() == text);
                prop_assert_eq!(session.difference_from_fresh_load(), None);
            }
        }
    }

    #[test]
    fn so_does_any_sequence_of_edits_to_the_files_of_a_building(
        variant in 0..5,
        steps in prop::collection::vec((0..3usize, 0.0..1.0f64, step(), prop::bool::weighted(0.7)), 1..10),
    ) {
        let mut texts: Vec<String> = testkit::cafe::cafe().into_iter().take(3).map(|(_, text)| text).collect();
        let [tank, trap] = [(0, "Cold water tank"), (2, "Grease trap")].map(|(rank, name)| global_id(element(&texts[rank], name)).to_string());
        let settings = match variant {
            0 => String::new(),
            1 => format!("[federation]\nrule = 'pauen'\nlinks = [['{tank}', '{trap}']]"),
            2 => { texts[1] = without_ports(&texts[1]); String::new() }
            3 => { texts[1] = crate::federation::offsets::with_origin(&texts[1], "(4.,0.,0.)"); String::new() }
            _ => { texts[2] = without_links(&texts[0]); String::new() }
        };
        if variant == 1 {
            texts = texts.iter().map(|text| without_links(text)).collect();
        }
        let mut session = Session::of_building(&texts, &settings);
        for (number, (rank, fraction, step, settles)) in steps.iter().enumerate() {
            if let Some((range, new)) = edit(&texts[*rank], *fraction, step) {
                texts[*rank].replace_range(range.clone(), &new);
                session.focus(*rank);
                session.type_ahead(range, &new);
            }
            if *settles || number + 1 == steps.len() {
                session.settle();
                prop_assert_eq!(session.difference_from_fresh_load(), None);
            }
        }
    }
}

#[test]
fn an_edit_in_one_file_of_a_building_reads_nothing_of_the_others_again() {
    let [(_, cold), (_, hot), ..] = testkit::cafe::cafe();
    let at = hot.find("Staff shower").unwrap();
    let mut session = Session::of_building(&[cold, hot, tile(HOUSE, 20)], "");
    session.focus(1);
    session.type_ahead(at..at + 5, "Guest");
    let work = session.settle();
    assert_eq!((work.instances_reindexed, work.elements_derived), (1, 1));
    assert!(work.ports_derived <= 1 && work.elements_analysed < 20, "{work:?}");
}

fn work_of(model: &str, old: &str, new: &str) -> Work {
    let (mut session, at) = (Session::open(model.as_bytes()).unwrap(), model.find(old).unwrap());
    session.type_ahead(at..at + old.len(), new);
    session.settle()
}

#[test]
fn an_edit_does_the_same_small_work_in_a_large_model_as_in_a_small_one() {
    let (small, large) = (tile(HOUSE, 2), tile(HOUSE, 60));
    let (shower, origin) = (element(HOUSE, "Shower"), origin_of(HOUSE, "Shower"));
    let edits = [
        (shower, shower.replace("'Shower'", "'Douche'")),
        (origin, origin.replace("2.1", "2.2")),
        (",0.016)", ",0.02)".into()),
        (".REGULATING.", ".ISOLATING.".into()),
        (shower, shower.replacen('#', "#900", 1)),
        (line_with(HOUSE, "CONNECTSPORTS"), String::new()),
        (shower, shower.replace("'Shower'", "'Shower")),
        (shower, format!("/*{shower}").replace("/*#", "/* #")),
    ];
    for (old, new) in edits {
        // Without the example's own comments, an unclosed one stays unclosed.
        let [small, large] = [&small, &large].map(|model| {
            work_of(
                &model
                    .lines()
                    .filter(|line| !line.starts_with("/*"))
                    .map(|line| format!("{line}\n"))
                    .collect::<String>(),
                old,
                &new,
            )
        });
        assert_eq!(small, large, "{new}");
        assert!(
            large.instances_reindexed <= 3 && large.instances_checked <= 12 && large.elements_analysed <= 37,
            "{new}: {large:?}"
        );
        assert!(large.ports_derived <= 4 && large.elements_derived <= 2, "{new}: {large:?}");
    }
}

#[test]
fn an_edit_that_changes_no_element_analyses_nothing() {
    let work = work_of(HOUSE, "'Generator'", "'Someone'");
    assert_eq!((work.ports_derived, work.elements_derived, work.elements_analysed), (0, 0, 0));
}
