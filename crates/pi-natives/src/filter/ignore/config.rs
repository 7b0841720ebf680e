//! The settings of git that decide what is ignored, gathered from all the places that git reads.
//!
//! `gix-config` parses each file. Its own loader is not used, because that reads the process's environment and does
//! not tell which files it looked for, which a cache must know.

use std::path::{Path, PathBuf};

use bstr::ByteSlice;
use gix_config::parse::{EventRef, Events};
use gix_glob::wildmatch::Mode;

use super::repository::Repository;
use super::spelling::Spelling;
use crate::change::dependency::Dependencies;
use crate::sys::Links;

/// As in git.
const MAX_INCLUDE_DEPTH: usize = 10;
/// Without this limit, a file that includes itself many times would take exponential time.
const MAX_INCLUDES: usize = 256;
/// Each malformed line costs another parse of its file.
const MAX_MALFORMED_LINES: usize = 16;
/// A subsection is copied into each of its keys, and none that matters here is longer.
const MAX_SUBSECTION_BYTES: usize = 8 << 10;
/// Git obeys `core.precomposeUnicode` only on macOS, for which the feature `portable` stands in.
const CAN_PRECOMPOSE: bool = cfg!(any(target_os = "macos", feature = "portable"));
const SYSTEM_CONFIG: &str = if cfg!(windows) { r"C:\Program Files\Git\etc\gitconfig" } else { "/etc/gitconfig" };

/// The environment variables that tell git where its config is. The caller passes them in, because reading the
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

    /// The path that a config value names, in which `~/` is the home folder.
    fn expand(&self, value: &[u8]) -> Option<PathBuf> {
        match value.strip_prefix(b"~/") {
            Some(rest) => Some(self.home()?.join(rest.to_path().ok()?)),
            None => value.to_path().ok().filter(|_| !value.is_empty()).map(Path::to_owned),
        }
    }
}

#[derive(Default)]
pub(super) struct Settings {
    pub excludes_file: Option<PathBuf>,
    pub spelling: Spelling,
}

impl Settings {
    pub fn load(repository: &Repository, env: &GitEnv, deps: &mut Dependencies) -> Self {
        let mut loader = Loader::run(repository, env, Vec::new(), deps);
        if loader.has_remote_condition && !loader.remotes.is_empty() {
            // A `hasconfig:remote` condition also sees the remotes of later files, so it takes a second pass.
            loader = Loader::run(repository, env, loader.remotes, deps);
        }
        let excludes_file = loader.settings.excludes_file.map(|file| repository.top.join(file));
        Self { excludes_file, ..loader.settings }
    }
}

struct Entry {
    /// `section.name` or `section.Subsection.name`: all but the subsection is in lower case.
    key: Vec<u8>,
    /// `None` for a name without `=`, which means true.
    value: Option<Vec<u8>>,
}

/// Calls `each` with the entries of a config file. Git refuses to run at a malformed line; here that line is left out.
fn parse(mut content: Vec<u8>, mut each: impl FnMut(Entry)) {
    let events = (0..=MAX_MALFORMED_LINES).find_map(|_| {
        let line = match Events::from_bytes(&content, None) {
            Ok(events) => return Some(events),
            Err(error) => error.line_number(),
        };
        let others = content.lines_with_terminator().zip(1..).filter(|&(_, number)| number != line);
        content = bstr::concat(others.map(|(text, _)| text));
        None
    });
    let (mut section, mut key, mut value) = (Vec::new(), Vec::new(), None);
    for event in events.iter().flat_map(Events::iter) {
        match event {
            EventRef::SectionHeader { name, subsection_name, .. } => {
                section = [&name.to_ascii_lowercase()[..], b"."].concat();
                section
                    .extend(subsection_name.iter().flat_map(|name| name.iter().take(MAX_SUBSECTION_BYTES).chain(b".")));
            }
            EventRef::SectionValueName(name) => key = [&section[..], &name.to_ascii_lowercase()].concat(),
            EventRef::KeyValueSeparator => value = Some(Vec::new()),
            EventRef::ValueNotDone(part) => value.get_or_insert_default().extend_from_slice(part),
            EventRef::Value(end) | EventRef::ValueDone(end) => {
                let value = value.take().map(|start| gix_config::value::normalize(&[&start, &**end].concat()).to_vec());
                each(Entry { key: std::mem::take(&mut key), value });
            }
            _ => {}
        }
    }
}

fn is_true(value: Option<&[u8]>) -> bool {
    value.is_none_or(|value| gix_config::Boolean::try_from(value.as_bstr()).is_ok_and(gix_config::Boolean::is_true))
}

/// One pass over all config files, in git's order.
struct Loader<'a> {
    repository: &'a Repository<'a>,
    env: &'a GitEnv,
    /// The remote URLs that an earlier pass found.
    known_remotes: Vec<Vec<u8>>,
    remotes: Vec<Vec<u8>>,
    has_remote_condition: bool,
    includes: usize,
    worktree_config: bool,
    settings: Settings,
}

