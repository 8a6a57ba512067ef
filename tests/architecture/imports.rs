//! Which source file uses a name of which other. Test code is left out.

use std::collections::BTreeMap;
use std::path::Path;

use proc_macro2::{Delimiter, TokenStream, TokenTree};

/// A path from the crate's root.
pub type Module = Vec<String>;

pub struct Import {
    pub from: Module,
    /// The file that defines the name, whichever passed it on.
    pub to: Module,
    /// By `pub use`.
    pub passed_on: bool,
}

/// A path as it is written, and the name that a `use` gives it.
struct Mention {
    path: Vec<String>,
    alias: Option<String>,
    public: bool,
}

#[derive(Default)]
struct File {
    mentions: Vec<Mention>,
    test_modules: Vec<String>,
}

pub struct Sources(BTreeMap<Module, File>);

impl Sources {
    pub fn read(root: &Path) -> Self {
        let (mut files, mut pending) = (Vec::new(), vec![root.to_path_buf()]);
        while let Some(path) = pending.pop() {
            if path.is_dir() {
                pending.extend(path.read_dir().unwrap().map(|entry| entry.unwrap().path()));
            } else if path.extension().is_some_and(|it| it == "rs") && path != root.join("main.rs")
            {
                let name = path.strip_prefix(root).unwrap().to_string_lossy().replace('\\', "/");
                files.push((name, std::fs::read_to_string(&path).unwrap()));
            }
        }
        Self::of(files.iter().map(|(name, text)| (name.as_str(), text.as_str())))
    }

    pub fn of<'a>(texts: impl IntoIterator<Item = (&'a str, &'a str)>) -> Self {
        let (mut files, mut tests) = (BTreeMap::new(), Vec::new());
        for (name, text) in texts {
            let parts = name.trim_end_matches(".rs").split('/');
            let parts = parts.filter(|&part| part != "mod" && name != "lib.rs");
            let module: Module = parts.map(String::from).collect();
            let mut file = File::default();
            file.scan(text.parse().unwrap());
            tests.extend(file.test_modules.drain(..).map(|it| [&module[..], &[it]].concat()));
            files.insert(module, file);
        }
        files.retain(|module, _| !tests.iter().any(|test| module.starts_with(test)));
        Self(files)
    }

    /// Sorted.
    pub fn modules(&self) -> impl Iterator<Item = &Module> {
        self.0.keys()
    }

    pub fn imports(&self) -> Vec<Import> {
        let mentions =
            self.0.iter().flat_map(|(from, it)| it.mentions.iter().map(move |m| (from, m)));
        let import = |(from, mention): (&Module, &Mention)| {
            let to = self.resolve(from, &mention.path);
            (to != *from).then(|| Import { from: from.clone(), to, passed_on: mention.public })
        };
        mentions.filter_map(import).collect()
    }

    /// The module that defines what a path names; `from` itself for a path into another crate.
    fn resolve(&self, from: &Module, path: &[String]) -> Module {
        let mut module = from.clone();
        for (at, segment) in path.iter().enumerate() {
            let child = [&module[..], std::slice::from_ref(segment)].concat();
            match segment.as_str() {
                "crate" => module.clear(),
                "super" => drop(module.pop()),
                "self" => {}
                _ if self.0.contains_key(&child) => module = child,
                _ if at == 0 => break,
                _ => {
                    let mut mentions = self.0[&module].mentions.iter();
                    let passed = mentions.find(|it| it.alias.as_ref() == Some(segment));
                    return passed.map_or(module.clone(), |it| self.resolve(&module, &it.path));
                }
            }
        }
        module
    }
}

impl File {
    fn scan(&mut self, stream: TokenStream) {
        let tokens: Vec<_> = stream.into_iter().collect();
        let is = |at: usize, text: &str| tokens.get(at).is_some_and(|it| is_word(it, text));
        let (mut at, mut public) = (0, false);
        while let Some(token) = tokens.get(at) {
            at += 1;
            match token {
                TokenTree::Group(group) if is_test_attribute(group) => {
                    let end = at + tokens[at..].iter().position(ends_item).unwrap_or(0);
                    if is(end, ";") && is(end - 2, "mod") {
                        self.test_modules.push(tokens[end - 1].to_string());
                    }
                    at = end + 1;
                }
                TokenTree::Group(group) => self.scan(group.stream()),
                _ if is_word(token, "pub") => public = true,
                _ if is_word(token, "use") && !is(at, "<") => {
                    let end = at + tokens[at..].iter().position(ends_statement).unwrap();
                    self.add_tree(&[], &tokens[at..end], public);
                    at = end;
                }
                TokenTree::Ident(first) if is(at, ":") && is(at + 1, ":") => {
                    let mut path = vec![first.to_string()];
                    while is(at, ":") && is(at + 1, ":") && at + 2 < tokens.len() {
                        path.push(tokens[at + 2].to_string());
                        at += 3;
                    }
                    self.mentions.push(Mention { path, alias: None, public: false });
                }
                _ => {}
            }
            public &= !ends_item(token);
        }
    }

    fn add_tree(&mut self, prefix: &[String], tokens: &[TokenTree], public: bool) {
        for branch in tokens.split(|it| is_word(it, ",")).filter(|branch| !branch.is_empty()) {
            let words = branch.iter().take_while(|it| !is_word(it, "as"));
            let words =
                words.filter(|it| matches!(it, TokenTree::Ident(_))).map(|it| it.to_string());
            let path: Vec<_> = prefix.iter().cloned().chain(words).collect();
            match &branch[branch.len() - 1] {
                TokenTree::Group(group) => {
                    self.add_tree(&path, &Vec::from_iter(group.stream()), public)
                }
                last => self.mentions.push(Mention { path, alias: Some(last.to_string()), public }),
            }
        }
    }
}

fn is_word(token: &TokenTree, word: &str) -> bool {
    match token {
        TokenTree::Ident(name) => name == word,
        TokenTree::Punct(sign) => word.len() == 1 && word.starts_with(sign.as_char()),
        _ => false,
    }
}

fn is_test_attribute(group: &proc_macro2::Group) -> bool {
    group.delimiter() == Delimiter::Bracket
        && group.stream().into_iter().next().is_some_and(|first| is_word(&first, "cfg"))
        && group.to_string().replace(' ', "") == "[cfg(test)]"
}

fn ends_statement(token: &TokenTree) -> bool {
    is_word(token, ";")
}

fn ends_item(token: &TokenTree) -> bool {
    ends_statement(token)
        || matches!(token, TokenTree::Group(it) if it.delimiter() == Delimiter::Brace)
}
