//! No folder of the source has a circle of imports.
//!
//! Within a folder each file and each subfolder is a node, `mod.rs` included. A path leads to the
//! file that defines its item, through any re-exports. `mod` lines and re-exports are not edges,
//! and neither are comments or tests.

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::path::Path;

use proc_macro2::{Delimiter, TokenStream, TokenTree};
use quote::ToTokens;
use syn::visit::{self, Visit};
use syn::{ImplItem, Item, UseTree, Visibility};

use crate::support::{files_under, repository};

/// The segments of a path. A module's are counted from the crate's root.
type Segments = Vec<String>;

/// What one file imports and mentions.
#[derive(Default)]
struct Module {
    /// The path that each imported or re-exported name stands for.
    imports: BTreeMap<String, Segments>,
    /// The paths that it uses, as they are written.
    uses: Vec<Segments>,
    /// How many inline modules deep the visitor is.
    depth: usize,
}

impl Module {
    fn parse(source: &str) -> Self {
        let mut module = Self::default();
        module.visit_file(&syn::parse_file(source).unwrap());
        module
    }

    /// An inline module counts as part of its file, so its `super` is the file itself.
    fn relative_to_file(&self, mut path: Segments) -> Segments {
        let inside = path.iter().take(self.depth).take_while(|name| *name == "super").count();
        path.drain(..inside);
        path
    }

    fn import(&mut self, tree: &UseTree, mut path: Segments, is_reexport: bool) {
        let (name, alias) = match tree {
            UseTree::Path(step) => {
                path.push(step.ident.to_string());
                return self.import(&step.tree, path, is_reexport);
            }
            UseTree::Group(group) => {
                for tree in &group.items {
                    self.import(tree, path.clone(), is_reexport);
                }
                return;
            }
            // Its names cannot be followed, so even a re-export counts as a use.
            UseTree::Glob(_) => {
                path.push("*".to_owned());
                return self.uses.push(self.relative_to_file(path));
            }
            UseTree::Name(leaf) => (&leaf.ident, None),
            UseTree::Rename(leaf) => (&leaf.ident, Some(leaf.rename.to_string())),
        };
        path.extend((name != "self").then(|| name.to_string()));
        let alias = alias.or_else(|| path.last().cloned()).unwrap();
        let path = self.relative_to_file(path);
        self.uses.extend((!is_reexport).then(|| path.clone()));
        self.imports.insert(alias, path);
    }

    /// Finds the paths among tokens that have no known grammar, such as a macro's arguments.
    fn scan(&mut self, tokens: TokenStream) {
        let (mut path, mut colons) = (Segments::new(), 0);
        for token in tokens {
            if matches!(&token, TokenTree::Punct(mark) if mark.as_char() == ':') {
                colons += 1;
                continue;
            }
            if std::mem::take(&mut colons) != 2 {
                self.mention(std::mem::take(&mut path));
            }
            match token {
                TokenTree::Ident(name) => path.push(name.to_string()),
                TokenTree::Group(group) => self.scan(group.stream()),
                _ => {}
            }
        }
        self.mention(path);
    }

    /// A lone name in lower case is most often a variable, so it counts only if it is called.
    fn mention(&mut self, path: Segments) {
        if path.len() > 1 || path.first().is_some_and(|name| name.starts_with(char::is_uppercase)) {
            self.uses.push(self.relative_to_file(path));
        }
    }
}

/// Whether an item is marked `#[cfg(test)]`.
fn is_for_tests(item: &impl ToTokens) -> bool {
    let mut attributes = item.to_token_stream().into_iter().map_while(|token| match token {
        TokenTree::Punct(mark) if mark.as_char() == '#' => Some(String::new()),
        TokenTree::Group(group) if group.delimiter() == Delimiter::Bracket => {
            Some(group.stream().to_string().replace(' ', ""))
        }
        _ => None,
    });
    attributes.any(|attribute| attribute == "cfg(test)")
}

impl Visit<'_> for Module {
    fn visit_item(&mut self, item: &Item) {
        match item {
            _ if is_for_tests(item) => {}
            Item::Use(import) => {
                let is_reexport = !matches!(import.vis, Visibility::Inherited);
                self.import(&import.tree, Segments::new(), is_reexport);
            }
            Item::Mod(inline) => {
                self.depth += 1;
                visit::visit_item_mod(self, inline);
                self.depth -= 1;
            }
            _ => visit::visit_item(self, item),
        }
    }

    fn visit_impl_item(&mut self, item: &ImplItem) {
        if !is_for_tests(item) {
            visit::visit_impl_item(self, item);
        }
    }

    fn visit_expr_call(&mut self, call: &syn::ExprCall) {
        if let syn::Expr::Path(function) = &*call.func {
            self.uses.extend(function.path.get_ident().map(|name| vec![name.to_string()]));
        }
        visit::visit_expr_call(self, call);
    }

    fn visit_path(&mut self, path: &syn::Path) {
        self.mention(path.segments.iter().map(|segment| segment.ident.to_string()).collect());
        visit::visit_path(self, path);
    }

    fn visit_macro(&mut self, call: &syn::Macro) {
        self.visit_path(&call.path);
        self.scan(call.tokens.clone());
    }

    fn visit_visibility(&mut self, _: &Visibility) {}
}

struct Crate(BTreeMap<Segments, Module>);

/// For each node of a folder, the nodes that it uses.
type Graph = BTreeMap<String, BTreeSet<String>>;

