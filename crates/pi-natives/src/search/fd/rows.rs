//! Turns the candidates of a scan into rows: their final scores, their order, and the positions that matched.

use std::cmp::Ordering;

use super::boost::Boost;
use super::nucleo::NucleoAligner;
use super::prefilter::is_directory;
use super::query::Query;
use super::score::{PREFIX, Scorer, TIER};
use super::top_k::Candidate;
use super::typo;
use crate::tree::listing::Dir;
use crate::util::cancel::Cancel;
use crate::util::error::Result;
use crate::util::{limits, pool};

/// Each base score becomes this many final scores, among which nucleo's alignment chooses.
const ALIGNMENT_STEPS: u32 = 256;
/// The lower half of a tier's final scores is for its base scores, and the upper half is for boosted paths.
const SCORES_PER_TIER: u32 = 2 * TIER * ALIGNMENT_STEPS;
/// Nucleo gives a character at most about 40, which this factor stretches over `ALIGNMENT_STEPS`.
const ALIGNMENT_SCALE: u32 = 6;
/// More rows than a usual result has, so that building one wakes no other thread.
const ROWS_PER_CHUNK: usize = 256;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct FuzzyMatch {
    /// A folder's path ends in `/`.
    pub path: String,
    pub is_directory: bool,
    pub score: u32,
    /// UTF-16 offsets into `path`, ascending. Empty unless asked for.
    pub positions: Vec<u32>,
}

pub(super) struct RowBuilder<'a> {
    pub dirs: &'a [&'a Dir],
    pub query: &'a Query,
    pub boost: &'a Boost,
    pub cancel: &'a Cancel,
}

impl RowBuilder<'_> {
    /// The rows of the best `limit` candidates, best first.
    pub fn best(&self, candidates: &[Candidate], limit: usize, positions: bool) -> Result<Vec<FuzzyMatch>> {
        let mut scored = self.map(candidates, |candidate, buffers| (self.score(candidate, buffers), *candidate))?;
        if scored.len() > limit {
            scored.select_nth_unstable_by(limit, |left, right| self.order(left, right));
            scored.truncate(limit);
        }
        let offset_bytes = if positions { self.query.chars.len() * size_of::<u32>() } else { 0 };
        let bytes = scored.iter().map(|(_, it)| self.path_parts(it).map(str::len).iter().sum::<usize>() + offset_bytes);
        limits::check_result(scored.len(), bytes.sum())?;
        scored.sort_unstable_by(|left, right| self.order(left, right));
        self.map(&scored, |(score, candidate), buffers| {
            let path = self.path_parts(candidate).concat();
            let positions = if positions { self.positions(candidate, &path, buffers) } else { Vec::new() };
            FuzzyMatch { is_directory: path.ends_with('/'), path, score: *score, positions }
        })
    }

    fn map<T: Sync, R: Send>(&self, items: &[T], map: impl Fn(&T, &mut Buffers) -> R + Sync) -> Result<Vec<R>> {
        let chunks = pool::map_chunks(items, ROWS_PER_CHUNK, |chunk| {
            let mut buffers = Buffers { scorer: Scorer::new(self.query), aligner: NucleoAligner::default() };
            let wanted = chunk.iter().take_while(|_| !self.cancel.is_cancelled());
            wanted.map(|item| map(item, &mut buffers)).collect::<Vec<_>>()
        });
        self.cancel.check()?;
        Ok(chunks.into_iter().flatten().collect())
    }

    fn path_parts(&self, candidate: &Candidate) -> [&str; 3] {
        let (dir, entry) = candidate.locate(self.dirs);
        [&dir.path, dir.name(entry), if is_directory(entry) { "/" } else { "" }]
    }

    /// Orders by score, then depth, then path. At one depth, paths in different folders sort as their folders do.
    fn order(&self, (left_score, left): &(u32, Candidate), (right_score, right): &(u32, Candidate)) -> Ordering {
        let dir = |candidate: &Candidate| self.dirs[candidate.dir as usize];
        let name = |candidate| {
            let [_, name, slash] = self.path_parts(candidate);
            name.bytes().chain(slash.bytes())
        };
        (right_score.cmp(left_score))
            .then_with(|| dir(left).depth.cmp(&dir(right).depth))
            .then_with(|| if left.dir == right.dir { name(left).cmp(name(right)) } else { left.dir.cmp(&right.dir) })
    }

    fn score(&self, candidate: &Candidate, buffers: &mut Buffers) -> u32 {
        let (dir, entry) = candidate.locate(self.dirs);
        let tier = if self.query.is_empty() { 0 } else { candidate.score / TIER };
        let lowest = tier * SCORES_PER_TIER;
        if let Some(priority) = self.boost.priority(dir, entry) {
            return lowest + SCORES_PER_TIER - 1 - priority.min(SCORES_PER_TIER / 2 - 1);
        }
        if self.query.is_empty() {
            return 1;
        }
        let mut alignment = 0;
        if candidate.score < PREFIX && !candidate.has_typo {
            buffers.load(self.dirs, candidate);
            let sum: u32 = self.query.words.iter().map(|word| buffers.aligner.align(&word.chars, None)).sum();
            alignment = (sum * ALIGNMENT_SCALE / self.query.chars.len() as u32).min(ALIGNMENT_STEPS - 1);
        }
        (lowest + candidate.score % TIER * ALIGNMENT_STEPS + alignment).max(1)
    }

    fn positions(&self, candidate: &Candidate, path: &str, buffers: &mut Buffers) -> Vec<u32> {
        if self.query.is_empty() {
            return Vec::new();
        }
        buffers.load(self.dirs, candidate);
        let Scorer { folded, gaps, .. } = &buffers.scorer;
        let mut indices = Vec::new();
        if candidate.score >= PREFIX {
            let start = (folded.name_start - self.query.name_start) as u32;
            indices.extend((start..).zip(&self.query.chars).filter(|&(_, &c)| c != ' ').map(|(index, _)| index));
        } else {
            for word in &self.query.words {
                match candidate.has_typo.then(|| typo::best_span(word, folded, gaps)).flatten() {
                    Some(span) => indices.extend(span.start as u32..span.end as u32),
                    None => {
                        buffers.aligner.align(&word.chars, Some(&mut indices));
                    }
                }
            }
        }
        let origins = folded.origins(path);
        let mut offsets: Vec<u32> = indices.into_iter().flat_map(|index| origins[index as usize].clone()).collect();
        offsets.sort_unstable();
        offsets.dedup();
        offsets
    }
}

/// The buffers that one thread reuses from row to row.
struct Buffers<'a> {
    scorer: Scorer<'a>,
    aligner: NucleoAligner,
}

impl Buffers<'_> {
    fn load(&mut self, dirs: &[&Dir], candidate: &Candidate) {
        let (dir, entry) = candidate.locate(dirs);
        self.scorer.load_path(dir, entry);
        self.aligner.load(&self.scorer.folded);
    }
}
