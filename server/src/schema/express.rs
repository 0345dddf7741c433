//! Reduces an EXPRESS schema (ISO 10303-11) to the table that [`super::table`] loads: its names, inheritance and
//! attribute types. Functions and WHERE rules are passed over.

#[derive(Debug, thiserror::Error)]
#[error("line {line}: {message}")]
pub struct ExpressError {
    pub line: usize,
    pub message: String,
}

#[derive(Clone, Copy)]
struct Token<'a> {
    text: &'a str,
    line: usize,
}

/// The tokens up to a `;`.
type Clause<'a> = &'a [Token<'a>];

pub fn table(express: &str) -> Result<String, ExpressError> {
    let tokens = tokens(express);
    let mut clauses = tokens.split(|token| token.text == ";").filter(|clause| !clause.is_empty());
    let mut table = String::new();
    while let Some(clause) = clauses.next() {
        match clause {
            [first, name, ..] if is(first, "SCHEMA") => table += &format!("schema {}\n", name.text),
            [first, name, _, definition @ ..] if is(first, "TYPE") => table += &defined_type(name, definition)?,
            [first, name, rest @ ..] if is(first, "ENTITY") => {
                table += &entity_head(name, rest)?;
                table += &entity_body(clauses.by_ref().take_while(|clause| !is(&clause[0], "END_ENTITY")))?;
            }
            _ => {}
        }
    }
    if !table.starts_with("schema ") || !table.contains("\nentity ") {
        return Err(ExpressError { line: 1, message: "expected an EXPRESS SCHEMA with at least one ENTITY".into() });
    }
    Ok(table)
}

fn defined_type(name: &Token, definition: Clause) -> Result<String, ExpressError> {
    let members = || {
        definition
            .iter()
            .skip_while(|token| token.text != "(")
            .filter(|token| is_word(token))
            .map(|token| token.text)
            .collect::<Vec<_>>()
            .join(" ")
    };
    Ok(match definition.iter().find(|token| is(token, "ENUMERATION") || is(token, "SELECT")) {
        Some(kind) if is(kind, "SELECT") => format!("select {} {}\n", name.text, members()),
        Some(_) => format!("enum {} {}\n", name.text, members().to_ascii_uppercase()),
        None => format!("type {} {}\n", name.text, type_expression(name, definition)?),
    })
}

fn entity_head(name: &Token, rest: Clause) -> Result<String, ExpressError> {
    let mut line = format!("entity {}", name.text);
    let parents: Vec<_> =
        rest.iter().skip_while(|token| !is(token, "SUBTYPE")).skip(2).filter(|token| is_word(token)).collect();
    match parents[..] {
        [] => line += " -",
        [parent] => line += &format!(" {}", parent.text),
        _ => return Err(error(name, "has several supertypes, which no IFC schema uses and which is not supported")),
    }
    Ok(line + if rest.iter().any(|token| is(token, "ABSTRACT")) { " abstract\n" } else { "\n" })
}

fn entity_body<'a>(clauses: impl Iterator<Item = Clause<'a>>) -> Result<String, ExpressError> {
    let (mut lines, mut section) = (String::new(), "");
    for mut clause in clauses {
        if let Some(next) = ["DERIVE", "INVERSE", "UNIQUE", "WHERE"].into_iter().find(|keyword| is(&clause[0], keyword))
        {
            (section, clause) = (next, &clause[1..]);
        }
        if matches!(section, "UNIQUE" | "WHERE") || clause.is_empty() {
            continue;
        }
        let colon = clause.iter().position(|token| token.text == ":").filter(|&colon| colon > 0);
        let colon = colon.ok_or_else(|| error(&clause[0], "is not followed by `:` and a type"))?;
        let (name, declared, redeclares) = (&clause[colon - 1], &clause[colon + 1..], is(&clause[0], "SELF"));
        match section {
            "DERIVE" if redeclares => lines += &format!(" derived {}\n", name.text),
            "INVERSE" => {
                let split = declared
                    .iter()
                    .position(|token| is(token, "FOR"))
                    .ok_or_else(|| error(name, "is an inverse without FOR"))?;
                let attribute = declared[declared.len() - 1].text;
                let ty = type_expression(name, &declared[..split])?;
                lines += &format!(" inverse {} {attribute} {ty}\n", name.text);
            }
            "" if !redeclares => {
                let optional = declared.first().is_some_and(|token| is(token, "OPTIONAL"));
                let ty = type_expression(name, &declared[usize::from(optional)..])?;
                for name in clause[..colon].iter().filter(|token| is_word(token)) {
                    lines += &format!(" {} {} {ty}\n", if optional { "optional" } else { "required" }, name.text);
                }
            }
            _ => {}
        }
    }
    Ok(lines)
}

