//! Damage stays local, and one cause gives one finding.

use crate::support::*;
use ifc_plumb::harness::Session;

/// The titles of a session's findings.
fn titles(session: &Session) -> Vec<String> {
    let report = anstream::adapter::strip_str(&session.report()).to_string();
    report
        .lines()
        .filter(|line| {
            line.split_once('[').is_some_and(|(level, _)| ["error", "warning", "info", "hint"].contains(&level))
        })
        .map(String::from)
        .collect()
}

#[test]
fn losing_any_one_quote_bracket_or_semicolon_adds_one_syntax_error_and_nothing_else() {
    let mut session = Session::open(HOUSE.as_bytes()).unwrap();
    let kinds = |titles: &[String]| {
        titles.iter().map(|title| title.split(['[', ']']).nth(1).unwrap().to_string()).collect::<Vec<_>>()
    };
    let (before, data) = (kinds(&titles(&session)), HOUSE.find("#1=").unwrap()..HOUSE.rfind("ENDSEC").unwrap());
    let (mut tried, mut intact) = (0, 0);
    for (at, lost) in HOUSE.match_indices(['\'', '(', ')', ';']).filter(|(at, _)| data.contains(at)) {
        session.type_ahead(at..at + 1, "");
        session.settle();
        let titles = titles(&session);
        let (kept, new): (Vec<String>, Vec<String>) =
            kinds(&titles).into_iter().partition(|kind| before.contains(kind));
        assert_eq!(new, ["syntax"], "without the {lost} in {}: {titles:#?}", &HOUSE[at - 40..at + 20]);
        assert!(kept.len() <= before.len(), "{titles:#?}");
        (tried, intact) = (tried + 1, intact + usize::from(kept.len() == before.len()));
        session.type_ahead(at..at, lost);
    }
    // Where the arguments cannot be placed, what depends on them is unknown and its findings are withheld.
    assert!(intact * 100 >= tried * 95, "the other findings stayed in only {intact} of {tried}");
}

#[test]
fn a_file_that_ends_anywhere_in_its_data_is_one_finding() {
    for end in (HOUSE.find("#1=").unwrap()..HOUSE.rfind("ENDSEC").unwrap()).step_by(97) {
        let titles = titles(&Session::open(&HOUSE.as_bytes()[..end]).unwrap());
        assert!(
            matches!(&titles[..], [only] if only.contains("cut short")),
            "after {}: {titles:#?}",
            &HOUSE[end - 40..end]
        );
    }
    assert_eq!(run("analyze water -", &HOUSE[..20_000]).status, 2);
}

#[test]
fn a_non_number_makes_what_depends_on_it_unknown_and_is_the_only_new_finding() {
    let origin = origin_of(HOUSE, "Kitchen sink");
    let model = HOUSE.replace(origin, &format!("#{}=IFCCARTESIANPOINT((0.,0.,-1.#IND));", id_of(origin)));
    let new: Vec<String> =
        brief(&check(&model)).into_iter().filter(|finding| !brief(&check(HOUSE)).contains(finding)).collect();
    assert_eq!(new, [format!("error syntax #{}", id_of(origin))]);
    let rows = terminals(&model);
    assert_eq!(
        (string(&rows[3]["status"]), rows[3]["head_m"].is_null(), string(&rows[4]["status"])),
        ("unknown", true, "pass")
    );
}

#[test]
fn a_deleted_or_misspelt_instance_does_not_light_up_the_network() {
    let (pipe, link) = (element(HOUSE, "PVC pipe 32 mm"), line_with(HOUSE, "CONNECTSPORTS"));
    for (model, code) in [
        (HOUSE.replace(pipe, ""), "unresolved-reference"),
        (HOUSE.replace(link, &link.replace("PORTS", "PORT")), "unknown-entity"),
    ] {
        let (before, mut findings) = (brief(&check(HOUSE)), check(model));
        findings.retain(|finding| {
            finding["severity"] != "info" && !before.contains(&brief(std::slice::from_ref(finding))[0])
        });
        assert!(
            !findings.is_empty() && findings.iter().all(|finding| finding["code"] == code),
            "{:?}",
            brief(&findings)
        );
    }
}

fn with_proxies(count: usize) -> String {
    let proxies: String = (0..count)
        .map(|n| format!("#{}=IFCBUILDINGELEMENTPROXY('{n:022}',$,'P{n}',$,$,$,$,$,$);\n", 1000 + n))
        .collect();
    HOUSE.replace("DATA;\n", &format!("DATA;\n{proxies}"))
}

#[test]
fn ten_thousand_proxies_do_not_hide_the_shower() {
    let model = with_proxies(10_000);
    assert_eq!(check(&model).len(), 10_004);
    let text = run("check -", &model).out;
    assert!(
        text.lines().count() < 70
            && text.contains("the same holds in 9999 more places")
            && text.contains("error[low-pressure]"),
        "{text}"
    );

    let (_client, _, diagnostics) = editing(&model);
    let proxies: Vec<_> = diagnostics.iter().filter(|diagnostic| diagnostic["code"] == "proxy-element").collect();
    let count = |severity: u8| proxies.iter().filter(|proxy| proxy["severity"] == severity).count();
    assert_eq!([2, 3, 4].map(count), [1, 1, 250]);
    assert!(proxies.iter().any(|proxy| string(&proxy["message"]).contains("the same holds in 9999 more places")));
    assert!(codes(&diagnostics).contains(&"low-pressure"));
}
