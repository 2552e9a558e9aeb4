fn main() {
    // Built-in scenes and species are embedded by folder, so a new file must rebuild the crate.
    println!("cargo::rerun-if-changed=assets");
}