/// `LIST [1:?] OF UNIQUE IfcLabel` becomes `LIST[1:?] IfcLabel`. An array's bounds become its length.
fn type_expression(owner: &Token, mut tokens: Clause) -> Result<String, ExpressError> {
    let mut expression = String::new();
    loop {
        let first = tokens.first().filter(|token| is_word(token)).ok_or_else(|| error(owner, "has no type"))?;
        let Some(kind) = ["LIST", "SET", "BAG", "ARRAY"].into_iter().find(|kind| is(first, kind)) else {
            return Ok(expression + first.text);
        };
        let of = tokens
            .iter()
            .position(|token| is(token, "OF"))
            .ok_or_else(|| error(owner, "is an aggregate without OF"))?;
        let bound = |at: usize| tokens[..of].get(at).and_then(|token| token.text.parse::<u32>().ok());
        let (min, max) = match (bound(2), bound(4)) {
            (Some(low), Some(high)) if kind == "ARRAY" => {
                (high.saturating_sub(low).saturating_add(1), Some(high.saturating_sub(low).saturating_add(1)))
            }
            (min, max) => (min.unwrap_or(0), max),
        };
        tokens = &tokens[of + 1..];
        let optional = if tokens.first().is_some_and(|token| is(token, "OPTIONAL")) { "?" } else { "" };
        tokens = &tokens[tokens.iter().take_while(|token| is(token, "OPTIONAL") || is(token, "UNIQUE")).count()..];
        expression += &format!("{kind}[{min}:{}]{optional} ", max.map_or("?".into(), |max| max.to_string()));
    }
}

fn tokens(mut rest: &str) -> Vec<Token<'_>> {
    let (mut tokens, mut line) = (Vec::new(), 1);
    while let Some(first) = rest.chars().next() {
        let through = |skip: usize, end: &str| rest[skip..].find(end).map_or(rest.len(), |at| skip + at + end.len());
        let (len, keep) = match first {
            '(' if rest.starts_with("(*") => (through(2, "*)"), false),
            '-' if rest.starts_with("--") => (through(2, "\n"), false),
            '\'' => (through(1, "'"), false),
            c if c.is_ascii_alphanumeric() => {
                (rest.find(|c: char| !c.is_ascii_alphanumeric() && c != '_').unwrap_or(rest.len()), true)
            }
            c => (c.len_utf8(), c.is_ascii_punctuation()),
        };
        let (text, after) = rest.split_at(len);
        if keep {
            tokens.push(Token { text, line });
        }
        line += text.matches('\n').count();
        rest = after;
    }
    tokens
}

fn is(token: &Token, keyword: &str) -> bool {
    token.text.eq_ignore_ascii_case(keyword)
}

fn is_word(token: &Token) -> bool {
    token.text.starts_with(|c: char| c.is_ascii_alphanumeric())
}

fn error(at: &Token, problem: &str) -> ExpressError {
    ExpressError { line: at.line, message: format!("`{}` {problem}", at.text) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn keeps_what_a_step_record_depends_on() {
        let express = "(* it's; a comment *) SCHEMA Demo;
            TYPE Pair = ARRAY [0:1] OF REAL; WHERE R1 : SELF[0] > 0; END_TYPE;
            TYPE Kind = ENUMERATION OF (a, B); END_TYPE;
            ENTITY Thing ABSTRACT SUPERTYPE OF (ONEOF (Pipe)); X, Y : OPTIONAL STRING(8); END_ENTITY;
            ENTITY Pipe SUBTYPE OF (Thing); Next : LIST [1:?] OF UNIQUE Pipe;
              DERIVE SELF\\Thing.Y : STRING := 'a;b'; Z : REAL := 1;
              INVERSE Previous : SET [0:1] OF Pipe FOR Next;
              WHERE W1 : TRUE;
            END_ENTITY; END_SCHEMA;";
        let expected = "schema Demo\ntype Pair ARRAY[2:2] REAL\nenum Kind A B\nentity Thing - abstract\n optional X STRING\n optional Y STRING\n\
            entity Pipe Thing\n required Next LIST[1:?] Pipe\n derived Y\n inverse Previous Next SET[0:1] Pipe\n";
        assert_eq!(table(express).unwrap(), expected);
    }

    #[test]
    fn an_error_names_its_line() {
        assert_eq!(
            table("SCHEMA A;\nENTITY B;\n Size REAL;").unwrap_err().to_string(),
            "line 3: `Size` is not followed by `:` and a type"
        );
    }
}
