//! One thread's search of batches of files.

use std::cell::LazyCell;
use std::ffi::OsStr;
use std::fs;
use std::io::{self, Read, Seek};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use super::batch::{Batch, File, Group};
use super::bulk::Known;
use super::cached::CachedSignatures;
use super::feed::Task;
use super::file::{FileSearcher, Outcome};
use super::merge::Findings;
use super::request::Request;
use crate::change::stamp::{FileTime, Stamp};
use crate::change::watch::{Verified, Version};
use crate::content::signature::Signer;
use crate::content::text::Piece;
use crate::fs_cache::{Copies, CopyKey, Signed, SignedDir};
use crate::sys::{self, DirHandle, Meta, RootDir};
use crate::tree::entries::Entry;
use crate::tree::listing::{Dir, prefetch};
use crate::util::counter::Counter;
use crate::util::error::{Error, Result};
use crate::util::skipped::{PATHS_KEPT, SkipReason};

/// A larger file could be `tooLarge` for a later search, which must say so and not rule it out.
const MAX_SIGNED_BYTES: u64 = 64 << 20;
/// The bounds of a batch, in entries. It is small while files are being read, so that threads share them evenly and a
/// limit stops them soon. It is large while signatures rule files out, when handing it out would cost more than the work.
const MIN_BATCH: usize = 8;
const MAX_BATCH: usize = 512;
/// The number of files read that a batch's size aims at, between those bounds.
const READS_PER_BATCH: usize = 32;
/// From this many files on, a batch gains by opening a directory near them.
const LOOKUPS_FOR_OWN_ROOT: usize = 64;

/// What all threads of one search share.
pub(super) struct Shared<'a> {
    pub request: &'a Request<'a>,
    pub cached: Option<CachedSignatures<'a>>,
    pub root: RootDir<'a>,
    pub files_read: &'a Counter,
    pub rows_per_file: usize,
    /// Set once no later file can change the result.
    pub stop: &'a AtomicBool,
}

/// What became of one file.
enum Verdict {
    /// It is listed, but is no longer there.
    Gone,
    NoMatch,
    Skipped(SkipReason),
    Matched(Box<Outcome>),
    Failed(Box<Error>),
}

impl Verdict {
    fn of(outcome: Result<Outcome>) -> Self {
        match outcome {
            Ok(Outcome::Searched(matches)) if matches.count() == 0 => Self::NoMatch,
            Ok(Outcome::Skipped(reason)) => Self::Skipped(reason),
            Ok(matched) => Self::Matched(Box::new(matched)),
            Err(error) => Self::Failed(Box::new(error)),
        }
    }
}

/// A file that is about to be searched.
struct Candidate<'a> {
    dir: &'a Dir,
    entry: Entry,
    name: &'a OsStr,
    /// `None` in an uncached search, and for a file that `paths` names.
    cached: Option<&'a CachedSignatures<'a>>,
    /// What was recorded under its name, which may be out of date.
    signed: Option<Signed<'a>>,
    copy_key: Option<CopyKey>,
    /// The version of its directory, read before the file is looked at.
    version: Option<Version>,
    allows_binary: bool,
}

impl Candidate<'_> {
    /// The version at which `meta` was seen, if the directory's watch will report the file's next change.
    fn watched_version(&self, meta: &Meta) -> Option<Version> {
        self.version.filter(|_| meta.is_single_link_file() && !self.entry.is_link)
    }

    fn keeps_stamps(&self, meta: &Meta) -> bool {
        self.cached.is_some_and(|cached| cached.devices.keep_stamps(meta, || self.dir.location().join(self.name)))
    }

    /// Whether the file, seen as `meta`, is the one that was signed. If so, its watch can answer from now on.
    fn confirm(&self, meta: &Meta) -> bool {
        let Some(signed) = self.signed.filter(|it| it.stamp == meta.stamp && self.keeps_stamps(meta)) else {
            return false;
        };
        signed.verified.set(self.watched_version(meta));
        true
    }

    /// Where a copy of its text is kept, if it has been signed as text.
    fn copy_target(&self) -> Option<(Copies<'_>, CopyKey)> {
        self.signed?.signature?;
        Some((self.cached?.signatures.copies(), self.copy_key?))
    }

    /// Whether its watch shows that it is the file that was signed.
    fn is_verified(&self) -> bool {
        self.signed.is_some_and(|signed| signed.verified.is(self.version))
    }
}

pub(super) struct Worker<'a> {
    shared: &'a Shared<'a>,
    searcher: FileSearcher<'a>,
    signer: Option<Signer>,
    /// The signatures made in the directory under way.
    learned: SignedDir,
    findings: Findings,
    /// How many entries the next batch should have.
    pub batch_size: usize,
    /// The files opened in the batch under way.
    reads: usize,
    /// The binary files that this thread has met. Its batches come in path order.
    binaries: usize,
}

