//! The shape of the source: a folder uses only earlier layers, and no files import each other in a circle.
//!
//! A file depends on the files that define what it names, wherever a `mod.rs` re-exports that. Tests
//! may use anything.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

const LAYERS: &str = "budget arith logic read certificate print lra sat smt quantifiers clausify verify eliminate simplify horn \
    instances scl solve report campaign cli";

/// A path from the root of the crate, such as `["read", "smtlib", "term"]`.
type ModulePath = Vec<String>;

#[derive(Default)]
struct SourceFile {
    /// What each `use` brings into scope, as it is written.
    imports: BTreeMap<String, Vec<String>>,
    /// The paths in its code and its imports, but not those that it only re-exports.
    mentions: Vec<Vec<String>>,
}

#[derive(Default)]
struct Sources(BTreeMap<ModulePath, SourceFile>);

/// The names and marks of Rust code, without its comments and literals.
fn words(mut code: &str) -> Vec<&str> {
    let mut words = Vec::new();
    while let Some(first) = code.chars().next() {
        let through = |start: usize, end: &str| start + code[start..].find(end).expect("it is closed") + end.len();
        let name = code.find(|next: char| !next.is_alphanumeric() && next != '_').unwrap_or(code.len());
        let hashes = code[name..].bytes().take_while(|&byte| byte == b'#').count();
        let is_raw = matches!(&code[..name], "r" | "br") && code[name + hashes..].starts_with('"');
        let skipped = match first {
            '/' if code.starts_with("//") => through(0, "\n"),
            '/' if code.starts_with("/*") => through(0, "*/"),
            '\'' if code.starts_with("'\\") => through(3, "'"),
            '\'' if code.chars().nth(2) == Some('\'') => through(1, "'"),
            '"' => string_length(code),
            _ if is_raw => through(name + hashes + 1, &format!("\"{}", "#".repeat(hashes))),
            _ if first.is_whitespace() => first.len_utf8(),
            _ => 0,
        };
        let length = if code.starts_with("::") { 2 } else { name.max(first.len_utf8()) };
        words.extend((skipped == 0).then(|| &code[..length]));
        code = &code[if skipped == 0 { length } else { skipped }..];
    }
    words
}

fn string_length(code: &str) -> usize {
    let mut length = 1;
    while code.as_bytes()[length] != b'"' {
        length += if code.as_bytes()[length] == b'\\' { 2 } else { 1 };
    }
    length + 1
}

/// How many words there are up to the end of the item, field or statement that they begin with.
fn item_length(words: &[&str]) -> usize {
    let mut depth = 0;
    let is_end = |&word: &&str| {
        depth += i32::from(matches!(word, "(" | "[" | "{")) - i32::from(matches!(word, ")" | "]" | "}"));
        depth < 0 || (depth == 0 && matches!(word, ";" | "}"))
    };
    words.iter().position(is_end).map_or(words.len(), |end| end + 1)
}

fn is_name(word: &str) -> bool {
    word.starts_with(|first: char| first.is_alphabetic() || first == '_')
}

impl SourceFile {
    /// Takes in the words of the file, and adds the modules that it declares to `children`.
    fn scan(&mut self, mut words: &[&str], children: &mut Vec<String>) {
        let mut is_public = false;
        loop {
            let used = match words {
                [] => return,
                ["#", "[", "cfg", "(", "test", ")", "]", item @ ..] => words.len() - item.len() + item_length(item),
                ["pub", "(", ..] => words.iter().position(|&word| word == ")").expect("it is closed") + 1,
                ["mod", child, ";", ..] => {
                    children.push((*child).to_owned());
                    3
                }
                ["use", first, ..] if is_name(first) => {
                    let end = words.iter().position(|&word| word == ";").expect("a `use` ends in a semicolon");
                    self.import(&words[1..=end], is_public);
                    end
                }
                [first, ..] if is_name(first) => {
                    let later = words[1..].chunks_exact(2).take_while(|pair| pair[0] == "::" && is_name(pair[1]));
                    let path: Vec<String> =
                        [*first].into_iter().chain(later.map(|pair| pair[1])).map(String::from).collect();
                    let used = 2 * path.len() - 1;
                    self.mentions.extend((path.len() > 1).then_some(path));
                    used
                }
                _ => 1,
            };
            is_public = words[0] == "pub";
            words = &words[used..];
        }
    }

    /// Takes in what follows `use`.
    fn import(&mut self, words: &[&str], is_public: bool) {
        let mut path: Vec<String> = Vec::new();
        // The length of the path at each open brace.
        let mut prefixes = Vec::new();
        let mut alias = None;
        for (previous, &word) in ["use"].iter().chain(words).zip(words) {
            match word {
                "{" => prefixes.push(path.len()),
                "," | "}" | ";" => {
                    if !matches!(*previous, "," | "}") {
                        let name = alias.take().unwrap_or_else(|| path[path.len() - 1].clone());
                        self.mentions.extend((!is_public).then(|| path.clone()));
                        self.imports.insert(name, path.clone());
                    }
                    prefixes.pop_if(|_| word == "}");
                    path.truncate(prefixes.last().copied().unwrap_or(0));
                }
                "::" | "as" | "self" => {}
                _ if *previous == "as" => alias = Some(word.to_owned()),
                _ => path.push(word.to_owned()),
            }
        }
    }
}

