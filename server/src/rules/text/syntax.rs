use crate::base::words;
use crate::rules::shared::sections::{KEYWORDS, Loose, MAX_LOOSE, Role};
use crate::rules::{Check, FileCase, Impact, Location, Report, Rule, Severity, StatementCase};
use crate::step::SyntaxErrorKind::*;
use crate::step::{QuirkKind, Span, SyntaxError, limits};

pub static RULE: Rule = Rule {
    code: "syntax",
    summary: "The text breaks the grammar of ISO 10303-21.",
    explanation: "\
A quote, bracket, comma or semicolon is lost, a value cannot be read, a section keyword is missing, or the file is not \
STEP text at all. Most readers stop at the first such error.

A damaged instance gets one error. It keeps its id and class, and its arguments are still used where they evidently \
stand in their places; otherwise whatever depends on it is unknown. A file that is cut short gets one error, and the \
rules that need the whole file stay silent.

Lower case and reals such as `.5` or `1E5` are read, with one warning for the file.

**Mend it** in the text, or in the exporter. `-1.#IND` and `nan` come from a division by zero there. `#4,512` and `1,5` \
come from formatting numbers in the user's locale in place of the invariant one.",
    checks: &[Check::Statement(statement), Check::File(file)],
    impact: Impact::Unreadable,
    needs_whole_file: false,
};

const LOCALE_ADVICE: &str = "the exporter formats numbers in the user's locale; it must use the invariant one";

fn statement(case: &StatementCase, report: &mut Report) {
    let tree = &case.inspection.parsed.tree;
    if let Some(error) = tree.error {
        return describe(case, error, report);
    }
    let quirks = |kind| tree.quirks.iter().filter(move |quirk| quirk.kind == kind).map(|quirk| quirk.span);
    if let Some(first) = quirks(QuirkKind::LowerCase).next() {
        report
            .add(
                Severity::Warning,
                case.at(first),
                format!("{} is in lower case, and STEP has only upper case outside strings", case.quote(first)),
            )
            .note("it is read as upper case here, but a strict reader rejects it")
            .fix(
                "Write in upper case",
                quirks(QuirkKind::LowerCase).map(|span| (span, span.of(case.text).to_ascii_uppercase())),
            )
            .habit("lower case");
    }
    if let Some(first) = quirks(QuirkKind::MalformedReal).next() {
        report
            .add(
                Severity::Warning,
                case.at(first),
                format!("{} is not a STEP real, which has a digit and then a point", case.quote(first)),
            )
            .note(format!(
                "it is read as `{}` here, but a strict reader rejects it",
                words::excerpt(&proper_real(first.of(case.text)), 40)
            ))
            .fix(
                "Write reals in STEP's form",
                quirks(QuirkKind::MalformedReal).map(|span| (span, proper_real(span.of(case.text)))),
            )
            .habit("malformed real");
    }
}

fn describe(case: &StatementCase, SyntaxError { kind, span }: SyntaxError, report: &mut Report) {
    let text = case.quote(span);
    let message = match kind {
        IdZero => "ids start at #1".into(),
        IdTooLarge => format!("{text} is above the limit of {} for an id", limits::ID),
        ThousandsSeparator => format!("{text} has a thousands separator"),
        DecimalComma => format!("{text} looks like a number with a decimal comma, which STEP reads as two values"),
        MissingEquals => format!("`=` is missing after {text}"),
        MissingName => "the name of a class is missing here".into(),
        MissingOpenBracket => format!("`(` is missing after {text}"),
        MissingCloseBracket => "a bracket is not closed: `)` is missing here or further left".into(),
        MissingSemicolon => "`;` is missing after this".into(),
        MissingComma => format!("`,` or `)` is missing before {text}"),
        MissingValue => format!("a value is missing before {text}; an unset one is written `$`"),
        MissingOpenQuote => "this string has no opening quote".into(),
        MissingCloseQuote => "this string has no closing quote".into(),
        LoneApostrophe => "an apostrophe inside a string must be doubled".into(),
        UnclosedComment => UNCLOSED_COMMENT.into(),
        NonNumber => format!("the exporter wrote a non-number, {text}"),
        InvalidValue => format!("{text} is not a STEP value"),
        TrailingText => format!("`;` is expected before {text}: either it is lost, or a bracket is"),
        TooDeep => format!("brackets are nested deeper than the limit of {}", limits::NESTING),
    };
    let finding = report.add(Severity::Error, case.at(span), message);
    let after = Span { start: span.end, end: span.end };
    match kind {
        ThousandsSeparator | DecimalComma => finding.note(LOCALE_ADVICE),
        NonNumber => finding.note(
            "whatever depends on it is unknown; look for a division by zero or a zero-length direction in the exporter",
        ),
        MissingSemicolon => finding.fix("Insert `;`", [(after, ";".into())]),
        MissingEquals => finding.fix("Insert `=`", [(after, "=".into())]),
        _ => finding,
    };
}

const UNCLOSED_COMMENT: &str = "this comment is never closed with `*/`";

