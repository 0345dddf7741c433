//! Columns of plain text.

/// Pads each cell but the last of a row. Columns whose heading starts with `>` are set to the right.
pub fn render(headings: &[&str], rows: &[Vec<String>]) -> String {
    let titles: Vec<String> = headings.iter().map(|heading| heading.trim_start_matches('>').into()).collect();
    let all = || std::iter::once(&titles).chain(rows);
    let widths: Vec<usize> = (0..headings.len())
        .map(|column| all().map(|row| row[column].chars().count()).max().unwrap_or_default())
        .collect();
    let cell = |(column, text): (usize, &String)| match (headings[column].starts_with('>'), widths[column]) {
        (true, width) => format!("{text:>width$}"),
        (false, width) => format!("{text:width$}"),
    };
    all()
        .map(|row| row.iter().enumerate().map(cell).collect::<Vec<_>>().join("  ").trim_end().to_string() + "\n")
        .collect()
}
