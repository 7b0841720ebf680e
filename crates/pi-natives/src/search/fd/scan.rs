//! The passes over a listing. Each counts all of its matches, and keeps the best as candidates.

use std::sync::atomic::{AtomicU64, Ordering};

use super::prefilter::Masks;
use super::query::Query;
use super::score::{BaseScore, SIMILAR_NAME, Scorer};
use super::subsequence::SubsequenceMatcher;
use super::top_k::{Candidate, TopK};
use super::typo::{TypoFinder, is_similar_name};
use crate::tree::entries::Entry;
use crate::tree::listing::{Dir, prefetch};
use crate::util::cancel::Cancel;
use crate::util::error::Result;
use crate::util::{self, pool};

/// This many folders hold some thousands of paths: enough to be worth waking a thread, and few enough to share evenly.
const FOLDERS_PER_CHUNK: usize = 128;

pub(super) struct Scan<'a, A> {
    pub dirs: &'a [&'a Dir],
    pub admits: &'a A,
    pub limit: usize,
    pub cancel: &'a Cancel,
    /// For each folder, the mask of its path and names together, or all bits until a pass has seen it. Later passes
    /// reject most folders by this, without loading them.
    folder_masks: Vec<AtomicU64>,
}

#[derive(Default)]
pub(super) struct Matches {
    pub candidates: Vec<Candidate>,
    pub total: usize,
}

impl Matches {
    pub fn best_score(&self) -> Option<BaseScore> {
        self.candidates.iter().map(|candidate| candidate.score).max()
    }
}

/// What one thread has found.
struct ThreadMatches {
    top: TopK,
    total: usize,
}

impl ThreadMatches {
    fn offer(&mut self, score: BaseScore, dir: usize, entry: usize, has_typo: bool) {
        self.top.offer(Candidate { score, dir: dir as u32, entry: entry as u32, has_typo });
    }
}

