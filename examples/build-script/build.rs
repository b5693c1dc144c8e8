fn main() -> elimgen::Result<()> {
    elimgen::compile("equations")
}
