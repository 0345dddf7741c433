//! The outline, and the search for symbols.

// The protocol's types have a deprecated field that must still be given.
#![allow(deprecated)]

use super::RequestContext;
use crate::ide::{self, Symbol};
use tower_lsp_server::ls_types::*;

pub fn outline(context: &RequestContext) -> DocumentSymbolResponse {
    let symbols = ide::outline(context.model());
    if context.capabilities.nests_symbols {
        return DocumentSymbolResponse::Nested(nested(context, symbols));
    }
    let mut flat = Vec::new();
    flatten(context, symbols, None, &mut flat);
    DocumentSymbolResponse::Flat(flat)
}

pub fn search(context: &RequestContext, query: &str) -> Vec<SymbolInformation> {
    ide::search(context.model(), query).iter().map(|symbol| information(context, symbol, None)).collect()
}

pub fn kind(symbol: &Symbol) -> SymbolKind {
    match symbol.kind {
        ide::SymbolKind::Spatial => SymbolKind::NAMESPACE,
        ide::SymbolKind::System => SymbolKind::MODULE,
        ide::SymbolKind::Type => SymbolKind::CLASS,
        ide::SymbolKind::Object => SymbolKind::OBJECT,
        ide::SymbolKind::Other => SymbolKind::STRUCT,
        ide::SymbolKind::Heading => SymbolKind::ARRAY,
    }
}

fn nested(context: &RequestContext, symbols: Vec<Symbol>) -> Vec<DocumentSymbol> {
    let convert = |symbol: Symbol| DocumentSymbol {
        kind: kind(&symbol),
        name: symbol.name,
        detail: Some(symbol.detail),
        range: context.range(symbol.range),
        selection_range: context.range(symbol.head),
        children: (!symbol.children.is_empty()).then(|| nested(context, symbol.children)),
        tags: None,
        deprecated: None,
    };
    symbols.into_iter().map(convert).collect()
}

fn flatten(context: &RequestContext, symbols: Vec<Symbol>, container: Option<&str>, flat: &mut Vec<SymbolInformation>) {
    for symbol in symbols {
        let name = format!("{} ({})", symbol.name, symbol.detail);
        flat.push(SymbolInformation { name, ..information(context, &symbol, container) });
        // A member already names its class, so its storey or system says more than its heading.
        let is_heading = symbol.kind == ide::SymbolKind::Heading;
        flatten(context, symbol.children, container.filter(|_| is_heading).or(Some(&symbol.name)), flat);
    }
}

fn information(context: &RequestContext, symbol: &Symbol, container: Option<&str>) -> SymbolInformation {
    SymbolInformation {
        name: symbol.name.clone(),
        kind: kind(symbol),
        location: context.location(symbol.head.clone()),
        container_name: container.map(String::from),
        tags: None,
        deprecated: None,
    }
}