impl Sources {
    fn read(text_of: impl Fn(&[String]) -> String) -> Sources {
        let mut sources = Sources::default();
        let mut pending = vec![ModulePath::new()];
        while let Some(module) = pending.pop() {
            let mut file = SourceFile::default();
            let mut children = Vec::new();
            file.scan(&words(&text_of(&module)), &mut children);
            pending.extend(children.into_iter().map(|child| [&module[..], &[child]].concat()));
            sources.0.insert(module, file);
        }
        sources
    }

    fn of_the_crate() -> Sources {
        Sources::read(|module| {
            let stem = Path::new(env!("CARGO_MANIFEST_DIR")).join("src").join(module.join("/"));
            let candidates = [stem.join("lib.rs"), stem.join("mod.rs"), stem.with_extension("rs")];
            candidates.iter().find_map(|path| std::fs::read_to_string(path).ok()).expect("every module has a file")
        })
    }

    /// The module that a path leads to, and whether it names an item there rather than the module itself.
    fn resolve(&self, from: &[String], path: &[String]) -> (ModulePath, bool) {
        let mut module = from.to_vec();
        for (place, name) in path.iter().enumerate() {
            let child = [&module[..], std::slice::from_ref(name)].concat();
            let import = self.0[&module].imports.get(name);
            // A function may be re-exported under the name of its module.
            let is_child = self.0.contains_key(&child) && (place + 1 < path.len() || import.is_none());
            let is_other_crate = |import: &[String]| import[0] == *name && !self.0.contains_key(&child);
            match (name.as_str(), import) {
                ("crate", _) => module.clear(),
                ("super", _) => drop(module.pop()),
                ("self", _) => {}
                _ if is_child => module = child,
                (_, Some(import)) if !is_other_crate(import) => match self.resolve(&module, import) {
                    (target, false) => module = target,
                    item => return item,
                },
                _ => return (module, true),
            }
        }
        (module, false)
    }

    fn dependencies(&self) -> BTreeMap<&ModulePath, BTreeSet<ModulePath>> {
        let of_file = |(module, file): (&ModulePath, &SourceFile)| {
            let targets = file.mentions.iter().map(|path| self.resolve(module, path));
            targets.filter(|(target, is_item)| *is_item && target != module).map(|(target, _)| target).collect()
        };
        self.0.iter().map(|entry| (entry.0, of_file(entry))).collect()
    }

    /// The sets of files that reach each other.
    fn circles(&self) -> BTreeSet<Vec<String>> {
        let dependencies = self.dependencies();
        let reached_from = |start: &ModulePath| {
            let mut reached = BTreeSet::new();
            let mut pending: Vec<&ModulePath> = dependencies[start].iter().collect();
            while let Some(module) = pending.pop() {
                if reached.insert(module) {
                    pending.extend(&dependencies[module]);
                }
            }
            reached
        };
        let reached: BTreeMap<_, _> = self.0.keys().map(|module| (module, reached_from(module))).collect();
        let circle_of = |module: &ModulePath| -> Vec<String> {
            reached[module]
                .iter()
                .filter(|other| reached[**other].contains(module))
                .map(|other| other.join("/"))
                .collect()
        };
        self.0.keys().map(circle_of).filter(|circle| !circle.is_empty()).collect()
    }
}

#[test]
fn a_layer_uses_only_earlier_ones() {
    let rank = |module: &ModulePath| {
        let layer = module.first()?;
        Some(LAYERS.split(' ').position(|known| known == layer).unwrap_or_else(|| panic!("{layer} is no layer")))
    };
    let sources = Sources::of_the_crate();
    let mut breaches = Vec::new();
    for (module, targets) in sources.dependencies() {
        let later = targets.iter().filter(|target| rank(target) > rank(module));
        breaches.extend(later.map(|target| format!("{} uses {}", module.join("/"), target.join("/"))));
    }
    assert!(breaches.is_empty(), "{breaches:#?}");
}

#[test]
fn files_do_not_import_each_other_in_a_circle() {
    let circles = Sources::of_the_crate().circles();
    assert!(circles.is_empty(), "{circles:#?}");
}

#[test]
fn a_circle_is_seen_through_re_exports_but_not_in_tests() {
    let circles = |second: &str| {
        let sources = Sources::read(|module| match module.join("/").as_str() {
            "" => "mod part;".into(),
            "part" => "mod first; mod second; pub(crate) use first::{A, first}; pub use second::B;".into(),
            "part/first" => "use super::{B as Other, second}; pub struct A(Other);".into(),
            _ => second.into(),
        });
        sources.circles().into_iter().collect::<Vec<_>>()
    };
    for second in ["use super::A;", "use crate::part; fn f() { part::first() }", "fn f(a: super::first::A) {}"] {
        assert_eq!(circles(second), [["part/first", "part/second"]], "{second}");
    }
    assert!(circles("// super::A\n#[cfg(test)] mod tests { use crate::part::A; }").is_empty());
}
