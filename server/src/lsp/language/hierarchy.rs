//! The call hierarchy: incoming is upstream, and outgoing is downstream.

use super::{RequestContext, symbols};
use crate::ide::{self, HierarchyStep, Relation, Symbol, Towards};
use crate::step::StepId;
use serde_json::json;
use tower_lsp_server::ls_types::*;

pub fn prepare(context: &RequestContext, position: Position) -> Option<Vec<CallHierarchyItem>> {
    let (symbol, relation) = ide::hierarchy_root(&context.snapshot, context.model(), context.offset(position))?;
    Some(vec![item(context, symbol, relation)])
}

pub fn incoming(context: &RequestContext, item: &CallHierarchyItem) -> Option<Vec<CallHierarchyIncomingCall>> {
    let calls = steps(context, item, Towards::Origin)?;
    Some(calls.map(|(from, from_ranges)| CallHierarchyIncomingCall { from, from_ranges }).collect())
}

pub fn outgoing(context: &RequestContext, item: &CallHierarchyItem) -> Option<Vec<CallHierarchyOutgoingCall>> {
    let calls = steps(context, item, Towards::End)?;
    Some(calls.map(|(to, from_ranges)| CallHierarchyOutgoingCall { to, from_ranges }).collect())
}

fn steps(
    context: &RequestContext,
    from: &CallHierarchyItem,
    towards: Towards,
) -> Option<impl Iterator<Item = (CallHierarchyItem, Vec<Range>)>> {
    // The id outlasts edits, where the item's range does not. A client that drops the data still has the range.
    let kept = from.data.clone().and_then(|data| serde_json::from_value::<(u32, Relation)>(data).ok());
    let (id, relation) =
        kept.map(|(id, relation)| (context.model().entity(StepId::new(id)), relation)).or_else(|| {
            let root =
                ide::hierarchy_root(&context.snapshot, context.model(), context.offset(from.selection_range.start));
            root.map(|(symbol, relation)| (symbol.id, relation))
        })?;
    Some(ide::steps(&context.snapshot, id, relation, towards).into_iter().map(
        move |HierarchyStep { symbol, sites }| {
            let there = context.in_file_of(symbol.id);
            let origin = if towards == Towards::Origin { &there } else { context };
            (item(&there, symbol, relation), sites.into_iter().map(|site| origin.range(site)).collect())
        },
    ))
}

fn item(context: &RequestContext, symbol: Symbol, relation: Relation) -> CallHierarchyItem {
    CallHierarchyItem {
        kind: symbols::kind(&symbol),
        data: Some(json!([symbol.id.id, relation])),
        name: symbol.name,
        detail: Some(symbol.detail),
        uri: context.uri.clone(),
        range: context.range(symbol.range),
        selection_range: context.range(symbol.head),
        tags: None,
    }
}
