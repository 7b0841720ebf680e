//! One directory: list it, or take it over from the previous listing, and find the jobs under it.

use std::io;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::AtomicUsize;

use super::Plan;
use super::entries::Scratch;
use super::queue::Job;
use super::survey::{Change, Changes};
use crate::change::dependency::Dependencies;
use crate::change::stamp::FileTime;
use crate::filter::glob::{Cursor, PathFilter};
use crate::filter::ignore::{Markers, Rules};
use crate::sys::{self, OpenDir};
use crate::tree::listing::{Dir, MAX_DEPTH, Node};
use crate::util::error::{Error, Result};
use crate::util::skipped::SkipReason;

/// A directory, as the walk arrives at it.
pub(super) struct Place {
    /// As in [`Dir::path`].
    pub path: String,
    /// The same in the system's bytes, for the ignore rules.
    pub relative: Vec<u8>,
    pub location: PathBuf,
    pub cursor: Cursor,
    /// The link that led here.
    via: Option<PathBuf>,
    /// The directories that hold the links on the way here.
    link_dirs: Option<Arc<[PathBuf]>>,
    inherited: Rules,
    /// What the listing under repair has for this location.
    previous: Option<Arc<Node>>,
}

impl Place {
    pub fn root(location: PathBuf, inherited: Rules, cursor: Cursor, previous: Option<Arc<Node>>) -> Self {
        let (path, relative) = Default::default();
        Self { path, relative, location, cursor, via: None, link_dirs: None, inherited, previous }
    }

    /// Whether listing this would lead to a directory that the walk is already in.
    fn is_loop(&self) -> bool {
        let holds_the_way_here = |dirs: &Arc<[PathBuf]>| dirs.iter().any(|dir| dir.starts_with(&self.location));
        self.via.is_some() && self.link_dirs.as_ref().is_some_and(holds_the_way_here)
    }

    fn child(&self, dir: &Dir, entry: usize, inherited: &Rules, cursor: Cursor, siblings: Option<&Node>) -> Self {
        let name = dir.os_name(entry);
        let path = [&self.path, dir.name_at(entry), "/"].concat();
        let mut location = PathBuf::with_capacity(dir.location.as_os_str().len() + 1 + name.len());
        location.extend([dir.location.as_os_str(), name]);
        let (mut via, mut link_dirs) = (None, self.link_dirs.clone());
        if dir.entries[entry].is_link {
            let target = sys::canonicalize(&location).unwrap_or_else(|_| location.clone());
            via = Some(std::mem::replace(&mut location, target));
            link_dirs = Some(link_dirs.iter().flat_map(|dirs| dirs.iter()).chain([&dir.location]).cloned().collect());
        }
        let previous = siblings.and_then(|parent| child_at(parent, &path));
        let previous = previous.filter(|node| node.dir.location.as_os_str() == location && node.dir.proof.via == via);
        Self {
            previous: previous.cloned(),
            relative: [&self.relative, name.as_encoded_bytes(), b"/"].concat(),
            inherited: inherited.clone(),
            path,
            location,
            cursor,
            via,
            link_dirs,
        }
    }
}

fn child_at<'a>(parent: &'a Node, path: &str) -> Option<&'a Arc<Node>> {
    let index = parent.children.binary_search_by_key(&Some(path), |child| child.get().map(|node| &*node.dir.path));
    parent.children[index.ok()?].get()
}

pub(super) struct Visitor<'a> {
    pub plan: Plan<'a>,
    pub filter: &'a PathFilter,
    pub changes: Changes,
    /// The tree will be cached, so invalidation must know where it reaches.
    pub is_kept: bool,
    pub paths: AtomicUsize,
}

