use crate::rules::{Check, FileCase, Impact, Location, Report, Rule, Severity, StatementCase};
use crate::step::encoding::{CodePage, Encoding};
use crate::step::strings::{self, StringFault};
use crate::step::{QuirkKind, Span};

pub static RULE: Rule = Rule {
    code: "string-encoding",
    summary: "A string or the file is not encoded as ISO 10303-21 asks.",
    explanation: "\
IFC text is ASCII. Any other character is an escape such as `\\X2\\00E4\\X0\\`, and a backslash is doubled. Readers differ \
on anything else, so a name can change or the file be refused.

Raw UTF-8 or a code page such as Windows-1252, UTF-16, a byte-order mark and lower-case hex digits are all read, with one \
warning for the file. A lone backslash or a broken escape gets a warning on its string, which is kept as typed.

A file does not state its code page, so the warning names the one that was assumed. A string with raw characters is not \
rewritten until `encoding` in the settings names it, because an escape would make a wrong letter permanent.

**Mend it** with the quick fix, or in the exporter by sending every string through its STEP encoder.",
    checks: &[Check::Statement(statement), Check::File(file)],
    impact: Impact::None,
    needs_whole_file: false,
};

fn statement(case: &StatementCase, report: &mut Report) {
    let quirks = &case.inspection.parsed.tree.quirks;
    let with =
        |fault| quirks.iter().filter(move |quirk| quirk.kind == QuirkKind::String(fault)).map(|quirk| quirk.span);
    // Rewriting such a string would make the damage permanent.
    let mut harmed: Vec<u32> =
        with(StringFault::BrokenEscape).chain(with(StringFault::LostCharacter)).map(|span| span.start).collect();
    harmed.sort_unstable();
    let rewritten = |span: Span| {
        let token = span.of(case.text);
        let is_understood = token.is_ascii() || case.model.encoding.is_certain();
        (is_understood && harmed.binary_search(&span.start).is_err())
            .then(|| (span, strings::encode(&strings::decode(token))))
    };

    for span in with(StringFault::BrokenEscape) {
        report
            .add(Severity::Warning, case.at(span), "this string has a broken escape, which is kept as typed")
            .note("`\\X\\` takes two hex digits; `\\X2\\` takes groups of four and ends with `\\X0\\`");
    }
    for span in with(StringFault::LoneBackslash) {
        report
            .add(Severity::Warning, case.at(span), "a backslash in a string must be doubled")
            .note("the text is read as typed here, but a strict reader rejects it")
            .fix("Double the backslashes", rewritten(span));
    }
    if let Some(first) = with(StringFault::RawCharacter).next() {
        let (read_as, remedy) = reading(case.model.encoding);
        let finding = report
            .add(
                Severity::Warning,
                case.at(first),
                format!("this string holds raw characters outside printable ASCII{read_as}"),
            )
            .note("other readers may decode them differently; STEP writes them as `\\X2\\…\\X0\\`")
            .fix("Write the characters as escapes", with(StringFault::RawCharacter).filter_map(rewritten))
            .habit("raw characters");
        if let Some(remedy) = remedy {
            finding.note(remedy);
        }
    }
    if let Some(first) = with(StringFault::LostCharacter).next() {
        report
            .add(Severity::Warning, case.at(first), "this string holds U+FFFD, which stands for a byte that could not be decoded")
            .note("if the file is in a code page such as Windows-1252, reopen it in that encoding before saving, or the character is lost")
            .habit("lost characters");
    }
    if let Some(first) = with(StringFault::LowerCaseHex).next() {
        report
            .add(Severity::Warning, case.at(first), "the hex digits of an escape must be in upper case")
            .fix("Write the escapes in upper case", with(StringFault::LowerCaseHex).filter_map(rewritten))
            .habit("lower-case hex");
    }
}

/// How raw characters were read, as the end of a message, and what to do if that may be wrong.
fn reading(encoding: Encoding) -> (String, Option<String>) {
    match encoding {
        Encoding::Utf8 | Encoding::Utf16 | Encoding::Misread => (String::new(), None),
        Encoding::Stated(page) => (format!("; they are read as {}, as the settings say", title(page)), None),
        Encoding::Guessed(page) => (
            format!("; they are not UTF-8, and are assumed to be {}", title(page)),
            Some(format!(
                "if the letters are right, set `encoding = \"{}\"` in ifc-plumb.toml, or else name the right code page \
                 there; only then can they be written as escapes",
                page.name().to_lowercase()
            )),
        ),
        Encoding::Mixed(page) => (
            format!("; some are UTF-8, and the others are assumed to be {}", title(page)),
            Some(
                "`encoding` in ifc-plumb.toml can name another single-byte code page; a file that mixes encodings is \
                 never rewritten as escapes"
                    .into(),
            ),
        ),
    }
}

fn title(page: CodePage) -> String {
    page.name().replace("windows", "Windows")
}

fn file(case: &FileCase, report: &mut Report) {
    const BOM: &str = "\u{feff}";
    let start = |len| Location::Loose { entity: None, start: 0, span: Span::new(0, len) };
    if case.model.header.foreign.is_some() {
        return;
    }
    if case.model.encoding == Encoding::Utf16 {
        report
            .add(Severity::Warning, start(1), "the file is saved as UTF-16, which most IFC readers refuse")
            .note("save it as UTF-8 without a byte-order mark");
    } else if case.model.text.slice(0..BOM.len()) == BOM {
        report
            .add(
                Severity::Warning,
                start(BOM.len()),
                "the file starts with a byte-order mark (BOM), which a strict reader rejects",
            )
            .fix("Remove the byte-order mark", [(Span::new(0, BOM.len()), String::new())]);
    }
}
