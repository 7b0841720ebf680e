//! Where the walk is: a directory's paths, and all that it inherits from the way there.

use std::path::PathBuf;
use std::sync::Arc;

use crate::filter::glob::Cursor;
use crate::filter::ignore::Rules;
use crate::sys;
use crate::tree::entries::{Entered, Subdir};
use crate::tree::listing::{Dir, ListingKey, Node, PathTree};
use crate::tree::store::Identity;

pub(super) struct Position {
    /// As in [`Dir::path`].
    pub path: String,
    /// How many `/` the path has.
    pub depth: u32,
    /// The path in the system's bytes, for the ignore rules.
    pub relative: Vec<u8>,
    /// The canonical path.
    pub location: PathBuf,
    /// The state of the walk's filter here. `None` if the walk has no filter, or if the filter can match nothing here.
    pub cursor: Option<Cursor>,
    pub inherited: Rules,
    /// What `paths` names here and below.
    pub named: Option<Arc<PathTree>>,
    /// The directory is not to be listed, since it only lies on the way to what `paths` names.
    pub is_on_the_way: bool,
    /// The listed directory in which this one is an ordinary entry. `None` for an entry point.
    pub parent: Option<Identity>,
    /// The link that led here.
    pub via: Option<PathBuf>,
    /// The directories that hold the links on the way here.
    link_dirs: Option<Arc<[PathBuf]>>,
    /// What the listing under repair has at this position.
    pub previous: Option<Arc<Node>>,
}

impl Position {
    pub fn root(key: &ListingKey, inherited: Rules, cursor: Option<Cursor>, previous: Option<Arc<Node>>) -> Self {
        let (path, depth, relative, parent, via, link_dirs) = Default::default();
        let (location, named) = (key.root.clone(), key.paths.clone());
        let is_on_the_way = named.as_ref().is_some_and(|named| !named.is_named);
        Self {
            path,
            depth,
            relative,
            location,
            cursor,
            inherited,
            named,
            is_on_the_way,
            parent,
            via,
            link_dirs,
            previous,
        }
    }

    /// Whether listing this would lead to a directory that the walk is already in.
    pub fn is_loop(&self) -> bool {
        let holds_the_way_here = |dirs: &Arc<[PathBuf]>| dirs.iter().any(|dir| dir.starts_with(&self.location));
        self.via.is_some() && self.link_dirs.as_ref().is_some_and(holds_the_way_here)
    }

    /// The position of `subdir` in `dir`, which is at this position. `old` is what the listing under repair has for
    /// `dir`.
    pub fn child(&self, dir: &Dir, subdir: Subdir, rules: &Rules, cursor: Option<Cursor>, old: Option<&Node>) -> Self {
        let name = dir.entries.os_name(subdir.entry);
        let path = [&self.path, dir.name(subdir.entry), "/"].concat();
        let mut location = sys::join(dir.location(), name);
        let is_ordinary = subdir.entered == Entered::Normally;
        let (mut via, mut link_dirs) = (None, self.link_dirs.clone());
        if subdir.entry.is_link {
            let target = sys::canonicalize(&location).unwrap_or_else(|_| location.clone());
            via = Some(std::mem::replace(&mut location, target));
            let above = link_dirs.iter().flat_map(|dirs| dirs.iter().cloned());
            // A link that `paths` names is entered as a root is, wherever it leads.
            link_dirs = is_ordinary.then(|| above.chain([dir.location().to_owned()]).collect());
        }
        let is_on_the_way = subdir.entered == Entered::OnTheWay;
        let relative = [&self.relative, name.as_encoded_bytes(), b"/"].concat();
        let named = self.named.as_ref().and_then(|named| named.children.get(name).cloned());
        let is_named = named.as_ref().is_some_and(|named| named.is_named);
        let previous = old.and_then(|parent| parent.child(&path)).filter(|node| {
            let inputs = &node.dir.inputs;
            node.dir.location().as_os_str() == location && inputs.via == via && inputs.is_on_the_way == is_on_the_way
        });
        Self {
            previous: previous.cloned(),
            depth: self.depth + 1,
            inherited: rules.for_subfolder(&relative[..relative.len() - 1], self.relative.len(), is_named),
            parent: (is_ordinary && via.is_none()).then(|| dir.state.identity()),
            path,
            relative,
            location,
            cursor,
            named,
            is_on_the_way,
            via,
            link_dirs,
        }
    }
}
