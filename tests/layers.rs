//! Stages depend one way: within each module of each crate, the children import one another in no circle.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

use syn::visit::Visit;

type ModulePath = Vec<String>;

/// What a module declares, and the paths that it mentions.
#[derive(Default)]
struct Module {
    children: Vec<String>,
    /// The path behind each name that a `use` brings in.
    imports: BTreeMap<String, ModulePath>,
    mentions: Vec<ModulePath>,
}

impl Module {
    fn import(&mut self, mut path: ModulePath, tree: &syn::UseTree) {
        let (last, name) = match tree {
            syn::UseTree::Path(step) => {
                path.push(step.ident.to_string());
                return self.import(path, &step.tree);
            }
            syn::UseTree::Group(group) => {
                return group.items.iter().for_each(|item| self.import(path.clone(), item));
            }
            syn::UseTree::Glob(_) => return self.mentions.push(path),
            syn::UseTree::Name(name) => (&name.ident, None),
            syn::UseTree::Rename(rename) => (&rename.ident, Some(rename.rename.to_string())),
        };
        path.extend((last != "self").then(|| last.to_string()));
        self.imports.insert(name.unwrap_or(path.last().unwrap().clone()), path.clone());
        self.mentions.push(path);
    }
}

impl Visit<'_> for Module {
    fn visit_item_mod(&mut self, item: &syn::ItemMod) {
        if item.content.is_none() && item.ident != "tests" && item.ident != "testing" {
            self.children.push(item.ident.to_string());
        }
    }

    fn visit_item_use(&mut self, item: &syn::ItemUse) {
        self.import(Vec::new(), &item.tree);
    }

    fn visit_visibility(&mut self, _: &syn::Visibility) {}

    fn visit_path(&mut self, path: &syn::Path) {
        self.mentions.push(path.segments.iter().map(|segment| segment.ident.to_string()).collect());
        syn::visit::visit_path(self, path);
    }
}

#[derive(Default)]
struct Crate(BTreeMap<ModulePath, Module>);

impl Crate {
    /// `read` gives a module's source.
    fn load(&mut self, path: ModulePath, read: &impl Fn(&[String]) -> String) {
        let mut module = Module::default();
        module.visit_file(&syn::parse_file(&read(&path)).unwrap());
        for child in &module.children {
            self.load([&path[..], std::slice::from_ref(child)].concat(), read);
        }
        self.0.insert(path, module);
    }

    /// The module that defines what a path names, through any re-exports.
    fn resolve(&self, from: &[String], path: &[String]) -> ModulePath {
        let mut here = from.to_vec();
        for step in path {
            let module = &self.0[&here];
            match (step.as_str(), module.imports.get(step)) {
                ("self", _) => {}
                ("crate", _) => here.clear(),
                ("super", _) => _ = here.pop(),
                _ if module.children.contains(step) => here.push(step.clone()),
                (_, Some(import)) if import[0] != *step => here = self.resolve(&here, import),
                _ => break,
            }
        }
        here
    }

    /// The imports between siblings that lie on a circle.
    fn circles(&self) -> Vec<String> {
        let mut edges: BTreeSet<(&[String], ModulePath)> = BTreeSet::new();
        for (from, module) in &self.0 {
            for to in module.mentions.iter().map(|path| self.resolve(from, path)) {
                if let Some(fork) = from.iter().zip(&to).position(|(a, b)| a != b) {
                    edges.insert((&from[..=fork], to[..=fork].to_vec()));
                }
            }
        }
        let leads_back = |(start, next): &&(&[String], ModulePath)| {
            let mut reached: BTreeSet<&[String]> = BTreeSet::from([&next[..]]);
            while let Some(edge) =
                edges.iter().find(|edge| reached.contains(edge.0) && !reached.contains(&*edge.1))
            {
                reached.insert(&edge.1);
            }
            reached.contains(start)
        };
        edges
            .iter()
            .filter(leads_back)
            .map(|(from, to)| format!("{} -> {}", from.join("::"), to.join("::")))
            .collect()
    }
}

fn circles(read: impl Fn(&[String]) -> String) -> Vec<String> {
    let mut modules = Crate::default();
    modules.load(Vec::new(), &read);
    modules.circles()
}

#[test]
fn no_crate_has_an_import_circle() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let crates = fs::read_dir(root).unwrap().map(|entry| entry.unwrap().path().join("src"));
    let crates: Vec<_> = crates.filter(|folder| folder.join("lib.rs").exists()).collect();
    assert!(crates.len() >= 4);
    let found = crates.iter().flat_map(|folder| {
        circles(|path| {
            let stem = folder.join(if path.is_empty() { "lib".to_owned() } else { path.join("/") });
            fs::read_to_string(stem.with_extension("rs")).or(fs::read_to_string(stem.join("mod.rs"))).unwrap()
        })
    });
    assert_eq!(found.collect::<Vec<String>>().join("\n"), "");
}

#[test]
fn a_circle_is_seen_through_a_re_export() {
    let sources = |path: &[String]| match path.join("::").as_str() {
        "" => "mod a; mod b; mod c; pub use a::A;",
        "a" => "use crate::b::B; pub struct A;",
        "b" => "pub struct B(super::A);",
        _ => "use super::{a, b};",
    };
    assert_eq!(circles(|path| sources(path).to_owned()), ["a -> b", "b -> a"]);
}
