//! Aligns a word with a path by `nucleo-matcher`, which breaks ties between the best paths and gives their positions.

use std::cell::RefCell;

use nucleo_matcher::{Config, Matcher, Utf32Str};

use super::folded::{FoldedPath, Role};

/// Nucleo's 16-bit score could overflow on a longer word.
const MAX_WORD_CHARS: usize = 1024;
/// Half of what nucleo gives a matched character, so that of two similar alignments the one in the name is shown.
const NAME_BONUS: u16 = 8;

thread_local! {
    /// A matcher allocates over 100 KB, so each thread keeps one.
    static MATCHER: RefCell<Matcher> = RefCell::new(Matcher::new({
        let mut config = Config::DEFAULT.match_paths();
        // Both sides are folded already. Nucleo would normalize only the path, which would then differ from the word.
        config.normalize = false;
        config
    }));
}

/// Aligns words with one path after another.
#[derive(Default)]
pub(super) struct NucleoAligner {
    /// The folded path with a capital at each word's start, because nucleo finds camelCase by the capitals.
    path: Vec<char>,
    name_start: usize,
}

impl NucleoAligner {
    pub fn load(&mut self, folded: &FoldedPath) {
        let capitalize = |(&c, &role): (&char, &Role)| if role == Role::Start { c.to_ascii_uppercase() } else { c };
        self.path.clear();
        self.path.extend(folded.chars.iter().zip(&folded.roles).map(capitalize));
        self.name_start = folded.name_start;
    }

    /// Nucleo's score for the best alignment, whose indices are added to `indices` if that is given.
    pub fn align(&self, word: &[char], indices: Option<&mut Vec<u32>>) -> u32 {
        let (start, score) = MATCHER.with_borrow_mut(|matcher| {
            let mut score_from = |start: usize| {
                let path = Utf32Str::Unicode(&self.path[start..]);
                (word.len() <= MAX_WORD_CHARS).then(|| matcher.fuzzy_match(path, Utf32Str::Unicode(word))).flatten()
            };
            let (in_name, in_path) = (score_from(self.name_start).map(|score| score + NAME_BONUS), score_from(0));
            if in_name.is_some() && in_name >= in_path { (self.name_start, in_name) } else { (0, in_path) }
        });
        if let Some(indices) = indices {
            let first = indices.len();
            let path = &self.path[start..];
            if score.is_some() {
                let (path, word) = (Utf32Str::Unicode(path), Utf32Str::Unicode(word));
                MATCHER.with_borrow_mut(|matcher| matcher.fuzzy_indices(path, word, indices));
            } else {
                let mut rest = (0..).zip(path);
                indices.extend(word.iter().map_while(|c| Some(rest.find(|(_, at)| c.eq_ignore_ascii_case(at))?.0)));
            }
            indices[first..].iter_mut().for_each(|index| *index += start as u32);
        }
        score.map_or(0, u32::from)
    }
}
