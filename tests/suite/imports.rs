//! Reads from a crate's source which files import which.
//!
//! Each `use`, and each path such as `crate::scan::Plain` in the code, counts as an import of the
//! file that defines the item, whatever re-exports lie between. Comments, `#[cfg(test)]` modules
//! and the arguments of macros do not count.

use std::{
    collections::{BTreeMap, BTreeSet},
    fs,
    path::{Path, PathBuf},
};

use syn::{
    Expr, ExprLit, Ident, Item, ItemMod, ItemUse, Lit, UseTree, Visibility,
    visit::{self, Visit},
};

/// For each file of a crate, the other files that it imports.
pub struct Imports {
    by_file: BTreeMap<PathBuf, BTreeSet<PathBuf>>,
    /// The paths from `crate` that each file spells out, before any re-export is followed.
    spelled: Vec<(PathBuf, Segments)>,
}

impl Imports {
    /// Reads `root`, and every module that it declares.
    pub fn read(root: &Path) -> Self {
        let mut modules = Modules::default();
        modules.add(Vec::new(), root, root.parent().unwrap(), &parse(root));
        let mut by_file: BTreeMap<PathBuf, BTreeSet<PathBuf>> = BTreeMap::new();
        let mut spelled = Vec::new();
        for (name, module) in &modules.by_name {
            let from_crate = module.paths.iter().filter(|path| path[0] == "crate");
            spelled.extend(from_crate.map(|path| (module.file.clone(), path[1..].to_vec())));
            let targets = module
                .paths
                .iter()
                .filter_map(|path| modules.resolve(name, path));
            let files = targets.map(|target| modules.by_name[target.module()].file.clone());
            let imported = by_file.entry(module.file.clone()).or_default();
            imported.extend(files.filter(|file| *file != module.file));
        }
        Self { by_file, spelled }
    }

    /// Each path from `crate` as it is written, without that word, and the file that has it.
    pub fn spelled(&self) -> &[(PathBuf, Segments)] {
        &self.spelled
    }

    pub fn files(&self) -> impl Iterator<Item = &Path> {
        self.by_file.keys().map(PathBuf::as_path)
    }

    /// The files that this one imports itself.
    pub fn of(&self, file: &Path) -> impl Iterator<Item = &Path> {
        self.by_file[file].iter().map(PathBuf::as_path)
    }

    /// The files that this one imports, those that they import, and so on.
    pub fn reached_from(&self, file: &Path) -> BTreeSet<&Path> {
        let mut reached = BTreeSet::new();
        let mut pending = Vec::from_iter(self.of(file));
        while let Some(next) = pending.pop() {
            if reached.insert(next) {
                pending.extend(self.of(next));
            }
        }
        reached
    }
}

fn parse(file: &Path) -> Vec<Item> {
    let source = fs::read_to_string(file).unwrap();
    syn::parse_file(&source).unwrap().items
}

/// A Rust path: `["super", "Plain"]`. A module's name is its path from the crate's root.
type Segments = Vec<String>;

fn joined(path: &[String], last: impl ToString) -> Segments {
    [path, &[last.to_string()]].concat()
}

/// What a path leads to.
enum Target {
    Module(Segments),
    ItemIn(Segments),
}

impl Target {
    fn module(&self) -> &Segments {
        let (Self::Module(name) | Self::ItemIn(name)) = self;
        name
    }
}

#[derive(Default)]
struct Modules {
    by_name: BTreeMap<Segments, Module>,
}

impl Modules {
    /// Adds a module and all below it. The files of its children are in `folder`.
    fn add(&mut self, name: Segments, file: &Path, folder: &Path, items: &[Item]) {
        let mut module = Module {
            file: file.to_owned(),
            ..Module::default()
        };
        for item in items {
            match item {
                Item::Mod(child) if is_for_tests(child) => {}
                Item::Mod(child) => self.add_child(&name, file, folder, child),
                _ => module.add_item(item),
            }
        }
        self.by_name.insert(name, module);
    }

    fn add_child(&mut self, parent: &[String], file: &Path, folder: &Path, child: &ItemMod) {
        let name = joined(parent, &child.ident);
        let folder = folder.join(child.ident.to_string());
        if let Some((_, items)) = &child.content {
            return self.add(name, file, &folder, items);
        }
        let child_file = match path_attribute(child) {
            // The generator is a tree of its own, and is checked from its own root.
            Some(path) if path.contains("/codegen/") => return,
            Some(path) => file.with_file_name(path),
            None if folder.join("mod.rs").exists() => folder.join("mod.rs"),
            None => folder.with_extension("rs"),
        };
        self.add(name, &child_file, &folder, &parse(&child_file));
    }

    /// Follows a path that stands in the module `from`. `None` if it leads out of the crate, or
    /// starts with something that is neither a module nor imported.
    fn resolve(&self, from: &[String], path: &[String]) -> Option<Target> {
        let mut target = Target::Module(from.to_vec());
        for (index, segment) in path.iter().enumerate() {
            let Target::Module(module) = &target else {
                break;
            };
            let is_last = index + 1 == path.len();
            let child = joined(module, segment);
            target = match segment.as_str() {
                "crate" => Target::Module(Vec::new()),
                "self" => continue,
                "super" => Target::Module(module.split_last()?.1.to_vec()),
                // A module and a function may share a name: `pub use fold::fold`.
                _ if !is_last && self.by_name.contains_key(&child) => Target::Module(child),
                _ if index == 0 => self.imported_or_child(module, segment)?,
                _ => self.member(module, segment)?,
            };
        }
        Some(target)
    }