impl<'a> Worker<'a> {
    pub fn new(shared: &'a Shared<'a>) -> Self {
        let (signer, learned, findings, reads, binaries) = Default::default();
        let searcher = shared.request.searcher();
        Self { shared, searcher, signer, learned, findings, batch_size: MIN_BATCH, reads, binaries }
    }

    /// Findings that grow large go to `hand_over` on the way.
    pub fn search(&mut self, task: &Task, hand_over: impl Fn(Findings)) -> Findings {
        let Batch { groups, files } = &task.batch;
        let known = self.shared.cached.as_ref().and_then(|cached| cached.test_in_bulk(task));
        let known = known.unwrap_or_else(|| vec![Known::Nothing; files.len()]);
        let lookups = known.iter().filter(|known| known.needs_lookup()).count();
        let nearer = task.batch.bounds().filter(|_| lookups >= LOOKUPS_FOR_OWN_ROOT).map(|(a, b)| RootDir::above(a, b));
        let root = nearer.as_ref().unwrap_or(&self.shared.root);
        let dirs = task.batch.dirs_where(|files| known[files].iter().any(|known| known.needs_lookup()));
        prefetch::locations(dirs.iter().flatten().copied());
        prefetch::entries(dirs.iter().flatten().copied());
        let signed = self.shared.cached.as_ref().map(|cached| cached.of_dirs(&dirs)).unwrap_or_default();
        for (index, group) in groups.iter().enumerate() {
            match group {
                Group::Files(dir, at) => {
                    let signed = signed.get(index).and_then(Option::as_deref);
                    self.search_files(root, dir, signed, &files[at.clone()], &known[at.clone()], &hand_over);
                }
                Group::Skipped(reason, path) => self.findings.push(path.clone(), Outcome::Skipped(*reason)),
            }
            if self.findings.error.is_some() {
                break;
            }
        }
        let reads = std::mem::take(&mut self.reads);
        self.shared.files_read.add(reads as u64);
        let fitting = self.batch_size * READS_PER_BATCH / reads.max(1);
        self.batch_size = fitting.min(self.batch_size * 2).clamp(MIN_BATCH, MAX_BATCH);
        std::mem::take(&mut self.findings)
    }

    /// It reads nothing of `dir` for the files that are known not to match.
    fn search_files(
        &mut self,
        root: &RootDir,
        dir: &Arc<Dir>,
        signatures: Option<&SignedDir>,
        files: &[File],
        known: &[Known],
        hand_over: &impl Fn(Findings),
    ) {
        let Shared { request, cached, .. } = self.shared;
        let lookups = || known.iter().filter(|known| known.needs_lookup()).count();
        let handle = LazyCell::new(|| root.for_lookups(dir.location(), lookups()));
        let version = LazyCell::new(|| cached.as_ref().and_then(|cached| cached.version(dir)));
        let (mut next_rank, mut known_bytes) = (0, 0);
        for (&File { index, is_named }, &known) in files.iter().zip(known) {
            let (index, allows_binary) = (index as usize, request.options.binary || is_named);
            let verdict = match known {
                Known::RuledOut => Verdict::NoMatch,
                Known::Binary if !allows_binary => Verdict::Skipped(SkipReason::Binary),
                _ => {
                    let (entry, name, version) = (dir.entries[index], dir.os_name(index), *version);
                    let cached = cached.as_ref().filter(|_| !is_named);
                    let signed = cached.and(signatures).and_then(|it| it.find(name.as_encoded_bytes(), &mut next_rank));
                    let copy_key = signatures.zip(signed).map(|(dir, file)| (dir.id, file.stamp));
                    known_bytes += signed.filter(|_| known == Known::Nothing).map_or(0, |signed| signed.bytes());
                    let file = Candidate { dir, entry, name, cached, signed, copy_key, version, allows_binary };
                    let mut has_copy = false;
                    let unread = self.judge_unread(&file, &mut has_copy, || handle.as_ref().ok());
                    unread.unwrap_or_else(|| self.read(&file, has_copy, &handle))
                }
            };
            self.record(verdict, || dir.path_of(index), hand_over);
            if self.findings.error.is_some() {
                break;
            }
        }
        if let Some(cached) = cached {
            cached.signatures.count(known_bytes);
            cached.note(dir, &mut self.learned, known);
        }
    }

    #[inline]
    fn record(&mut self, verdict: Verdict, path: impl Fn() -> String, hand_over: &impl Fn(Findings)) {
        let findings = &mut self.findings;
        findings.counts.searched += usize::from(!matches!(verdict, Verdict::Gone | Verdict::Failed(_)));
        match verdict {
            Verdict::Gone | Verdict::NoMatch => {}
            Verdict::Skipped(SkipReason::Binary) if self.binaries >= PATHS_KEPT => {
                findings.counts.unnamed_binaries += 1;
            }
            Verdict::Skipped(reason) => {
                self.binaries += usize::from(reason == SkipReason::Binary);
                findings.push(path(), Outcome::Skipped(reason));
            }
            Verdict::Matched(outcome) => {
                findings.push(path(), *outcome);
                if findings.are_large() {
                    hand_over(std::mem::take(findings));
                }
            }
            Verdict::Failed(error) => findings.error = Some(*error),
        }
    }

