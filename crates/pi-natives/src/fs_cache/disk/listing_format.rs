//! A listing as bytes: its directories in path order, each with the proof that a survey checks.

use std::borrow::Cow;
use std::path::{PathBuf, is_separator};
use std::sync::Arc;

use crate::change::dependency::{Dependencies, Dependency, Observed};
use crate::filter::ignore::{GitEnv, Markers};
use crate::fs_cache::disk::name::Name;
use crate::sys::{self, Kind, Links};
use crate::tree::listing::{Detail, Dir, FileType, Listing, MAX_DEPTH, Node, Proof, ScanDetail, ScanKey, Surroundings};
use crate::util::codec::{Decoder, Encoder};
use crate::util::skipped::SkipReason;

// Each value is stored as its index here.
const FAILURES: [Option<SkipReason>; 3] = [None, Some(SkipReason::Unreadable), Some(SkipReason::LinkLoop)];
const KINDS: [Option<Kind>; 5] = [None, Some(Kind::File), Some(Kind::Dir), Some(Kind::Symlink), Some(Kind::Special)];
const ENTRY_TYPES: [(FileType, bool); 5] = [
    (FileType::File, false),
    (FileType::Dir, false),
    (FileType::Symlink, true),
    (FileType::File, true),
    (FileType::Dir, true),
];

/// The git variables can hold credentials, so they go into the name's hash and nowhere else.
pub(super) fn name(key: &ScanKey, env: &GitEnv) -> Name {
    let mut out = Encoder::default();
    out.os_str(&key.root);
    out.flags([key.hidden, key.gitignore, key.prune_node_modules, key.detail == ScanDetail::Full, key.follow_links]);
    out.list(&env.0, |out, (name, value)| {
        out.os_str(name);
        out.os_str(value);
    });
    Name::listing(&out.0)
}

pub(super) fn encode(out: &mut Encoder, listing: &Listing) {
    encode_dependencies(out, &listing.surroundings.dependencies);
    for Node { dir, .. } in listing.root.descendants(|_| true) {
        out.optional(dir.proof.via.as_ref().map(|_| &dir.location), Encoder::os_str);
        encode_choice(out, &FAILURES, &dir.failure);
        encode_proof(out, &dir.proof);
        out.count(dir.entries.len());
        for (index, entry) in dir.entries.iter().enumerate() {
            out.os_str(dir.os_name(index));
            encode_choice(out, &ENTRY_TYPES, &(entry.file_type, entry.is_link));
        }
        out.list(&dir.details, |out, detail| {
            out.optional(*detail, |out, Detail { mtime_ms, size, lone }| {
                out.word(mtime_ms.to_bits());
                out.word(size);
                out.flags([lone]);
            });
        });
    }
}

pub(super) fn decode(file: &mut Decoder, key: &ScanKey, env: &GitEnv) -> Option<Listing> {
    let dependencies = decode_dependencies(file)?;
    let root = decode_node(file, key, "".into(), key.root.clone())?;
    // The way down to the directory being read, each with the number of its children that are done.
    let mut way = vec![(Arc::clone(&root), 0)];
    while let Some((parent, done)) = way.last_mut() {
        let Some(subdir) = parent.dir.subdirs.get(*done) else {
            way.pop();
            continue;
        };
        let (dir, entry) = (&parent.dir, subdir.entry as usize);
        let path = [&dir.path, dir.name_at(entry), "/"].concat();
        let child = decode_node(file, key, path.into(), dir.location.join(dir.os_name(entry)))?;
        parent.children[*done].set(Arc::clone(&child)).ok()?;
        *done += 1;
        way.push((child, 0));
    }
    Some(Listing::new(root, Surroundings { env: env.clone(), dependencies }))
}

