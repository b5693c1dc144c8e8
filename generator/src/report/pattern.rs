//! The template's sparsity pattern, as SVG.

use std::ops::Range;

use crate::details::Elimination;

/// The widest that one entry is drawn, in pixels.
const CELL: usize = 28;

pub(super) fn figure(details: &Elimination, columns: usize) -> String {
    let rows = details.pattern.len();
    if rows == 0 {
        return "<p>The solver has nothing to eliminate.</p>".to_owned();
    }
    let reducible = details.excess_columns..details.excess_columns + details.reducible_columns;
    let blocks =
        [("excess", 0..reducible.start), ("reducible", reducible.clone()), ("basis", reducible.end..columns)];
    let (mut shapes, mut legend) = (String::new(), String::new());
    for (name, block) in &blocks {
        let (start, width, entries) = (block.start, block.len(), outline(&details.pattern, block));
        shapes += &format!(
            r#"<g class="{name}"><rect x="{start}" width="{width}" height="{rows}"/><path d="{entries}"/></g>"#
        );
        legend += &format!(r#"<span class="key {name}">{width} {name}</span> "#);
    }
    let entries: usize = details.pattern.iter().map(Vec::len).sum();
    format!(
        r#"<figure><svg class="pattern" role="img" aria-label="Sparsity pattern" viewBox="0 0 {columns} {rows}" style="max-width:{}px">{shapes}</svg>
<figcaption>{entries} entries are not zero. Columns: {legend}</figcaption></figure>"#,
        CELL * columns
    )
}

/// A square for each entry in the block's columns.
fn outline(pattern: &[Vec<usize>], block: &Range<usize>) -> String {
    let entries =
        pattern.iter().enumerate().flat_map(|(row, columns)| columns.iter().map(move |column| (row, column)));
    entries
        .filter(|(_, column)| block.contains(column))
        .map(|(row, column)| format!("M{column} {row}h.9v.9h-.9z"))
        .collect()
}

#[cfg(test)]
mod tests {
    #[test]
    fn entries_are_drawn_in_their_own_block() {
        let pattern = [vec![0, 2], vec![1, 3]];
        assert_eq!(super::outline(&pattern, &(1..3)), "M2 0h.9v.9h-.9zM1 1h.9v.9h-.9z");
    }
}
