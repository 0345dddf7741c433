//! `graph --reduce`.

use super::*;
use petgraph::unionfind::UnionFind;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use std::collections::BTreeSet;

/// Each link as the elements from its one end to its other.
fn paths(graph: &Run) -> Vec<Vec<usize>> {
    let path = |link: &Value| {
        let [first, last] = [0, 1].map(|side| link["elements"][side].as_u64().unwrap());
        [vec![first], ids(&link["via"]), vec![last]].concat().into_iter().map(|id| id as usize).collect()
    };
    graph.list("links").iter().map(path).collect()
}

fn unordered(links: impl Iterator<Item = (usize, usize)>) -> Vec<(usize, usize)> {
    let mut links: Vec<_> = links.map(|(a, b)| (a.min(b), a.max(b))).collect();
    links.sort_unstable();
    links
}

#[test]
fn a_run_becomes_one_edge_with_its_global_ids_along_the_flow() {
    let elements = ["SANITARYTERMINAL", "PIPESEGMENT", "PIPESEGMENT", "PIPEFITTING", "TANK"];
    let model = Sketch::new(&elements, &[(3, 1), (2, 4), (4, 3), (5, 2)]).text();
    let graph = run("graph - --reduce --format json", &model);
    assert_eq!(paths(&graph), [[5, 2, 4, 3, 1]]);
    let link = &graph.list("links")[0];
    let global_ids: Vec<&str> = link["via"].as_array().unwrap().iter().map(|row| string(&row["global_id"])).collect();
    assert_eq!(global_ids, [1, 3, 2].map(|number| format!("{number:022}")));
    assert_eq!((&link["flow_from"], graph.list("ports").len()), (&5.into(), 2));
    let text = run("graph - --reduce", &model).out;
    assert!(
        text.contains("to sanitary terminal #1 via #2 #4 #3") && text.contains("from tank #5 via #3 #4 #2"),
        "{text}"
    );
}

#[test]
fn a_run_whose_links_contradict_each_other_has_no_direction() {
    let model = Sketch::new(&["TANK", "PIPESEGMENT", "TANK"], &[(1, 2), (3, 2)]).text();
    assert!(run("graph - --reduce --format json", model).list("links")[0]["flow_from"].is_null());
}

#[test]
fn a_ring_of_pipes_keeps_one_of_them() {
    let model = Sketch::new(&["PIPESEGMENT"; 4], &[(1, 2), (2, 3), (3, 4), (4, 1)]).text();
    assert_eq!(paths(&run("graph - --reduce --format json", model)), [[1, 2, 3, 4, 1]]);
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(2022), failure_persistence: None, ..ProptestConfig::default() })]

    /// Any graph: with rings, parallel links, links to self and loose elements.
    #[test]
    fn unfolding_the_edges_gives_back_every_link_and_nothing_more_can_be_folded(
        classes in prop::collection::vec(prop::sample::select(vec!["PIPESEGMENT", "PIPESEGMENT", "PIPEFITTING", "DUCTSEGMENT", "VALVE"]), 1..24),
        chained in prop::collection::vec(prop::bool::weighted(0.8), 24),
        more in prop::collection::vec((0usize..24, 0usize..24), 0..8),
    ) {
        let count = classes.len();
        let chain = (1..count).filter(|&from| chained[from]).map(|from| (from, from + 1));
        let links: Vec<_> = chain.chain(more.iter().map(|(a, b)| (a % count + 1, b % count + 1))).collect();
        let graph = run("graph - --reduce --format json", Sketch::new(&classes, &links).text());
        let (paths, kept) = (paths(&graph), ids(&graph.list("elements").into()));
        let kept: Vec<usize> = kept.into_iter().map(|id| id as usize).collect();

        let unfolded = paths.iter().flat_map(|path| path.windows(2)).map(|pair| (pair[0], pair[1]));
        prop_assert_eq!(unordered(unfolded), unordered(links.iter().copied()));
        let folded: Vec<usize> = paths.iter().flat_map(|path| &path[1..path.len() - 1]).copied().collect();
        let mut all = [&kept[..], &folded].concat();
        all.sort_unstable();
        prop_assert_eq!(all, (1..=count).collect::<Vec<_>>());
        prop_assert!(folded.iter().all(|id| classes[id - 1] != "VALVE"));

        let (mut before, mut after) = (UnionFind::new(count + 1), UnionFind::new(count + 1));
        links.iter().for_each(|&(a, b)| _ = before.union(a, b));
        let edges: Vec<_> = paths.iter().map(|path| (path[0], path[path.len() - 1])).collect();
        edges.iter().for_each(|&(a, b)| _ = after.union(a, b));
        for &a in &kept {
            prop_assert!(kept.iter().all(|&b| before.equiv(a, b) == after.equiv(a, b)));
            let others: Vec<usize> = links.iter().flat_map(|&(x, y)| [(x, y), (y, x)]).filter(|link| link.0 == a).map(|link| link.1).collect();
            let passes_on = classes[a - 1] != "VALVE" && others.len() == 2 && BTreeSet::from([a, others[0], others[1]]).len() == 3;
            prop_assert!(!passes_on || edges.contains(&(a, a)), "#{} is left", a);
        }
    }
}
