//! Finds which module of a crate uses which, from the tokens of its files.

use std::collections::{BTreeMap, BTreeSet};

use proc_macro2::{Delimiter, Spacing, TokenStream, TokenTree};

/// The names that lead from the crate's root to a module, or those of a path as it is written.
pub type Path = Vec<String>;

const ITEMS: [&str; 7] = ["struct", "enum", "trait", "type", "fn", "const", "static"];

/// What one file says outside its unit tests.
#[derive(Default)]
struct Module {
    defined: BTreeSet<String>,
    /// By the name that each binds, which is `*` for a glob.
    imports: Vec<(String, Path)>,
    /// Each with whether it stands in a `pub use`.
    paths: Vec<(Path, bool)>,
}

impl Module {
    fn read(&mut self, stream: TokenStream, is_top: bool) {
        let tokens = Vec::from_iter(stream);
        let (mut rest, mut before) = (&tokens[..], String::new());
        while let [token, after @ ..] = rest {
            let (start, mut word) = (rest, String::new());
            rest = after;
            match token {
                TokenTree::Group(group) if group.stream().to_string() == "cfg (test)" => {
                    let ends = |token: &TokenTree| is_block(token) || token.to_string() == ";";
                    rest = rest.iter().position(ends).map_or(&[], |end| &rest[end + 1..]);
                }
                TokenTree::Group(_) if before == "pub" => continue,
                TokenTree::Group(group) => self.read(group.stream(), false),
                TokenTree::Ident(name) if name == "use" => {
                    let imports = paths(&mut rest, Vec::new());
                    self.paths.extend(imports.iter().map(|i| (i.1.clone(), before == "pub")));
                    self.imports.extend(imports.into_iter().filter(|_| is_top));
                }
                TokenTree::Ident(name) if ITEMS.contains(&&*before) && name != "fn" => {
                    self.defined.extend(is_top.then(|| name.to_string()));
                }
                TokenTree::Ident(name) if before != "." => {
                    (rest, word) = (start, name.to_string());
                    let found = paths(&mut rest, Vec::new());
                    // A lone name in lower case is a variable, unless it is called.
                    let is_item = word.starts_with(char::is_uppercase)
                        || start.len() > rest.len() + 1
                        || rest.first().is_some_and(|next| next.to_string().starts_with('('));
                    self.paths.extend(found.into_iter().filter(|_| is_item).map(|f| (f.1, false)));
                }
                // The dots of a range are not those of a member.
                TokenTree::Punct(sign) if before != "." => word = sign.to_string(),
                _ => {}
            }
            before = word;
        }
    }
}

fn is_block(token: &TokenTree) -> bool {
    matches!(token, TokenTree::Group(group) if group.delimiter() == Delimiter::Brace)
}

/// Takes a path or a `use` tree off the front of `tokens`: each path, with the name that it binds.
fn paths(tokens: &mut &[TokenTree], mut path: Path) -> Vec<(String, Path)> {
    use TokenTree::{Group, Ident, Punct};
    match *tokens {
        [Ident(name), rest @ ..] => {
            *tokens = rest;
            path.extend((name != "self" || path.is_empty()).then(|| name.to_string()));
            match rest {
                [Punct(a), Punct(b), rest @ ..]
                    if (a.as_char(), a.spacing(), b.as_char()) == (':', Spacing::Joint, ':') =>
                {
                    *tokens = rest;
                    return paths(tokens, path);
                }
                [Ident(word), Ident(alias), ..] if word == "as" => {
                    return vec![(alias.to_string(), path)];
                }
                _ => {}
            }
        }
        [Punct(sign), ..] if sign.as_char() == '*' => return vec![("*".into(), path)],
        [list @ Group(group), rest @ ..] if is_block(list) => {
            *tokens = rest;
            let list = Vec::from_iter(group.stream());
            let members = list.split(|token| token.to_string() == ",").filter(|m| !m.is_empty());
            return members.flat_map(|mut member| paths(&mut member, path.clone())).collect();
        }
        _ => {}
    }
    Vec::from_iter(path.last().cloned().map(|name| (name, path)))
}