impl<'a> Loader<'a> {
    fn run(repository: &'a Repository, env: &'a GitEnv, known_remotes: Vec<Vec<u8>>, deps: &mut Dependencies) -> Self {
        let mut loader = Self {
            repository,
            env,
            known_remotes,
            remotes: Vec::new(),
            has_remote_condition: false,
            includes: 0,
            worktree_config: false,
            settings: Settings { excludes_file: env.xdg_file("ignore"), ..Settings::default() },
        };
        for file in env.config_files() {
            loader.read_file(&repository.top.join(file), 0, deps);
        }
        // Extensions count only in the repository's own file.
        loader.worktree_config = false;
        loader.read_file(&repository.common_dir.join("config"), 0, deps);
        if loader.worktree_config {
            loader.read_file(&repository.git_dir.join("config.worktree"), 0, deps);
        }
        for entry in env.entries() {
            loader.apply(entry, repository.top, 0, deps);
        }
        loader
    }

    fn read_file(&mut self, path: &Path, depth: usize, deps: &mut Dependencies) {
        if let (Some(content), Some(folder)) = (deps.read(path, Links::Follow), path.parent()) {
            parse(content, |entry| self.apply(entry, folder, depth, deps));
        }
    }

    /// `folder` holds the file that the entry is in.
    fn apply(&mut self, Entry { key, value }: Entry, folder: &Path, depth: usize, deps: &mut Dependencies) {
        match (key.as_slice(), value) {
            (b"core.excludesfile", Some(value)) => self.settings.excludes_file = self.env.expand(&value),
            (b"core.ignorecase", value) => self.settings.spelling.ignore_case = is_true(value.as_deref()),
            (b"core.precomposeunicode", value) => {
                self.settings.spelling.precompose = CAN_PRECOMPOSE && is_true(value.as_deref());
            }
            (b"extensions.worktreeconfig", value) => self.worktree_config = is_true(value.as_deref()),
            (key, Some(url)) if subsection(key, "remote.", ".url").is_some() => self.remotes.push(url),
            (key, Some(path)) if depth < MAX_INCLUDE_DEPTH && self.includes < MAX_INCLUDES => {
                let condition = subsection(key, "includeif.", ".path");
                if (key == b"include.path" || condition.is_some_and(|condition| self.holds(condition, folder, deps)))
                    && let Some(path) = self.env.expand(&path)
                {
                    self.includes += 1;
                    self.read_file(&folder.join(path), depth + 1, deps);
                }
            }
            _ => {}
        }
    }

    /// Whether the condition of an `includeIf` section is true.
    fn holds(&mut self, condition: &[u8], folder: &Path, deps: &mut Dependencies) -> bool {
        if let Some(pattern) = condition.strip_prefix(b"hasconfig:remote.*.url:") {
            self.has_remote_condition = true;
            return self.known_remotes.iter().any(|url| wildmatch(pattern, url, false));
        }
        let Some((kind, pattern)) = condition.split_once_str(":") else { return false };
        let pattern = [pattern, if pattern.ends_with(b"/") { b"**" } else { b"" }].concat();
        match kind {
            b"gitdir" | b"gitdir/i" => self.git_dir_matches(&pattern, folder, kind == b"gitdir/i"),
            b"onbranch" => self.repository.branch(deps).is_some_and(|branch| wildmatch(&pattern, &branch, false)),
            _ => false,
        }
    }

    fn git_dir_matches(&self, pattern: &[u8], folder: &Path, ignore_case: bool) -> bool {
        let under = |folder: &Path, rest: &[u8]| {
            let escaped = slashed(&canonical(folder))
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
        matches(&canonical(&self.repository.git_dir)) || matches(&self.repository.git_dir)
    }
}

fn wildmatch(pattern: &[u8], text: &[u8], ignore_case: bool) -> bool {
    let case = if ignore_case { Mode::IGNORE_CASE } else { Mode::empty() };
    gix_glob::wildmatch(pattern.as_bstr(), text.as_bstr(), Mode::NO_MATCH_SLASH_LITERAL | case)
}

fn subsection<'a>(key: &'a [u8], section: &str, name: &str) -> Option<&'a [u8]> {
    key.strip_prefix(section.as_bytes())?.strip_suffix(name.as_bytes())
}

fn canonical(path: &Path) -> PathBuf {
    crate::sys::canonicalize(path).unwrap_or_else(|_| path.to_owned())
}

/// A path as git spells it, with `/` on every system.
fn slashed(path: &Path) -> Vec<u8> {
    let bytes = path.as_os_str().as_encoded_bytes().iter();
    bytes.map(|&byte| if std::path::is_separator(char::from(byte)) { b'/' } else { byte }).collect()
}
