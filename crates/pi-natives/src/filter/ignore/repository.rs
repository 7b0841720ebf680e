//! Where a repository keeps its own files.

use std::path::{Path, PathBuf};

use bstr::ByteSlice;

use crate::change::dependency::Dependencies;
use crate::sys::Links;

pub(super) struct Repository<'a> {
    /// The folder that holds `.git`.
    pub top: &'a Path,
    /// `.git`, or where that points to in a linked worktree or a submodule.
    pub git_dir: PathBuf,
    /// The git directory that all worktrees share.
    pub common_dir: PathBuf,
}

impl<'a> Repository<'a> {
    pub fn at(top: &'a Path, deps: &mut Dependencies) -> Self {
        let git_dir = read_path(top, ".git", "gitdir: ", deps).unwrap_or_else(|| top.join(".git"));
        let common_dir = read_path(&git_dir, "commondir", "", deps).unwrap_or_else(|| git_dir.clone());
        Self { top, git_dir, common_dir }
    }

    pub fn exclude_file(&self) -> PathBuf {
        self.common_dir.join("info").join("exclude")
    }

    /// The branch that is checked out.
    pub fn branch(&self, deps: &mut Dependencies) -> Option<Vec<u8>> {
        let head = deps.read(&self.git_dir.join("HEAD"), Links::Follow)?;
        Some(head.strip_prefix(b"ref:")?.trim_ascii().strip_prefix(b"refs/heads/")?.to_vec())
    }
}

/// Reads the path that follows `label` in the file `name` in `folder`.
fn read_path(folder: &Path, name: &str, label: &str, deps: &mut Dependencies) -> Option<PathBuf> {
    let content = deps.read(&folder.join(name), Links::Follow)?;
    Some(folder.join(content.strip_prefix(label.as_bytes())?.lines().next()?.to_path().ok()?))
}