fn proper_real(number: &str) -> String {
    let number = number.to_ascii_uppercase();
    let digits = number.trim_start_matches(['+', '-']);
    let digits_at = number.len() - digits.len();
    if digits.starts_with('.') { format!("{}0{digits}", &number[..digits_at]) } else { number.replacen('E', ".E", 1) }
}

fn file(case: &FileCase, report: &mut Report) {
    let model = case.model;
    if let Some(foreign) = &model.header.foreign {
        let span = Span::new(0, model.text.line_range(0).end.min(80));
        report.add(Severity::Error, Location::Loose { entity: None, start: 0, span }, foreign.to_string());
        return;
    }
    let mut order = Order { next: 0, excused: false };
    if let Some(id) = model.text.statements().starting_at(0).next().and_then(|first| first.id) {
        order.instance(Location::Head(case.model.entity(id)), report);
    }
    for loose in case.loose.iter().filter(|loose| !loose.is_cut(model)) {
        order.loose(loose, report);
        if let Some(location) = loose.next_instance {
            order.instance(location, report);
        }
    }
    let Some(last) = model.text.statements().last() else { return };
    let end = last.range.len()
        - model
            .text
            .slice(last.range.end.saturating_sub(64).max(last.range.start)..last.range.end)
            .bytes()
            .rev()
            .take_while(u8::is_ascii_whitespace)
            .count();
    let at_end = Location::Loose {
        entity: last.id.map(|id| case.model.entity(id)),
        start: last.range.start,
        span: Span::new(end.saturating_sub(1), end),
    };
    if model.header.truncated {
        let within = last.id.map_or(String::new(), |id| format!(", at {id}"));
        report
            .add(
                Severity::Error,
                at_end,
                format!("the file is cut short{within}: it ends without `ENDSEC;` and `END-ISO-10303-21;`"),
            )
            .note("references and networks are not checked, since what they need may be in the lost part")
            .note("export or copy the file again");
    } else if case.loose.len() == MAX_LOOSE {
        report.add(
            Severity::Error,
            at_end,
            format!("only the first {MAX_LOOSE} statements that are not instances were checked"),
        );
    } else if !case.loose.is_empty() {
        order.reach(KEYWORDS.len(), at_end, "after", report);
    }
}

/// Follows the section keywords through the file.
struct Order {
    /// The index of the keyword that is expected next.
    next: usize,
    /// The last statement was stray text, and may be the next keyword misspelt.
    excused: bool,
}

impl Order {
    const IN_HEADER: usize = 2;
    const IN_DATA: usize = 4;

    fn loose(&mut self, loose: &Loose, report: &mut Report) {
        let needed = match loose.role {
            Role::Blank => return,
            Role::Instance => return self.instance(loose.head(), report),
            Role::Entry if self.next <= Order::IN_HEADER => {
                return self.reach(Order::IN_HEADER, loose.head(), "before", report);
            }
            Role::Stray | Role::Entry => {
                self.excused = true;
                return stray(loose, report);
            }
            // Another DATA section may follow the first.
            Role::Keyword("DATA") if self.next >= Order::IN_DATA => {
                self.reach(Order::IN_DATA + 1, loose.head(), "before", report);
                self.next = Order::IN_DATA;
                return;
            }
            Role::Keyword(keyword) => (self.next..KEYWORDS.len()).find(|&index| KEYWORDS[index] == keyword),
        };
        match needed {
            Some(index) => {
                self.reach(index, loose.head(), "before", report);
                self.next = index + 1;
            }
            None => _ = report.add(Severity::Error, loose.head(), format!("`{};` is out of place here", loose.name())),
        }
    }

    fn instance(&mut self, location: Location, report: &mut Report) {
        if self.next > Order::IN_DATA {
            report
                .add(Severity::Error, location, "this instance is outside the DATA section")
                .note("move it above `ENDSEC;`; it is still read here");
        }
        self.reach(Order::IN_DATA, location, "before", report);
    }

    fn reach(&mut self, index: usize, location: Location, side: &str, report: &mut Report) {
        if self.next < index && !self.excused {
            let missing: Vec<String> =
                KEYWORDS[self.next..index].iter().map(|keyword| format!("`{keyword};`")).collect();
            report.add(
                Severity::Error,
                location,
                format!(
                    "{} {} missing {side} this",
                    words::list(&missing, "and"),
                    if missing.len() == 1 { "is" } else { "are" }
                ),
            );
        }
        (self.next, self.excused) = (self.next.max(index), false);
    }
}

fn stray(loose: &Loose, report: &mut Report) {
    let line = loose.text.lines().next().unwrap_or_default().trim_end();
    if line.starts_with("/*") {
        report
            .add(Severity::Error, loose.at(Span::new(0, 2)), UNCLOSED_COMMENT)
            .note("the instances after it are still read");
    } else if line.starts_with(';') {
        report
            .add(Severity::Error, loose.at(Span::new(0, 1)), "this `;` ends nothing")
            .fix("Remove `;`", [(Span::new(0, 1), String::new())]);
    } else {
        report.add(
            Severity::Error,
            loose.head(),
            format!("`{}` is not an instance, which starts like `#1=IFCWALL(`", words::excerpt(line, 40)),
        );
    }
}
