//! The two settings of git that bear on ignoring, gathered from all the places that git reads.

use std::path::{Path, PathBuf};

use bstr::ByteSlice;

use super::config_syntax::{Entries, Entry, is_true};
use super::repository::Repository;
use super::wildmatch::wildmatch;
use crate::change::dependency::Dependencies;
use crate::sys::Links;

/// As in git.
const MAX_INCLUDE_DEPTH: usize = 10;
/// Files that include each other many times over would otherwise never end.
const MAX_INCLUDES: usize = 256;
const SYSTEM_CONFIG: &str = if cfg!(windows) { r"C:\Program Files\Git\etc\gitconfig" } else { "/etc/gitconfig" };

/// The environment variables that tell git where its config is. They are handed in, because reading the
/// environment is not safe while another thread may change it.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct GitEnv(pub Vec<(String, String)>);

impl GitEnv {
    fn get(&self, name: &str) -> Option<&str> {
        self.0.iter().find(|(key, _)| key == name).map(|(_, value)| value.as_str())
    }

    fn folder(&self, name: &str) -> Option<&Path> {
        self.get(name).filter(|value| !value.is_empty()).map(Path::new)
    }

    fn home(&self) -> Option<&Path> {
        self.folder("HOME").or_else(|| self.folder("USERPROFILE"))
    }

    fn xdg_file(&self, name: &str) -> Option<PathBuf> {
        let folder = self.folder("XDG_CONFIG_HOME").map(Path::to_owned).or_else(|| Some(self.home()?.join(".config")));
        Some(folder?.join("git").join(name))
    }

    /// The config files outside the repository, weakest first.
    fn config_files(&self) -> impl Iterator<Item = PathBuf> {
        let no_system = self.get("GIT_CONFIG_NOSYSTEM").is_some_and(|value| is_true(Some(value.as_bytes())));
        let system = (!no_system).then(|| self.get("GIT_CONFIG_SYSTEM").unwrap_or(SYSTEM_CONFIG).into());
        let global = match self.get("GIT_CONFIG_GLOBAL") {
            Some(file) => [Some(file.into()), None],
            None => [self.xdg_file("config"), self.home().map(|home| home.join(".gitconfig"))],
        };
        system.into_iter().chain(global.into_iter().flatten())
    }

    fn entries(&self) -> impl Iterator<Item = Entry> {
        let count = self.get("GIT_CONFIG_COUNT").and_then(|count| count.parse().ok()).unwrap_or(0_usize);
        (0..count).map_while(|index| {
            let mut key = self.get(&format!("GIT_CONFIG_KEY_{index}"))?.as_bytes().to_vec();
            let (section_end, name_start) = (key.find_byte(b'.')?, key.rfind_byte(b'.')?);
            key[..section_end].make_ascii_lowercase();
            key[name_start..].make_ascii_lowercase();
            Some(Entry { key, value: Some(self.get(&format!("GIT_CONFIG_VALUE_{index}"))?.into()) })
        })
    }

    /// A path in a config value, where `~/` is the home folder.
    fn expand(&self, value: &[u8]) -> Option<PathBuf> {
        match value.strip_prefix(b"~/") {
            Some(rest) => Some(self.home()?.join(rest.to_path().ok()?)),
            None => value.to_path().ok().filter(|_| !value.is_empty()).map(Path::to_owned),
        }
    }
}

pub(super) struct Settings {
    pub excludes_file: Option<PathBuf>,
    pub ignore_case: bool,
}

pub(super) fn load(repository: &Repository, env: &GitEnv, seen: &mut Dependencies) -> Settings {
    let mut reading = Reading::all(repository, env, Vec::new(), seen);
    if reading.asks_for_remotes && !reading.remotes.is_empty() {
        // A condition on the remotes sees those of later files too, so it takes a second reading.
        reading = Reading::all(repository, env, reading.remotes, seen);
    }
    let excludes_file = match reading.excludes_file {
        Some(value) => env.expand(&value),
        None => env.xdg_file("ignore"),
    };
    Settings { excludes_file: excludes_file.map(|file| repository.top.join(file)), ignore_case: reading.ignore_case }
}

/// One pass over all the config, in git's order.
struct Reading<'a> {
    repository: &'a Repository<'a>,
    env: &'a GitEnv,
    /// The URLs that an earlier pass found.
    known_remotes: Vec<Vec<u8>>,
    includes: usize,
    excludes_file: Option<Vec<u8>>,
    ignore_case: bool,
    worktree_config: bool,
    remotes: Vec<Vec<u8>>,
    asks_for_remotes: bool,
}

