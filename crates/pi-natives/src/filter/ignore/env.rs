//! What the environment says about git's configuration.

use std::path::{Path, PathBuf};

use bstr::ByteSlice;

use super::config_file::{Entry, is_true};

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

    pub(super) fn home(&self) -> Option<&Path> {
        self.folder("HOME").or_else(|| self.folder("USERPROFILE"))
    }

    pub(super) fn xdg_file(&self, name: &str) -> Option<PathBuf> {
        let folder = self.folder("XDG_CONFIG_HOME").map(Path::to_owned).or_else(|| Some(self.home()?.join(".config")));
        Some(folder?.join("git").join(name))
    }

    /// The config files outside the repository, weakest first.
    pub(super) fn config_files(&self) -> impl Iterator<Item = PathBuf> {
        let no_system = self.get("GIT_CONFIG_NOSYSTEM").is_some_and(|value| is_true(Some(value.as_bytes())));
        let system = (!no_system).then(|| self.get("GIT_CONFIG_SYSTEM").unwrap_or(SYSTEM_CONFIG).into());
        let global = match self.get("GIT_CONFIG_GLOBAL") {
            Some(file) => [Some(file.into()), None],
            None => [self.xdg_file("config"), self.home().map(|home| home.join(".gitconfig"))],
        };
        system.into_iter().chain(global.into_iter().flatten())
    }

    pub(super) fn entries(&self) -> impl Iterator<Item = Entry> {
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
    pub(super) fn expand(&self, value: &[u8]) -> Option<PathBuf> {
        match value.strip_prefix(b"~/") {
            Some(rest) => Some(self.home()?.join(rest.to_path().ok()?)),
            None => value.to_path().ok().filter(|_| !value.is_empty()).map(Path::to_owned),
        }
    }
}
