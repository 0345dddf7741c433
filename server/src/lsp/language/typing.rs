//! Completion, signature help and rename.

use super::RequestContext;
use crate::ide::{self, CandidateKind, Completions};
use crate::lsp::convert::refusal;
use crate::lsp::edits::EditTargets;
use tower_lsp_server::jsonrpc::Result;
use tower_lsp_server::ls_types::*;

pub fn completion(context: &RequestContext, position: Position) -> Option<CompletionResponse> {
    let offset = context.offset(position);
    let Completions { kind, replaces, candidates, has_more } = ide::completions(context.model(), offset)?;
    // An editor hides what does not start as the typed text does, and these have nothing to do with it.
    let typed = matches!(kind, CandidateKind::GlobalId | CandidateKind::File)
        .then(|| context.model().text.slice(replaces.start..offset))
        .filter(|typed| !typed.is_empty());
    let replaced = context.range(replaces);
    let kind = match kind {
        CandidateKind::Class => CompletionItemKind::CLASS,
        CandidateKind::Value => CompletionItemKind::ENUM_MEMBER,
        CandidateKind::Instance => CompletionItemKind::REFERENCE,
        CandidateKind::Id | CandidateKind::GlobalId => CompletionItemKind::VALUE,
        CandidateKind::File => CompletionItemKind::SNIPPET,
    };
    let items = candidates.into_iter().enumerate().map(|(rank, candidate)| {
        let snippet = candidate.snippet.filter(|_| context.capabilities.takes_snippets);
        CompletionItem {
            label: candidate.label,
            kind: Some(kind),
            detail: candidate.detail,
            sort_text: Some(format!("{rank:03}")),
            filter_text: typed.clone(),
            insert_text_format: snippet.is_some().then_some(InsertTextFormat::SNIPPET),
            text_edit: Some(TextEdit::new(replaced, snippet.unwrap_or(candidate.text)).into()),
            ..CompletionItem::default()
        }
    });
    Some(CompletionList { is_incomplete: has_more, items: items.collect() }.into())
}

pub fn signature(context: &RequestContext, position: Position) -> Option<SignatureHelp> {
    let signature = ide::signature(context.model(), context.offset(position))?;
    let (mut label, mut parameters) = (format!("{}(", signature.class), Vec::new());
    let units = |text: &str| text.encode_utf16().count() as u32;
    for parameter in signature.parameters {
        label += if parameters.is_empty() { "" } else { ", " };
        let start = units(&label);
        label += &parameter.label;
        parameters.push(ParameterInformation {
            label: if context.capabilities.takes_label_offsets {
                ParameterLabel::LabelOffsets([start, units(&label)])
            } else {
                ParameterLabel::Simple(parameter.label)
            },
            documentation: Some(Documentation::String(parameter.explanation)),
        });
    }
    let active_parameter = Some(signature.active as u32);
    let only = SignatureInformation {
        label: label + ")",
        documentation: None,
        parameters: Some(parameters),
        active_parameter,
    };
    Some(SignatureHelp { signatures: vec![only], active_signature: Some(0), active_parameter })
}

pub fn prepare_rename(context: &RequestContext, position: Position) -> Result<PrepareRenameResponse> {
    let target = ide::renamable(context.model(), context.offset(position)).map_err(refusal)?;
    let (range, placeholder) = (context.range(target.range), target.id.id.to_string());
    Ok(PrepareRenameResponse::RangeWithPlaceholder { range, placeholder })
}

pub fn rename(
    context: &RequestContext,
    position: Position,
    typed: &str,
    targets: &EditTargets,
) -> Result<WorkspaceEdit> {
    let renaming = ide::rename(context.model(), context.offset(position), typed).map_err(refusal)?;
    let edits = renaming.ranges.into_iter().map(|range| TextEdit::new(context.range(range), renaming.new.to_string()));
    targets.edit(vec![(context.model(), edits.collect())]).map_err(refusal)
}
