//! Emits a module for each problem in `templates/`.

fn main() -> elimgen::Result<()> {
    elimgen::Builder::new().path("templates").filter(is_wanted).compile()
}

/// A problem with a cargo feature of its name needs that feature. Any other is always built.
fn is_wanted(name: &str) -> bool {
    let has_feature = include_str!("Cargo.toml").contains(&format!("\n{name} = ["));
    let enabled = std::env::var("CARGO_CFG_FEATURE").unwrap_or_default();
    !has_feature || enabled.split(',').any(|feature| feature == name)
}