    fn imported_or_child(&self, module: &[String], name: &str) -> Option<Target> {
        // Following `use memchr::memchr` would never end.
        let import = self.by_name[module].imports.get(name);
        if let Some(path) = import.filter(|path| path[0] != name) {
            return self.resolve(module, path);
        }
        let child = joined(module, name);
        self.by_name
            .contains_key(&child)
            .then_some(Target::Module(child))
    }

    /// What `module::name` is.
    fn member(&self, module: &[String], name: &str) -> Option<Target> {
        let own = &self.by_name[module];
        if own.imports.contains_key(name) || self.by_name.contains_key(&joined(module, name)) {
            return self.imported_or_child(module, name);
        }
        let globs = own.public_globs.iter();
        let globs: Vec<Target> = globs
            .filter_map(|glob| self.resolve(module, glob))
            .collect();
        if own.has(name) || globs.is_empty() {
            return Some(Target::ItemIn(module.to_vec()));
        }
        // A name that no source shows is generated, and is taken to come through the first glob.
        let has_name = |glob: &&Target| self.by_name[glob.module()].has(name);
        match globs.iter().find(has_name).unwrap_or(&globs[0]) {
            Target::Module(source) => self.member(source, name),
            Target::ItemIn(source) => Some(Target::ItemIn(source.clone())),
        }
    }
}

fn is_for_tests(module: &ItemMod) -> bool {
    let mut conditions = module
        .attrs
        .iter()
        .filter(|attribute| attribute.path().is_ident("cfg"));
    conditions.any(|condition| {
        condition
            .parse_args::<Ident>()
            .is_ok_and(|word| word == "test")
    })
}

/// The file that `#[path = "…"]` names.
fn path_attribute(module: &ItemMod) -> Option<String> {
    let attribute = module
        .attrs
        .iter()
        .find(|attribute| attribute.path().is_ident("path"))?;
    match &attribute.meta.require_name_value().ok()?.value {
        Expr::Lit(ExprLit {
            lit: Lit::Str(path),
            ..
        }) => Some(path.value()),
        _ => None,
    }
}

#[derive(Default)]
struct Module {
    file: PathBuf,
    defined: BTreeSet<String>,
    /// The path behind each name that a `use` brings in.
    imports: BTreeMap<String, Segments>,
    /// The `a::b` of each `pub use a::b::*`.
    public_globs: Vec<Segments>,
    /// Every path that the module imports or spells out.
    paths: Vec<Segments>,
}

impl Module {
    fn has(&self, name: &str) -> bool {
        self.defined.contains(name) || self.imports.contains_key(name)
    }

    fn add_item(&mut self, item: &Item) {
        self.visit_item(item);
        let name = match item {
            Item::Const(item) => &item.ident,
            Item::Enum(item) => &item.ident,
            Item::Fn(item) => &item.sig.ident,
            Item::Static(item) => &item.ident,
            Item::Struct(item) => &item.ident,
            Item::Trait(item) => &item.ident,
            Item::Type(item) => &item.ident,
            _ => return,
        };
        self.defined.insert(name.to_string());
    }

    fn add_use(&mut self, prefix: &[String], tree: &UseTree, visibility: &Visibility) {
        match tree {
            UseTree::Path(path) => {
                self.add_use(&joined(prefix, &path.ident), &path.tree, visibility)
            }
            UseTree::Group(group) => {
                for tree in &group.items {
                    self.add_use(prefix, tree, visibility);
                }
            }
            UseTree::Name(name) if name.ident == "self" => {
                self.add_import(&prefix[prefix.len() - 1], prefix.to_vec())
            }
            UseTree::Name(name) => self.add_import(&name.ident, joined(prefix, &name.ident)),
            UseTree::Rename(name) => self.add_import(&name.rename, joined(prefix, &name.ident)),
            UseTree::Glob(_) => {
                self.paths.push(prefix.to_vec());
                if !matches!(visibility, Visibility::Inherited) {
                    self.public_globs.push(prefix.to_vec());
                }
            }
        }
    }

    fn add_import(&mut self, name: impl ToString, path: Segments) {
        self.paths.push(path.clone());
        self.imports.insert(name.to_string(), path);
    }
}

impl Visit<'_> for Module {
    fn visit_item_use(&mut self, item: &ItemUse) {
        self.add_use(&[], &item.tree, &item.vis);
    }

    fn visit_path(&mut self, path: &syn::Path) {
        // A single name is a variable, or has its own `use`.
        if path.segments.len() > 1 {
            let segments = path.segments.iter();
            self.paths
                .push(segments.map(|segment| segment.ident.to_string()).collect());
        }
        visit::visit_path(self, path);
    }

    /// The path in `pub(in crate::engine)` imports nothing.
    fn visit_visibility(&mut self, _: &Visibility) {}
}