fn decode_node(file: &mut Decoder, key: &ScanKey, path: Box<str>, place: PathBuf) -> Option<Arc<Node>> {
    let mut dir = Dir::new(path);
    let link_target = file.optional(Decoder::path)?;
    dir.failure = decode_choice(file, &FAILURES)?;
    dir.proof = decode_proof(file)?;
    (dir.location, dir.proof.via) = match link_target {
        Some(target) => (target, Some(place)),
        None => (place, None),
    };

    let entries = file.list(|file| Some((file.bytes()?, decode_choice(file, &ENTRY_TYPES)?)))?;
    dir.reserve(entries.len(), entries.iter().map(|(name, _)| name.len()).sum());
    for (index, (raw, (file_type, is_link))) in entries.into_iter().enumerate() {
        // The strict check is several times as quick as the lossy one.
        let name = str::from_utf8(raw).map_or_else(|_| String::from_utf8_lossy(raw), Cow::Borrowed);
        if !is_name(&name) || (index > 0 && dir.name_at(index - 1) > &*name) {
            return None;
        }
        if matches!(name, Cow::Owned(_)) {
            dir.raw_names.push((index as u32, sys::os_string(raw)?));
        }
        dir.push(&name, file_type, is_link);
    }
    dir.choose_subdirs(|_| true);

    dir.details = file.list(|file| {
        file.optional(|file| {
            Some(Detail { mtime_ms: f64::from_bits(file.word()?), size: file.word()?, lone: file.flags()? == [true] })
        })
    })?;
    let details = if key.detail == ScanDetail::Full { dir.entries.len() } else { 0 };
    let is_sound = dir.details.len() == details
        && (dir.depth <= MAX_DEPTH || dir.entries.is_empty())
        && (dir.depth > 0 || (dir.failure.is_none() && dir.proof.via.is_none()));
    is_sound.then(|| Node::new(Arc::new(dir)))
}

fn is_name(name: &str) -> bool {
    u16::try_from(name.len()).is_ok()
        && !matches!(name, "" | "." | "..")
        && !name.bytes().any(|byte| is_separator(byte.into()))
}

fn encode_proof(out: &mut Encoder, proof: &Proof) {
    out.optional(proof.stamp, Encoder::stamp);
    out.word(proof.inode);
    out.flags([proof.markers.git, proof.markers.gitignore, proof.markers.ignore]);
    out.word(proof.inherited_rules);
    out.word(proof.rules);
    encode_dependencies(out, &proof.dependencies);
    out.list(&proof.reaches, |out, path| out.os_str(path));
}

fn decode_proof(file: &mut Decoder) -> Option<Proof> {
    Some(Proof {
        stamp: file.optional(Decoder::stamp)?,
        inode: file.word()?,
        markers: file.flags().map(|[git, gitignore, ignore]| Markers { git, gitignore, ignore })?,
        inherited_rules: file.word()?,
        rules: file.word()?,
        dependencies: decode_dependencies(file)?,
        reaches: file.list(Decoder::path)?,
        ..Proof::default()
    })
}

fn encode_dependencies(out: &mut Encoder, dependencies: &Dependencies) {
    out.list(&dependencies.all, |out, Dependency { path, links, seen, lone }| {
        out.os_str(path);
        out.flags([*links == Links::Follow, *lone, matches!(seen, Observed::Content(_))]);
        match seen {
            Observed::Content(stamp) => out.optional(*stamp, Encoder::stamp),
            Observed::Kind(kind) => encode_choice(out, &KINDS, kind),
        }
    });
}

fn decode_dependencies(file: &mut Decoder) -> Option<Dependencies> {
    let dependency = |file: &mut Decoder| {
        let (path, [follows, lone, is_content]) = (file.path()?, file.flags()?);
        let seen = if is_content {
            Observed::Content(file.optional(Decoder::stamp)?)
        } else {
            Observed::Kind(decode_choice(file, &KINDS)?)
        };
        Some(Dependency { path, links: if follows { Links::Follow } else { Links::Keep }, seen, lone })
    };
    file.list(dependency).map(Dependencies::from)
}

/// A value that is not among the choices is written as one that no reader accepts.
fn encode_choice<T: PartialEq>(out: &mut Encoder, choices: &[T], value: &T) {
    out.count(choices.iter().position(|choice| choice == value).unwrap_or(choices.len()));
}

fn decode_choice<T: Copy>(file: &mut Decoder, choices: &[T]) -> Option<T> {
    choices.get(file.count()?).copied()
}