impl<'a> Reading<'a> {
    fn all(repository: &'a Repository, env: &'a GitEnv, known_remotes: Vec<Vec<u8>>, seen: &mut Dependencies) -> Self {
        let mut reading = Self {
            repository,
            env,
            known_remotes,
            includes: 0,
            excludes_file: None,
            ignore_case: false,
            worktree_config: false,
            remotes: Vec::new(),
            asks_for_remotes: false,
        };
        for file in env.config_files() {
            reading.file(&repository.top.join(file), 0, seen);
        }
        // Only the repository itself can turn this on.
        reading.worktree_config = false;
        reading.file(&repository.common_dir.join("config"), 0, seen);
        if reading.worktree_config {
            reading.file(&repository.git_dir.join("config.worktree"), 0, seen);
        }
        for entry in env.entries() {
            reading.entry(entry, repository.top, 0, seen);
        }
        reading
    }

    fn file(&mut self, path: &Path, depth: usize, seen: &mut Dependencies) {
        if let (Some(content), Some(folder)) = (seen.read(path, Links::Follow), path.parent()) {
            for entry in Entries::new(&content) {
                self.entry(entry, folder, depth, seen);
            }
        }
    }

    /// `folder` holds the file that `entry` is in.
    fn entry(&mut self, Entry { key, value }: Entry, folder: &Path, depth: usize, seen: &mut Dependencies) {
        match (key.as_slice(), value) {
            (b"core.ignorecase", value) => self.ignore_case = is_true(value.as_deref()),
            (b"extensions.worktreeconfig", value) => self.worktree_config = is_true(value.as_deref()),
            (b"core.excludesfile", Some(value)) => self.excludes_file = Some(value),
            (key, Some(url)) if subsection(key, "remote.", ".url").is_some() => self.remotes.push(url),
            (key, Some(path)) if depth < MAX_INCLUDE_DEPTH && self.includes < MAX_INCLUDES => {
                let condition = subsection(key, "includeif.", ".path");
                if (key == b"include.path" || condition.is_some_and(|condition| self.holds(condition, folder, seen)))
                    && let Some(path) = self.env.expand(&path)
                {
                    self.includes += 1;
                    self.file(&folder.join(path), depth + 1, seen);
                }
            }
            _ => {}
        }
    }

    fn holds(&mut self, condition: &[u8], folder: &Path, seen: &mut Dependencies) -> bool {
        if let Some(pattern) = condition.strip_prefix(b"hasconfig:remote.*.url:") {
            self.asks_for_remotes = true;
            return self.known_remotes.iter().any(|url| wildmatch(pattern, url, false));
        }
        let Some((kind, pattern)) = condition.split_once_str(":") else { return false };
        let pattern = [pattern, if pattern.ends_with(b"/") { b"**" } else { b"" }].concat();
        match kind {
            b"gitdir" | b"gitdir/i" => self.git_dir_matches(&pattern, folder, kind == b"gitdir/i"),
            b"onbranch" => self.repository.branch(seen).is_some_and(|branch| wildmatch(&pattern, &branch, false)),
            _ => false,
        }
    }

    fn git_dir_matches(&self, pattern: &[u8], folder: &Path, ignore_case: bool) -> bool {
        let under = |folder: &Path, rest: &[u8]| {
            let escaped = slashed(&real(folder))
                .into_iter()
                .flat_map(|byte| b"*?[\\".contains(&byte).then_some(b'\\').into_iter().chain([byte]));
            escaped.chain(rest.iter().copied()).collect()
        };
        let pattern: Vec<u8> = match (pattern, self.env.home()) {
            ([b'~', b'/', ..], Some(home)) => under(home, &pattern[1..]),
            ([b'.', b'/', ..], _) => under(folder, &pattern[1..]),
            _ if pattern.to_path().is_ok_and(Path::has_root) => pattern.to_vec(),
            _ => [b"**/", pattern].concat(),
        };
        let matches = |git_dir: &Path| wildmatch(&pattern, &slashed(git_dir), ignore_case);
        matches(&real(&self.repository.git_dir)) || matches(&self.repository.git_dir)
    }
}

fn subsection<'a>(key: &'a [u8], section: &str, name: &str) -> Option<&'a [u8]> {
    key.strip_prefix(section.as_bytes())?.strip_suffix(name.as_bytes())
}

fn real(path: &Path) -> PathBuf {
    crate::sys::canonicalize(path).unwrap_or_else(|_| path.to_owned())
}

/// A path as git spells it, with `/` on every system.
fn slashed(path: &Path) -> Vec<u8> {
    let bytes = path.as_os_str().as_encoded_bytes().iter();
    bytes.map(|&byte| if std::path::is_separator(char::from(byte)) { b'/' } else { byte }).collect()
}
