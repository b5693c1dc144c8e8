//! Syntax trees as text for people to read.

/// How a line may begin that opens an item, or its documentation.
const ITEM_STARTS: [&str; 11] =
    ["///", "#[", "pub ", "fn ", "impl", "const ", "static ", "struct ", "type ", "mod ", "use "];

/// The source, with the blank lines between items that `prettyplease` leaves out.
pub(crate) fn source(file: &syn::File) -> String {
    let (dense, mut spaced) = (prettyplease::unparse(file), String::new());
    let mut previous = "";
    for line in dense.lines() {
        let text = line.trim_start();
        let after_item = previous.ends_with(['}', ';']) && !previous.starts_with("//");
        let after_heading = previous.starts_with("//!") || previous.starts_with("#![");
        let continues_list =
            ["use ", "pub mod "].iter().any(|kind| previous.starts_with(kind) && text.starts_with(kind));
        if (after_item || after_heading)
            && !continues_list
            && ITEM_STARTS.iter().any(|start| text.starts_with(start))
        {
            spaced.push('\n');
        }
        previous = text;
        spaced.extend([line, "\n"]);
    }
    spaced
}

#[cfg(test)]
mod tests {
    #[test]
    fn items_stand_apart_and_statements_together() {
        let text = "//! A.\n\nuse a;\nuse b;\n\n/// B;\nfn f() {\n    g();\n    h();\n}\n\nstruct S;\n";
        assert_eq!(super::source(&syn::parse_file(text).unwrap()), text);
    }
}
