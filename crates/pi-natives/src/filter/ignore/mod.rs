//! Ignore rules as git has them, and `.ignore` files on top.
//!
//! Every file is read, and every path probed, through `Dependencies`, so that a cache can tell when to load again.

mod config;
mod config_syntax;
mod repository;
mod rule_set;
mod sketch;
#[cfg(test)]
mod tests;
mod wildmatch;

use std::path::Path;
use std::sync::Arc;

use smallvec::SmallVec;
use xxhash_rust::xxh3::xxh3_64_with_seed;

pub use self::config::GitEnv;
use self::repository::Repository;
use self::rule_set::RuleSet;
use self::sketch::Sketch;
use crate::change::dependency::Dependencies;
use crate::sys::{Kind, Links};

/// Which of the names that bear on the rules a folder holds.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Markers {
    pub git: bool,
    pub gitignore: bool,
    pub ignore: bool,
}

/// The rules in force in one folder.
#[derive(Clone, Debug, Default)]
pub(crate) struct Rules(Option<Arc<Stack>>);

#[derive(Clone, Debug, Default)]
struct Stack {
    /// Weakest first: git's files from the outside in, then the `.ignore` files from the outside in.
    layers: Vec<Layer>,
    git_layers: usize,
    /// `core.ignoreCase` of the repository that the folder is in.
    ignore_case: bool,
    fingerprint: u64,
}

/// One file of rules.
#[derive(Clone, Debug)]
struct Layer {
    rules: Arc<RuleSet>,
    base: Base,
    ignore_case: bool,
}

/// Where the folder is that a file's rules are relative to.
#[derive(Clone, Debug)]
enum Base {
    /// The way from it down to the root, ending in `/`.
    Above(Arc<[u8]>),
    /// The length of the way from the root down to it.
    Within(usize),
}

impl Rules {
    /// What the canonical `root` inherits. Its own files are left to `enter`.
    pub fn above(root: &Path, env: &GitEnv, seen: &mut Dependencies) -> Self {
        let folders: Vec<_> = root.ancestors().collect();
        let mut tops = (0..folders.len())
            .filter(|&height| matches!(seen.kind(&folders[height].join(".git")), Some(Kind::Dir | Kind::File)));
        let Some(innermost) = tops.next() else { return Self::default() };
        let outermost = tops.last().unwrap_or(innermost);

        let mut stack = Stack::default();
        for height in (1..=outermost).rev() {
            let names = folders[..height].iter().rev().filter_map(|folder| folder.file_name());
            let way = names.flat_map(|name| [name.as_encoded_bytes(), b"/"]).flatten().copied().collect();
            let markers = Markers { git: height == innermost, gitignore: height <= innermost, ignore: true };
            stack.load(folders[height], &Base::Above(way), markers, env, seen);
        }
        stack.seal()
    }

    /// The rules inside `folder`. `relative` is the way to it from the root: empty, or ending in `/`.
    pub fn enter(
        &self,
        folder: &Path,
        relative: &[u8],
        markers: Markers,
        env: &GitEnv,
        seen: &mut Dependencies,
    ) -> Self {
        if !(markers.git || markers.gitignore || markers.ignore) {
            return self.clone();
        }
        let mut stack = self.0.as_deref().cloned().unwrap_or_default();
        stack.load(folder, &Base::Within(relative.len()), markers, env, seen);
        stack.seal()
    }

    /// Whether a name in the folder of these rules is ignored. `relative` is its whole path from the root.
    pub fn ignores(&self, relative: &[u8], name_start: usize, is_dir: bool) -> bool {
        let Some(stack) = &self.0 else { return false };
        let name = &relative[name_start..];
        let sketch = Sketch::of(name);
        let mut joined = SmallVec::<[u8; 256]>::new();
        let verdict = stack.layers.iter().rev().find_map(|layer| {
            layer.rules.verdict(&sketch, is_dir, |rule| {
                let text = match &layer.base {
                    _ if !rule.anchored => name,
                    Base::Within(length) => &relative[*length..],
                    Base::Above(way) => {
                        joined.clear();
                        joined.extend_from_slice(way);
                        joined.extend_from_slice(relative);
                        &joined
                    }
                };
                layer.rules.matches(rule, text, layer.ignore_case)
            })
        });
        verdict.unwrap_or(false)
    }

    pub fn is_empty(&self) -> bool {
        self.0.as_ref().is_none_or(|stack| stack.layers.is_empty())
    }

    /// For one folder, equal exactly when the rules in force are the same, in any process.
    pub fn fingerprint(&self) -> u64 {
        self.0.as_ref().map_or(0, |stack| stack.fingerprint)
    }
}

impl Stack {
    fn load(&mut self, folder: &Path, base: &Base, markers: Markers, env: &GitEnv, seen: &mut Dependencies) {
        if markers.git {
            let repository = Repository::at(folder, seen);
            let settings = config::load(&repository, env, seen);
            self.layers.drain(..self.git_layers);
            self.git_layers = 0;
            self.ignore_case = settings.ignore_case;
            for file in settings.excludes_file.into_iter().chain([repository.exclude_file()]) {
                self.add_git_layer(seen.read(&file, Links::Follow), base);
            }
        }
        if markers.gitignore {
            // Git follows no link here, since a link in a checkout could point anywhere.
            self.add_git_layer(seen.read(&folder.join(".gitignore"), Links::Keep), base);
        }
        if markers.ignore {
            self.layers.extend(Layer::new(seen.read(&folder.join(".ignore"), Links::Follow), base, false));
        }
    }

    fn add_git_layer(&mut self, content: Option<Vec<u8>>, base: &Base) {
        if let Some(layer) = Layer::new(content, base, self.ignore_case) {
            self.layers.insert(self.git_layers, layer);
            self.git_layers += 1;
        }
    }

    fn seal(mut self) -> Rules {
        if self.layers.is_empty() && !self.ignore_case {
            return Rules(None);
        }
        // The settings count too, since they decide what the files in the folders below will mean.
        let settings = (self.git_layers as u64) << 1 | u64::from(self.ignore_case);
        self.fingerprint = self.layers.iter().fold(settings, |hash, layer| {
            let hash = xxh3_64_with_seed(&layer.rules.fingerprint().to_le_bytes(), hash);
            match &layer.base {
                Base::Above(way) => xxh3_64_with_seed(way, hash),
                Base::Within(length) => xxh3_64_with_seed(&(*length as u64).to_le_bytes(), hash),
            }
        });
        Rules(Some(Arc::new(self)))
    }
}

impl Layer {
    fn new(content: Option<Vec<u8>>, base: &Base, ignore_case: bool) -> Option<Self> {
        Some(Self { rules: Arc::new(RuleSet::parse(content?)?), base: base.clone(), ignore_case })
    }
}

fn without_bom(content: &[u8]) -> &[u8] {
    content.strip_prefix("\u{feff}".as_bytes()).unwrap_or(content)
}
