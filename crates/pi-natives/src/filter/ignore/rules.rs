//! Which ignore files apply in a folder, and in which order.

use std::path::Path;
use std::sync::Arc;

use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::config::{GitEnv, Settings};
use super::prefilter::NameSummary;
use super::repository::Repository;
use super::rule_set::RuleSet;
use super::spelling::Spelling;
use crate::change::dependency::Dependencies;
use crate::sys::{Kind, Links};

/// Which of the entries that affect the rules a folder has.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Markers {
    pub git: bool,
    pub gitignore: bool,
    pub ignore: bool,
}

/// The rules in force in one folder.
#[derive(Clone, Debug, Default)]
pub(crate) struct Rules(Option<Arc<Stack>>);

/// The ignore files in force. Each list has the weakest first, and any of `ignore_files` beats all of `git_files`.
#[derive(Clone, Debug, Default)]
struct Stack {
    git_files: Vec<Layer>,
    ignore_files: Vec<Layer>,
    /// That of the repository that the folder is in.
    spelling: Spelling,
    fingerprint: u64,
}

/// One ignore file.
#[derive(Clone, Debug)]
struct Layer {
    rules: Arc<RuleSet>,
    base: Base,
}

/// The folder that a file's rules are relative to.
#[derive(Clone, Debug)]
enum Base {
    /// It is above the root. This is the path from it to the root, ending in `/`.
    Above(Arc<[u8]>),
    /// It is the root or under it. This is the length of the path from the root to it.
    Within(usize),
}

impl Rules {
    /// The rules that the canonical `root` inherits. Its own files are left to `enter`.
    pub fn above(root: &Path, env: &GitEnv, deps: &mut Dependencies) -> Self {
        let folders: Vec<_> = root.ancestors().collect();
        let mut tops = (0..folders.len())
            .filter(|&height| matches!(deps.kind(&folders[height].join(".git")), Some(Kind::Dir | Kind::File)));
        let Some(innermost) = tops.next() else { return Self::default() };
        let outermost = tops.last().unwrap_or(innermost);

        let mut stack = Stack::default();
        for height in (1..=outermost).rev() {
            let names = folders[..height].iter().rev().filter_map(|folder| folder.file_name());
            let to_root = names.flat_map(|name| [name.as_encoded_bytes(), b"/"]).flatten().copied().collect();
            let markers = Markers { git: height == innermost, gitignore: height <= innermost, ignore: true };
            stack.load(folders[height], &Base::Above(to_root), markers, env, deps);
        }
        stack.finish()
    }

    /// The rules inside `folder`. `relative` is its path from the root: empty, or ending in `/`.
    pub fn enter(
        &self,
        folder: &Path,
        relative: &[u8],
        markers: Markers,
        env: &GitEnv,
        deps: &mut Dependencies,
    ) -> Self {
        if !(markers.git || markers.gitignore || markers.ignore) {
            return self.clone();
        }
        let mut stack = self.0.as_deref().cloned().unwrap_or_default();
        stack.load(folder, &Base::Within(relative.len()), markers, env, deps);
        stack.finish()
    }

    /// Whether an entry of the folder is ignored. `relative` is the entry's path from the root.
    pub fn ignores(&self, relative: &[u8], name_start: usize, is_dir: bool) -> bool {
        let Some(stack) = &self.0 else { return false };
        let name = stack.spelling.of(&relative[name_start..]);
        let summary = NameSummary::of(&name);
        let verdict = stack.layers().rev().find_map(|layer| {
            layer.rules.ignores(&name, &summary, is_dir, || match &layer.base {
                Base::Within(length) => stack.spelling.of(&relative[*length..]).into_owned(),
                Base::Above(to_root) => [stack.spelling.of(to_root), stack.spelling.of(relative)].concat(),
            })
        });
        verdict.unwrap_or(false)
    }

    pub fn is_empty(&self) -> bool {
        self.0.as_ref().is_none_or(|stack| stack.layers().next().is_none())
    }

    /// For one folder, this is equal exactly when the rules in force are the same. Stored listings hold it, so its
    /// value must not change between releases.
    pub fn fingerprint(&self) -> u64 {
        self.0.as_ref().map_or(0, |stack| stack.fingerprint)
    }
}

impl Stack {
    fn load(&mut self, folder: &Path, base: &Base, markers: Markers, env: &GitEnv, deps: &mut Dependencies) {
        let layer = |content: Option<Vec<u8>>, ignore_case| {
            Some(Layer { rules: RuleSet::parse(content?, ignore_case)?, base: base.clone() })
        };
        if markers.git {
            let repository = Repository::at(folder, deps);
            let settings = Settings::load(&repository, env, deps);
            self.spelling = settings.spelling;
            let files = settings.excludes_file.into_iter().chain([repository.exclude_file()]);
            self.git_files =
                files.filter_map(|file| layer(deps.read(&file, Links::Follow), self.spelling.ignore_case)).collect();
        }
        if markers.gitignore {
            // Git follows no link here, since a link in a checkout could point anywhere.
            self.git_files.extend(layer(deps.read(&folder.join(".gitignore"), Links::Keep), self.spelling.ignore_case));
        }
        if markers.ignore {
            self.ignore_files.extend(layer(deps.read(&folder.join(".ignore"), Links::Follow), false));
        }
    }

    fn layers(&self) -> impl DoubleEndedIterator<Item = &Layer> {
        self.git_files.iter().chain(&self.ignore_files)
    }

    fn finish(mut self) -> Rules {
        // The spelling counts too, since it decides what the files in the folders below will mean.
        let Spelling { ignore_case, precompose } = self.spelling;
        let settings = u64::from(precompose) << 63 | (self.git_files.len() as u64) << 1 | u64::from(ignore_case);
        self.fingerprint = self.layers().fold(settings, |hash, layer| {
            let hash = xxh3_64_with_seed(&layer.rules.fingerprint.to_le_bytes(), hash);
            match &layer.base {
                Base::Above(to_root) => xxh3_64_with_seed(to_root, hash),
                Base::Within(length) => xxh3_64_with_seed(&(*length as u64).to_le_bytes(), hash),
            }
        });
        Rules((self.fingerprint != 0).then(|| Arc::new(self)))
    }
}