    /// The verdict on a file, if its signature or the copy of its text gives one, and the file has not changed.
    #[inline]
    fn judge_unread<'h>(
        &mut self,
        file: &Candidate,
        has_copy: &mut bool,
        handle: impl Fn() -> Option<&'h DirHandle<'h>>,
    ) -> Option<Verdict> {
        let cached = file.cached?;
        let verdict = match file.signed?.signature {
            None => (!file.allows_binary).then_some(Verdict::Skipped(SkipReason::Binary))?,
            Some(signature) if cached.rules_out(signature) => Verdict::NoMatch,
            Some(_) => {
                let copy = cached.signatures.copies().get(&file.copy_key?)?;
                *has_copy = true;
                self.searcher.rules_out(&copy).then_some(Verdict::NoMatch)?
            }
        };
        (file.is_verified() || file.confirm(&handle()?.stat(file.name, file.entry.links()).ok()?)).then_some(verdict)
    }

    /// Searches a file. On the way it signs one that is new or has changed, and copies the text of one that has not.
    #[inline(never)]
    fn read(&mut self, file: &Candidate, has_copy: bool, handle: &io::Result<DirHandle>) -> Verdict {
        // Earlier files have settled the result, so this error is never seen.
        if self.shared.stop.load(Ordering::Relaxed) {
            return Verdict::Failed(Box::new(Error::Cancelled));
        }
        let failed =
            |error| if sys::is_no_file(error) { Verdict::Gone } else { Verdict::Skipped(SkipReason::Unreadable) };
        let handle = match handle {
            Ok(handle) => handle,
            Err(error) => return failed(error),
        };
        let copy_to = file.copy_target().filter(|(copies, (_, stamp))| !has_copy && copies.admit(stamp.size));
        // A file whose stamp is not needed takes one system call less. If that way fails, the usual one tells why.
        if (file.cached.is_none() || (file.is_verified() && copy_to.is_none()))
            && !file.entry.is_link
            && let Some(content) = handle.open_local_file(file.name)
            && let outcome = self.search_only(file, content, 0)
            && !matches!(outcome, Ok(Outcome::Skipped(SkipReason::Unreadable)))
        {
            self.reads += 1;
            return Verdict::of(outcome);
        }
        let now = file.cached.filter(|cached| cached.signatures.has_room()).map(|_| FileTime::now());
        let (content, meta) = match handle.open_file(file.name, file.entry.links()) {
            Ok(opened) => opened,
            Err(ref error) => return failed(error),
        };
        self.reads += 1;
        let is_signed = file.confirm(&meta);
        let now = now.filter(|_| !is_signed && meta.stamp.size <= MAX_SIGNED_BYTES && file.keeps_stamps(&meta));
        Verdict::of(if let Some((copies, key)) = copy_to.filter(|_| is_signed) {
            self.search_and_copy(file, content, &copies, key)
        } else if now.is_some_and(|now| meta.stamp.settled_for_reading(&content, now).is_some()) {
            self.search_and_sign(file, content, &meta)
        } else {
            self.search_only(file, content, meta.stamp.size)
        })
    }

    fn search_only(&mut self, file: &Candidate, content: impl Read + Seek, size: u64) -> Result<Outcome> {
        self.searcher.search(content, size, file.allows_binary, self.shared.rows_per_file, &mut |_| {})
    }

    fn search_and_sign(&mut self, file: &Candidate, content: fs::File, meta: &Meta) -> Result<Outcome> {
        let (signer, stamp) = (self.signer.get_or_insert_with(Signer::new), meta.stamp);
        let sign = &mut |piece: Piece| {
            if piece.is_first {
                signer.restart();
            }
            signer.feed(piece.text.as_bytes());
        };
        let outcome = self.searcher.search(content, stamp.size, file.allows_binary, self.shared.rows_per_file, sign)?;
        let signature = match &outcome {
            Outcome::Searched(matches) if !matches.is_binary => Some(signer.finish()),
            Outcome::Skipped(SkipReason::Binary) => None,
            _ => return Ok(outcome),
        };
        let verified = &Verified::new(file.watched_version(meta));
        self.learned.push(Signed { name: file.name.as_encoded_bytes(), stamp, signature, verified });
        Ok(outcome)
    }

    fn search_and_copy(
        &mut self,
        file: &Candidate,
        content: fs::File,
        copies: &Copies,
        key: CopyKey,
    ) -> Result<Outcome> {
        let (_, Stamp { size, .. }) = key;
        let mut copy = String::with_capacity(size as usize);
        let append = &mut |piece: Piece| {
            if piece.is_first {
                copy.clear();
            }
            copy.push_str(piece.text);
        };
        let outcome = self.searcher.search(content, size, file.allows_binary, self.shared.rows_per_file, append)?;
        if let Outcome::Searched(_) = outcome {
            copies.keep(key, copy);
        }
        Ok(outcome)
    }
}
