//! Which file of `src/` uses which. Code under `#[cfg(test)]` may use anything, and is left out.

use proc_macro2::{Delimiter, TokenStream, TokenTree};
use std::collections::{BTreeMap, BTreeSet};

/// The names from the crate's root down to a module or an item.
pub type Path = Vec<String>;

/// A path as it is written, and the name that a `use` of it would bind.
struct Mention {
    path: Path,
    name: String,
    is_use: bool,
}

#[derive(Default)]
struct File {
    children: BTreeSet<String>,
    mentions: Vec<Mention>,
}

fn is(token: Option<&TokenTree>, text: &str) -> bool {
    token.is_some_and(|token| token.to_string() == text)
}

fn braces(token: &TokenTree) -> Option<Vec<TokenTree>> {
    match token {
        TokenTree::Group(group) if group.delimiter() == Delimiter::Brace => {
            Some(group.stream().into_iter().collect())
        }
        _ => None,
    }
}

impl File {
    /// Reads the path or the tree of paths at the start of `tokens`, and returns what follows it.
    fn read_path<'a>(
        &mut self,
        mut path: Path,
        mut tokens: &'a [TokenTree],
        is_use: bool,
    ) -> &'a [TokenTree] {
        while let [TokenTree::Ident(name), rest @ ..] = tokens {
            path.extend((name != "self").then(|| name.to_string()));
            tokens = rest;
            if !(is(rest.first(), ":") && is(rest.get(1), ":")) {
                break;
            }
            tokens = &rest[2..];
            if let Some(branches) = tokens.first().and_then(braces) {
                let branches = branches.split(|token| is(Some(token), ","));
                for branch in branches.filter(|branch| !branch.is_empty()) {
                    self.read_path(path.clone(), branch, is_use);
                }
                return &tokens[1..];
            }
        }
        let alias = tokens.get(1).filter(|_| is(tokens.first(), "as")).map(ToString::to_string);
        let name = alias.or(path.last().cloned()).unwrap_or_default();
        // Outside a `use`, a single word is a variable or a type, whatever module has its name.
        if is_use || path.len() > 1 {
            self.mentions.push(Mention { path, name, is_use });
        }
        tokens
    }

    fn read(&mut self, code: TokenStream) {
        let tokens: Vec<TokenTree> = code.into_iter().collect();
        let mut rest = &tokens[..];
        while let [token, later @ ..] = rest {
            rest = match token {
                TokenTree::Group(group) if group.to_string().replace(' ', "") == "[cfg(test)]" => {
                    let ends = |token: &TokenTree| is(Some(token), ";") || braces(token).is_some();
                    &later[later.iter().position(ends).map_or(0, |end| end + 1)..]
                }
                // `pub(in path)` only says who may see an item.
                TokenTree::Group(group) if is(group.stream().into_iter().next().as_ref(), "in") => {
                    later
                }
                TokenTree::Group(group) => {
                    self.read(group.stream());
                    later
                }
                TokenTree::Ident(word) if word == "mod" && is(later.get(1), ";") => {
                    self.children.insert(later[0].to_string());
                    later
                }
                TokenTree::Ident(word) if word == "use" => self.read_path(Path::new(), later, true),
                TokenTree::Ident(_) => self.read_path(Path::new(), rest, false),
                _ => later,
            };
        }
    }
}

/// Every module, by its path.
pub struct Crate(BTreeMap<Path, File>);

impl Crate {
    /// `source` gives the text of a module.
    pub fn read(source: &dyn Fn(&Path) -> String) -> Self {
        let mut files = BTreeMap::new();
        let mut waiting = vec![Path::new()];
        while let Some(module) = waiting.pop() {
            let mut file = File::default();
            file.read(source(&module).parse().unwrap());
            waiting.extend(
                file.children
                    .iter()
                    .map(|child| [&module[..], std::slice::from_ref(child)].concat()),
            );
            files.insert(module, file);
        }
        Self(files)
    }

    /// The module that defines what `path` names when written in `module`, with re-exports followed. Any
    /// name that is not from another module of the crate counts as the module's own.
    fn definer(&self, module: &[String], path: &[String]) -> Path {
        let Some((first, rest)) = path.split_first() else { return module.to_vec() };
        let file = &self.0[module];
        let binds = |mention: &&Mention| {
            mention.is_use && mention.name == *first && mention.path[0] != *first
        };
        match first.as_str() {
            "crate" => self.definer(&[], rest),
            "super" => self.definer(&module[..module.len().saturating_sub(1)], rest),
            _ if file.children.contains(first) => {
                self.definer(&[module, &path[..1]].concat(), rest)
            }
            _ => match file.mentions.iter().find(binds) {
                Some(import) => self.definer(module, &[&import.path, rest].concat()),
                None => module.to_vec(),
            },
        }
    }

    /// Whether a module does nothing of its own with a mention: it only brings another module's name into scope.
    fn names_a_module(&self, mention: &Mention, definer: &Path) -> bool {
        mention.is_use
            && definer.last() == mention.path.last()
            && !self.0[definer].children.is_empty()
    }

    /// Each pair of a module and another that it uses. A module uses those that it declares.
    pub fn uses(&self) -> BTreeSet<(Path, Path)> {
        let mut pairs = BTreeSet::new();
        for (module, file) in &self.0 {
            for mention in &file.mentions {
                let definer = self.definer(module, &mention.path);
                if !self.names_a_module(mention, &definer) {
                    pairs.insert((module.clone(), definer));
                }
            }
            for child in &file.children {
                pairs.insert((module.clone(), self.definer(module, std::slice::from_ref(child))));
            }
        }
        pairs.retain(|(user, used)| user != used);
        pairs
    }
}
