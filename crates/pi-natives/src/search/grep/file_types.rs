//! The `type` option: ripgrep's names for kinds of file, and the extensions that those kinds have.

use std::sync::LazyLock;

use globset::{Glob, GlobSet};
use ignore::types::{FileTypeDef, TypesBuilder};

use crate::util::error::{Error, Result};

/// Names that people and models use, and ripgrep lacks.
const ALIASES: [(&str, &str); 6] =
    [("javascript", "js"), ("golang", "go"), ("shell", "sh"), ("bash", "sh"), ("c++", "cpp"), ("c#", "csharp")];

static TYPES: LazyLock<Vec<FileTypeDef>> = LazyLock::new(|| TypesBuilder::new().add_defaults().definitions());

pub(super) struct TypeFilter(GlobSet);

impl TypeFilter {
    pub fn new(typed: &str) -> Result<Self> {
        let lower = typed.trim().trim_start_matches('.').to_lowercase();
        let name = ALIASES.iter().find(|(alias, _)| *alias == lower).map_or(&*lower, |(_, name)| name);
        let globs = match TYPES.iter().find(|known| known.name() == name) {
            Some(known) => compile(known.globs()),
            None if is_usual_extension(name) => compile([format!("*.{name}")].iter()),
            None => None,
        };
        globs.map(Self).ok_or_else(|| Error::InvalidOption {
            option: "type",
            problem: format!(
                "must be one of ripgrep's names (\"js\", \"rust\") or a usual extension (\"rs\", \"tsx\"), \
                 not {typed:?}. For any other kind of file, use `glob`"
            ),
        })
    }

    pub fn matches(&self, name: &str) -> bool {
        self.0.is_match(name)
    }
}

fn compile<'a>(globs: impl IntoIterator<Item = &'a String>) -> Option<GlobSet> {
    GlobSet::new(globs.into_iter().filter_map(|glob| Glob::new(glob).ok())).ok()
}

fn is_usual_extension(extension: &str) -> bool {
    let globs = || TYPES.iter().flat_map(FileTypeDef::globs).filter(|glob| glob.starts_with("*."));
    let in_a_class =
        || compile(globs().filter(|glob| glob.contains('['))).is_some_and(|set| set.is_match(format!("x.{extension}")));
    extension.chars().all(char::is_alphanumeric) && (globs().any(|glob| glob[2..] == *extension) || in_a_class())
}
