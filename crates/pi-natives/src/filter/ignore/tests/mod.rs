mod config;
mod generated;
mod layers;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use tempfile::TempDir;

use super::{GitEnv, IgnoreOptions, Markers, Rules, Sources};
use crate::change::dependency::Dependencies;

/// A temporary folder, with a home folder of its own at `home`.
struct Sandbox {
    top: PathBuf,
    env: GitEnv,
    options: IgnoreOptions,
    _folder: TempDir,
}

impl Sandbox {
    fn new() -> Self {
        let folder = TempDir::new().unwrap();
        let top = crate::sys::canonicalize(folder.path()).unwrap();
        let mut sandbox = Self { top, env: GitEnv::default(), options: IgnoreOptions::default(), _folder: folder };
        sandbox.set("HOME", &sandbox.slashed("home"));
        sandbox.set("GIT_CONFIG_SYSTEM", &sandbox.slashed("system"));
        sandbox
    }

    fn sources(&self) -> Sources<'_> {
        Sources { env: &self.env, options: &self.options }
    }

    fn slashed(&self, path: &str) -> String {
        self.top.join(path).to_str().unwrap().replace('\\', "/")
    }

    fn set(&mut self, name: &str, value: &str) {
        self.env.0.push((name.to_owned(), value.to_owned()));
    }

    fn write(&self, path: &str, content: impl AsRef<[u8]>) {
        let path = self.top.join(path);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, content).unwrap();
    }

    fn touch(&self, paths: &[&str]) {
        for path in paths {
            self.write(path, "");
        }
    }

    /// The least that git takes for a repository.
    fn init(&self, folder: &str) {
        self.write(&format!("{folder}/.git/HEAD"), "ref: refs/heads/main\n");
        self.touch(&[&format!("{folder}/.git/objects/.keep"), &format!("{folder}/.git/refs/.keep")]);
    }

    fn git(&self, folder: &str, arguments: &[&str]) -> String {
        let mut command = Command::new("git");
        command.env_clear().envs(std::env::vars_os().filter(|(name, _)| name.eq_ignore_ascii_case("PATH")));
        command.envs(self.env.0.iter().cloned()).current_dir(self.top.join(folder));
        let output =
            command.args(["-c", "user.name=A", "-c", "user.email=a@example.com"]).args(arguments).output().unwrap();
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        String::from_utf8(output.stdout).unwrap()
    }

    fn files_by_git(&self, root: &str) -> Vec<String> {
        let output = self.git(root, &["ls-files", "-coz", "--exclude-standard"]);
        let mut files: Vec<_> = output.split_terminator('\0').map(str::to_owned).collect();
        files.sort();
        files
    }

    fn files(&self, root: &str) -> Vec<String> {
        let (root, mut files) = (self.top.join(root), Vec::new());
        self.walk(&root, "", &Rules::above(&root, self.sources(), &mut Dependencies::default()), &mut files);
        files.sort();
        files
    }

    fn walk(&self, folder: &Path, relative: &str, inherited: &Rules, files: &mut Vec<String>) {
        let rules =
            inherited.enter(folder, relative.as_bytes(), markers(folder), self.sources(), &mut Dependencies::default());
        for entry in fs::read_dir(folder).unwrap().map(Result::unwrap).filter(|entry| entry.file_name() != ".git") {
            let path = format!("{relative}{}", entry.file_name().to_str().unwrap());
            let is_dir = entry.file_type().unwrap().is_dir();
            match (rules.ignores(path.as_bytes(), relative.len(), is_dir, false), is_dir) {
                (true, _) => {}
                (false, true) => {
                    let inherited = rules.for_subfolder(path.as_bytes(), relative.len(), false);
                    self.walk(&entry.path(), &format!("{path}/"), &inherited, files);
                }
                (false, false) => files.push(path),
            }
        }
    }

    /// The rules in force in `root`, and the files that they depend on.
    fn rules(&self, root: &str) -> (Rules, Dependencies) {
        let (root, mut deps) = (self.top.join(root), Dependencies::default());
        (
            Rules::above(&root, self.sources(), &mut deps).enter(&root, b"", markers(&root), self.sources(), &mut deps),
            deps,
        )
    }

    /// Checks the files under `root` whose names start with no dot.
    #[track_caller]
    fn expect(&self, root: &str, expected: &[&str]) {
        let mut files = self.files(root);
        files.retain(|path| !path.starts_with('.') && !path.contains("/."));
        assert_eq!(files, expected);
    }

    #[track_caller]
    fn expect_as_git(&self, root: &str, expected: &[&str]) {
        assert_eq!(self.files(root), self.files_by_git(root));
        self.expect(root, expected);
    }
}

fn markers(folder: &Path) -> Markers {
    IgnoreOptions::default().markers(|name| folder.join(name).symlink_metadata().is_ok())
}