impl Visitor<'_> {
    /// Returns the node for `place`, and adds to `jobs` what it takes to complete it.
    pub fn visit(&self, place: &Place, scratch: &mut Scratch, jobs: &mut Vec<Job>) -> Result<Arc<Node>> {
        self.plan.check_cancelled()?;
        let (dir, rules) = match self.unchanged_dir(place) {
            Some(unchanged) => unchanged,
            None => self.list(place, scratch)?,
        };
        // Watches stay with a directory that moves away, so they say nothing about what is under its successor.
        let siblings = place.previous.as_deref().filter(|previous| previous.dir.proof.inode == dir.proof.inode);
        let node = Node::new(dir);
        for (slot, subdir) in node.dir.subdirs.iter().enumerate() {
            let entry = subdir.entry as usize;
            let Some(cursor) = self.filter.enter(&place.cursor, node.dir.name_at(entry)) else { continue };
            let child = place.child(&node.dir, entry, &rules, cursor, siblings);
            match self.previous_with(&child, None) {
                Some(untouched) => drop(node.children[slot].set(Arc::clone(untouched))),
                None => jobs.push(Job { place: child, parent: Arc::clone(&node), slot }),
            }
        }
        Ok(node)
    }

    /// The previous node for `place`, if it inherits the same rules and the survey found this `change` in it.
    fn previous_with<'p>(&self, place: &'p Place, change: Option<Change>) -> Option<&'p Arc<Node>> {
        place.previous.as_ref().filter(|previous| {
            self.changes.of(previous) == change && previous.dir.proof.inherited_rules == place.inherited.fingerprint()
        })
    }

    /// A directory that the walk only passes through on its way to a change. The way needs its rules again.
    fn unchanged_dir(&self, place: &Place) -> Option<(Arc<Dir>, Rules)> {
        let dir = &self.previous_with(place, Some(Change::Below))?.dir;
        let rules = self.rules(place, dir.proof.markers, &mut Dependencies::default());
        (rules.fingerprint() == dir.proof.rules).then(|| (Arc::clone(dir), rules))
    }

    fn rules(&self, place: &Place, markers: Markers, seen: &mut Dependencies) -> Rules {
        place.inherited.enter(&place.location, &place.relative, markers, self.plan.env, seen)
    }

    fn list(&self, place: &Place, scratch: &mut Scratch) -> Result<(Arc<Dir>, Rules)> {
        let mut dir = Dir::new(place.path.as_str().into());
        dir.location.clone_from(&place.location);
        dir.proof.via.clone_from(&place.via);
        dir.proof.inherited_rules = place.inherited.fingerprint();
        let mut rules = Rules::default();
        if place.is_loop() {
            dir.failure = Some(SkipReason::LinkLoop);
        } else {
            match self.open(&mut dir, scratch) {
                Ok(handle) => {
                    rules = self.rules(place, dir.proof.markers, &mut dir.proof.dependencies);
                    dir.proof.dependencies.check()?;
                    dir.proof.rules = rules.fingerprint();
                    self.fill(&mut dir, place, &rules, &handle, scratch)?;
                }
                Err(error) if dir.depth == 0 => return Err(Error::io(&place.location, &error)),
                // One that has gone since its parent was listed is merely empty.
                Err(error) => dir.failure = (!sys::is_absent(&error)).then_some(SkipReason::Unreadable),
            }
        }
        if self.is_kept {
            dir.proof.reaches = dir.trace_reaches(&self.plan.key.root);
        }
        Ok((Arc::new(dir), rules))
    }

    /// Watches, stamps and reads a directory, in the one order in which no change can slip through.
    fn open(&self, dir: &mut Dir, scratch: &mut Scratch) -> io::Result<OpenDir> {
        if dir.depth > MAX_DEPTH {
            return Err(io::ErrorKind::InvalidFilename.into());
        }
        let handle = OpenDir::open(&dir.location)?;
        let watch = self.plan.watcher.and_then(|watcher| watcher.watch(&dir.location, &handle));
        let version = watch.as_ref().and_then(crate::change::watch::Watch::version);
        let now = FileTime::now();
        let stamp = self.is_kept.then(|| handle.meta()).transpose()?.map(|meta| meta.stamp);
        let proof = &mut dir.proof;
        proof.markers = self.read_names(&handle, scratch)?;
        proof.inode = stamp.map_or(0, |stamp| stamp.inode);
        proof.stamp = stamp.and_then(|stamp| stamp.settled(now));
        proof.watch = watch.map(Into::into).unwrap_or_default();
        proof.verified.set(version);
        Ok(handle)
    }
}