pub struct Crate(BTreeMap<Path, Module>);

impl Crate {
    /// Reads files, each named by its path below `src`.
    pub fn new<'a>(files: impl IntoIterator<Item = (&'a str, &'a str)>) -> Crate {
        let read = |(file, text): (&str, &str)| {
            let names = file.trim_end_matches(".rs").split('/');
            let mut module = Module::default();
            module.read(text.parse().unwrap(), true);
            (
                names.filter(|name| !["mod", "lib"].contains(name)).map(String::from).collect(),
                module,
            )
        };
        Crate(files.into_iter().map(read).collect())
    }

    /// Each module with one that it uses, and the first path by which it does. That a folder
    /// exports its children's names is no use of them.
    pub fn uses(&self) -> BTreeMap<(Path, Path), String> {
        let mut uses = BTreeMap::new();
        for (user, module) in &self.0 {
            for (path, is_export) in &module.paths {
                let used = self.resolve(user, path, true);
                if used != *user && !(*is_export && used.starts_with(user)) {
                    uses.entry((user.clone(), used)).or_insert_with(|| path.join("::"));
                }
            }
        }
        uses
    }

    /// The module where `path` leads from `at`. Only a folder hands on the names that it imports.
    fn resolve(&self, at: &[String], path: &[String], is_first: bool) -> Path {
        let [name, rest @ ..] = path else { return at.to_vec() };
        let child = [at, &path[..1]].concat();
        let next = match &**name {
            "crate" => Vec::new(),
            "super" => at[..at.len() - 1].to_vec(),
            "self" => at.to_vec(),
            _ if self.0.contains_key(&child) => child,
            _ if is_first
                || self.0.keys().any(|key| key.len() > at.len() && key.starts_with(at)) =>
            {
                let leads = |(bound, source): &(String, Path)| {
                    let is_candidate = (bound == name || bound == "*") && source[0] != *name;
                    let home = is_candidate.then(|| self.follow(at, source))?;
                    (bound == name || self.0[&home].defined.contains(name)).then_some(home)
                };
                match self.0[at].imports.iter().find_map(leads) {
                    Some(home) if home != at => home,
                    _ => return at.to_vec(),
                }
            }
            _ => return at.to_vec(),
        };
        self.resolve(&next, rest, false)
    }

    /// Where an import leads. One from another crate stays at `at`.
    fn follow(&self, at: &[String], source: &[String]) -> Path {
        let is_ours = ["crate", "super", "self"].contains(&&*source[0])
            || self.0.contains_key(&[at, &source[..1]].concat());
        if is_ours { self.resolve(at, source, false) } else { at.to_vec() }
    }

    /// The uses that lie on a circle among the children of some folder.
    pub fn circles(&self) -> Vec<String> {
        let mut edges = BTreeMap::new();
        for ((user, used), path) in self.uses() {
            let depth = user.iter().zip(&used).take_while(|(a, b)| a == b).count();
            let [from, to] = [&user, &used].map(|module| {
                let child = module.get(depth).map_or("mod.rs", String::as_str);
                module[..depth].iter().map(|name| format!("{name}/")).collect::<String>() + child
            });
            edges.entry((from, to)).or_insert(path);
        }
        let reaches = |start: &String, goal: &String| {
            let (mut seen, mut pending) = (BTreeSet::new(), vec![start]);
            while let Some(node) = pending.pop() {
                let next = edges.keys().filter(|edge| edge.0 == *node).map(|edge| &edge.1);
                pending.extend(next.filter(|&next| seen.insert(next)));
            }
            seen.contains(goal)
        };
        let circular = edges.iter().filter(|((from, to), _)| reaches(to, from));
        circular.map(|((from, to), path)| format!("{from} uses {to} by {path}")).collect()
    }
}
