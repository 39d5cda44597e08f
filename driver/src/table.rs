//! Text in aligned columns.

/// The rows as lines, each after `indent`. A column whose cells below the heading are all empty is left out.
pub fn render<const N: usize>(indent: &str, heading: [&str; N], rows: &[[String; N]]) -> String {
    let rows = [&[heading.map(String::from)], rows].concat();
    let used = (0..N).filter(|&column| rows[1..].iter().any(|row| !row[column].is_empty()));
    let width = |column: usize| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0);
    let columns: Vec<_> = used.map(|column| (column, width(column))).collect();
    let line = |row: &[String; N]| {
        let cells: String =
            columns.iter().map(|&(column, width)| format!("{:width$}  ", row[column])).collect();
        format!("{indent}{}\n", cells.trim_end())
    };
    rows.iter().map(line).collect()
}
