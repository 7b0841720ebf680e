//! Aligns a word with the paths that reach the result, character by character, with `nucleo-matcher`.

use std::cell::RefCell;

use nucleo_matcher::{Config, Matcher, Utf32Str};

use super::text::{Role, Text};

/// Nucleo's 16-bit score could overflow on a longer word.
const MAX_WORD_CHARS: usize = 1024;
/// Half of what nucleo gives a matched character, so that of two like alignments the one in the name is shown.
const NAME_BONUS: u16 = 8;

thread_local! {
    /// A matcher is too large to make for each call.
    static MATCHER: RefCell<Matcher> = RefCell::new(Matcher::new({
        let mut config = Config::DEFAULT.match_paths();
        // Both sides are folded already, and nucleo's own folding of one side only would part them again.
        config.normalize = false;
        config
    }));
}

/// Aligns words with one path after another.
#[derive(Default)]
pub(super) struct Aligner {
    /// The folded path with a capital at each word's start, which is how nucleo knows camelCase.
    path: Vec<char>,
    name_start: usize,
}

impl Aligner {
    pub fn load(&mut self, text: &Text) {
        let capitalize = |(&c, &role): (&char, &Role)| if role == Role::Start { c.to_ascii_uppercase() } else { c };
        self.path.clear();
        self.path.extend(text.chars.iter().zip(&text.roles).map(capitalize));
        self.name_start = text.name_start;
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