impl<'a, A: Fn(usize, Entry) -> bool + Sync> Scan<'a, A> {
    pub fn new(dirs: &'a [&'a Dir], admits: &'a A, limit: usize, cancel: &'a Cancel) -> Self {
        Self { dirs, admits, limit, cancel, folder_masks: dirs.iter().map(|_| AtomicU64::new(u64::MAX)).collect() }
    }

    pub fn without_typos(&self, query: &Query) -> Result<Matches> {
        if query.is_empty() { self.everything() } else { self.subsequences(query) }
    }

    /// Every path matches an empty query, and a shallower one scores higher.
    fn everything(&self) -> Result<Matches> {
        self.each_folder(&self.folders_where(|_| true), || {
            |index, dir: &Dir, found: &mut ThreadMatches| {
                for (at, _) in dir.entries.iter().enumerate().filter(|&(_, &entry)| (self.admits)(index, entry)) {
                    found.total += 1;
                    found.offer(BaseScore::MAX - dir.depth, index, at, false);
                }
            }
        })
    }

    /// The paths that match without a typo.
    pub fn subsequences(&self, query: &Query) -> Result<Matches> {
        let needed = SubsequenceMatcher::new(query).mask;
        self.each_folder(&self.folders_where(|mask| needed & !mask == 0), || {
            let (mut matcher, mut scorer) = (SubsequenceMatcher::new(query), Scorer::new(query));
            move |index, dir: &Dir, found: &mut ThreadMatches| {
                let masks = Masks::of(dir);
                self.folder_masks[index].store(masks.folder | masks.any_name, Ordering::Relaxed);
                if !matcher.enter(dir, masks) {
                    return;
                }
                scorer.leave_folder();
                for (at, (&entry, &mask)) in dir.entries.iter().zip(masks.names).enumerate() {
                    if matcher.matches(dir, entry, mask) && (self.admits)(index, entry) {
                        found.total += 1;
                        if scorer.may_reach(found.top.threshold, dir, entry, mask) && !self.cancel.is_cancelled() {
                            found.offer(scorer.score(dir, entry), index, at, false);
                        }
                    }
                }
            }
        })
    }

    /// The paths that match with a typo. The total leaves out those that also match without one.
    pub fn with_typos(&self, query: &Query) -> Result<Matches> {
        let new_finders = || {
            let words = query.words.iter().enumerate();
            words.filter_map(|(at, word)| Some((at, TypoFinder::new(word)?))).collect::<Vec<_>>()
        };
        let finders = new_finders();
        self.each_folder(&self.folders_where(|mask| finders.iter().all(|(_, finder)| finder.may_be_in(mask))), || {
            let (mut matcher, mut scorer) = (SubsequenceMatcher::new(query), Scorer::new(query));
            let mut finders = new_finders();
            move |index, dir: &Dir, found: &mut ThreadMatches| {
                let masks = Masks::of(dir);
                scorer.leave_folder();
                scorer.load_folder(dir);
                for (_, finder) in &mut finders {
                    finder.align_folder(&scorer.folded, &scorer.gaps, masks.folder);
                }
                let mut folder_may_match = None;
                for (at, (&entry, &mask)) in dir.entries.iter().zip(masks.names).enumerate() {
                    if finders.iter().any(|(_, finder)| finder.may_end_in_name(mask))
                        && !self.cancel.is_cancelled()
                        && let Some(score) = scorer.score_with_typos(dir, entry, &finders)
                        && (self.admits)(index, entry)
                    {
                        let is_counted = *folder_may_match.get_or_insert_with(|| matcher.enter(dir, masks))
                            && matcher.matches(dir, entry, mask);
                        found.total += usize::from(!is_counted);
                        found.offer(score, index, at, true);
                    }
                }
            }
        })
    }

    /// For a query of one word, the names at an edit distance of 1 from it that do not match as typed. They rank last.
    pub fn similar_names(&self, query: &Query) -> Result<Matches> {
        let [word] = &query.words[..] else { return Ok(Matches::default()) };
        let Some(finder) = TypoFinder::new(word).filter(|_| query.name_start == 0) else {
            return Ok(Matches::default());
        };
        self.each_folder(&self.folders_where(|mask| finder.may_be_in(mask)), || {
            let (mut matcher, finder) = (SubsequenceMatcher::new(query), &finder);
            move |index, dir: &Dir, found: &mut ThreadMatches| {
                let masks = Masks::of(dir);
                if !finder.may_be_in(masks.any_name) {
                    return;
                }
                for (at, (&entry, &mask)) in dir.entries.iter().zip(masks.names).enumerate() {
                    if finder.may_be_in(mask)
                        && is_similar_name(word, dir.name(entry))
                        && !(matcher.enter(dir, masks) && matcher.matches(dir, entry, mask))
                        && (self.admits)(index, entry)
                    {
                        found.total += 1;
                        found.offer(SIMILAR_NAME, index, at, true);
                    }
                }
            }
        })
    }

    fn folders_where(&self, may_hold_a_match: impl Fn(u64) -> bool) -> Vec<usize> {
        (0..self.dirs.len()).filter(|&at| may_hold_a_match(self.folder_masks[at].load(Ordering::Relaxed))).collect()
    }

    /// Divides the `folders` among threads, each of which makes a visitor of its own.
    fn each_folder<V>(&self, folders: &[usize], new_visitor: impl Fn() -> V + Sync) -> Result<Matches>
    where
        V: FnMut(usize, &Dir, &mut ThreadMatches) + Send,
    {
        let new_state = || (new_visitor(), ThreadMatches { top: TopK::new(self.limit), total: 0 });
        let states = pool::fold_chunks(folders.len(), FOLDERS_PER_CHUNK, new_state, |(visit, found), chunk| {
            let dirs = folders[chunk.clone()].iter().map(|&index| self.dirs[index]);
            prefetch::entries(dirs.clone());
            dirs.filter_map(|dir| dir.derived.words.get()).for_each(|masks| util::prefetch::value(&**masks));
            for &index in folders[chunk].iter().take_while(|_| !self.cancel.is_cancelled()) {
                visit(index, self.dirs[index], found);
            }
        });
        self.cancel.check()?;
        let total = states.iter().map(|(_, found)| found.total).sum();
        let candidates = states.into_iter().flat_map(|(_, found)| found.top.finish());
        Ok(Matches { candidates: TopK::of(candidates, self.limit), total })
    }
}