impl Crate {
    /// `files` are paths under `src`, each with its text.
    fn parse<'a>(files: impl IntoIterator<Item = (&'a Path, &'a str)>) -> Self {
        let module = |(file, source): (&Path, &str)| {
            let name = file.with_extension("");
            let mut path: Segments = name.iter().map(|part| part.display().to_string()).collect();
            path.pop_if(|last| last == "mod" || last == "lib");
            (path, Module::parse(source))
        };
        Self(files.into_iter().map(module).collect())
    }

    /// The module that defines what `path` names in `from`. Another crate's item gives `from`, and
    /// a folder gives `None`: importing its name uses nothing, unlike the paths that start with it.
    fn resolve(&self, from: &[String], path: &[String]) -> Option<Segments> {
        let Some((first, rest)) = path.split_first() else {
            return (!self.is_folder(from)).then(|| from.to_vec());
        };
        let child = [from, std::slice::from_ref(first)].concat();
        match (first.as_str(), self.0[from].imports.get(first)) {
            ("crate", _) => self.resolve(&[], rest),
            ("self", _) => self.resolve(from, rest),
            ("super", _) => self.resolve(&from[..from.len() - 1], rest),
            _ if self.0.contains_key(&child) => self.resolve(&child, rest),
            (_, Some(import)) if import[0] != *first => {
                self.resolve(from, &[import, rest].concat())
            }
            _ => Some(from.to_vec()),
        }
    }

    fn is_folder(&self, module: &[String]) -> bool {
        self.0.keys().any(|other| other.len() > module.len() && other.starts_with(module))
    }

    /// Each use is an edge in the deepest folder that holds both of its ends.
    fn graphs(&self) -> BTreeMap<Segments, Graph> {
        let mut graphs = BTreeMap::<Segments, Graph>::new();
        for (from, module) in &self.0 {
            for to in module.uses.iter().filter_map(|path| self.resolve(from, path)) {
                if to != *from {
                    let shared = from.iter().zip(&to).take_while(|(a, b)| a == b).count();
                    let node = |end: &Segments| end.get(shared).cloned().unwrap_or("mod".into());
                    let graph = graphs.entry(from[..shared].to_vec()).or_default();
                    graph.entry(node(from)).or_default().insert(node(&to));
                }
            }
        }
        graphs
    }

    /// Such as `src/server: cache -> state -> cache`.
    fn circles(&self) -> Vec<String> {
        let mut circles = Vec::new();
        for (folder, graph) in self.graphs() {
            let folder = [vec!["src".to_owned()], folder].concat().join("/");
            let found = graph.keys().filter_map(|start| shortest_circle(&graph, start));
            circles.extend(found.map(|circle| format!("{folder}: {}", circle.join(" -> "))));
        }
        circles
    }
}

/// A breadth-first search among the nodes that sort after `start`, so no circle is found twice.
fn shortest_circle<'a>(graph: &'a Graph, start: &'a str) -> Option<Vec<&'a str>> {
    let (mut paths, mut seen) = (VecDeque::from([vec![start]]), BTreeSet::new());
    while let Some(path) = paths.pop_front() {
        for next in graph.get(*path.last()?).into_iter().flatten().map(String::as_str) {
            let longer = [&path[..], &[next]].concat();
            if next == start {
                return Some(longer);
            }
            paths.extend((next > start && seen.insert(next)).then_some(longer));
        }
    }
    None
}

#[test]
fn no_folder_has_a_circle_of_files() {
    let root = repository("src");
    let mut files = files_under(&root);
    files.retain(|file| file.extension().unwrap() == "rs" && !file.ends_with("tests.rs"));
    let sources: Vec<_> = files.iter().map(|file| std::fs::read_to_string(file).unwrap()).collect();
    let names = files.iter().map(|file| file.strip_prefix(&root).unwrap());
    let circles = Crate::parse(names.zip(sources.iter().map(String::as_str))).circles();
    assert!(circles.is_empty(), "these import each other:\n{}", circles.join("\n"));
}

/// The circles in a crate whose one folder, `f`, has this `mod.rs`, `a.rs` and `b.rs`.
fn circles_in(sources: [&str; 3]) -> Vec<String> {
    let files = ["f/mod.rs", "f/a.rs", "f/b.rs", "lib.rs"].map(Path::new);
    Crate::parse(files.into_iter().zip(sources.into_iter().chain(["mod f;"]))).circles()
}

#[test]
fn a_circle_is_followed_through_re_exports_and_macros() {
    let parent = "mod a; mod b; pub use a::A; pub use b::B as Renamed;";
    for a in ["use super::{Renamed};", "use crate::f; fn g() { vec![f::b::B]; }"] {
        assert_eq!(circles_in([parent, a, "use crate::f::A;"]), ["src/f: a -> b -> a"]);
        assert!(circles_in([parent, a, ""]).is_empty());
    }
}

#[test]
fn a_parent_is_in_a_circle_only_if_it_uses_its_child() {
    let (parent, child) = ("mod a; pub use a::{A, make}; pub struct Shared;", "use super::Shared;");
    assert!(circles_in([parent, child, ""]).is_empty());
    for own_use in ["fn g(_: A) {}", "fn g() { make(); }", "fn g() { a::other(); }"] {
        let parent = format!("{parent} {own_use}");
        assert_eq!(circles_in([&parent, child, ""]), ["src/f: a -> mod -> a"]);
    }
}

#[test]
fn tests_and_comments_make_no_circle() {
    let b = "/// See [`super::a::A`].\n#[cfg(test)] mod tests { use crate::f::a::A; }";
    assert!(circles_in(["mod a; mod b;", "use super::b::B;", b]).is_empty());
}
