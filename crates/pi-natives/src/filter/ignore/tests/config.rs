//! Where `core.excludesFile` and `core.ignoreCase` come from.

use super::Sandbox;

const NAMES: [&str; 3] = ["a", "b", "c"];

/// A repository `r` with a file for each of `NAMES`, and at `~/<name>` a rule that ignores that file.
fn repository() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.init("r");
    for name in NAMES {
        sandbox.write(&format!("r/{name}"), "");
        sandbox.write(&format!("home/{name}"), name);
    }
    sandbox
}

fn excluding(name: &str) -> String {
    format!("[core]\n\texcludesFile = ~/{name}\n")
}

#[track_caller]
fn expect_ignored(sandbox: &Sandbox, ignored: &str) {
    sandbox.expect_as_git("r", &NAMES.into_iter().filter(|name| *name != ignored).collect::<Vec<_>>());
}

#[test]
fn each_source_overrides_those_before_it() {
    let mut sandbox = repository();
    sandbox.write("home/.config/git/ignore", "c");
    expect_ignored(&sandbox, "c");
    for (file, name) in
        [("system", "a"), ("home/.config/git/config", "b"), ("home/.gitconfig", "c"), ("r/.git/config", "a")]
    {
        sandbox.write(file, excluding(name));
        expect_ignored(&sandbox, name);
    }
    sandbox.set("GIT_CONFIG_COUNT", "1");
    sandbox.set("GIT_CONFIG_KEY_0", "Core.excludesFile");
    sandbox.set("GIT_CONFIG_VALUE_0", "~/b");
    expect_ignored(&sandbox, "b");
}

#[test]
fn the_environment_moves_or_drops_sources() {
    let mut sandbox = repository();
    sandbox.write("system", excluding("a"));
    sandbox.write("xdg/git/ignore", "b");
    sandbox.write("home/.gitconfig", excluding("c"));
    sandbox.set("GIT_CONFIG_GLOBAL", &sandbox.slashed("absent"));
    expect_ignored(&sandbox, "a");
    sandbox.set("GIT_CONFIG_NOSYSTEM", "1");
    sandbox.set("XDG_CONFIG_HOME", &sandbox.slashed("xdg"));
    expect_ignored(&sandbox, "b");
    sandbox.write("r/.git/config", "[core]\nexcludesFile =\n");
    expect_ignored(&sandbox, "");
}

#[test]
fn values_are_read_with_gits_syntax() {
    let sandbox = repository();
    sandbox.write("home/x  #y", "a");
    for config in [
        "\u{feff}[CORE] EXCLUDESFILE=~/a",
        "; note\r\n[core]\r\n  excludesfile = ~/a  # note\r\n",
        "[core]\nexcludesfile = ~/\\\r\na ; note\n",
        "[core]\nexcludesfile = \"~/x  #y\"\n",
        "[core]\nexcludesfile = ~/x  \"#\"y \n",
        "[core]\nexcludesfile = ../home/a\n[core \"x\\\"]\"]\nexcludesfile = ~/b\n[core.x]\nexcludesfile = ~/b",
        "[core]\nexcludesfile = ~/a\n[alias]\nx = \"one \\\n[core] excludesfile = ~/b\"\n",
    ] {
        sandbox.write("home/.gitconfig", config);
        expect_ignored(&sandbox, "a");
    }
}

#[test]
fn includes_are_read_when_their_condition_holds() {
    let sandbox = repository();
    sandbox.write("home/more/one", "[include]\npath = two");
    sandbox.write("home/more/two", excluding("a"));
    sandbox.write("r/.git/config", "[remote \"origin\"]\nurl = https://example.com/team/r.git");
    let absolute = format!("gitdir:{}/", sandbox.slashed("r"));
    for (condition, holds) in [
        (absolute.as_str(), true),
        ("gitdir:r/.git", true),
        ("gitdir:R/", false),
        ("gitdir/i:R/", true),
        ("gitdir:./r/", true),
        ("gitdir:~/", false),
        ("onbranch:ma*", true),
        ("onbranch:main/", false),
        ("hasconfig:remote.*.url:https://example.com/**", true),
        ("hasconfig:remote.*.url:https://example.com/*", false),
        ("unknown:r", false),
    ] {
        sandbox.write("system", format!("{}[includeIf \"{condition}\"]\npath = ~/more/one", excluding("b")));
        expect_ignored(&sandbox, if holds { "a" } else { "b" });
    }
}

#[test]
fn ignore_case_is_a_boolean() {
    let sandbox = repository();
    sandbox.write("r/.gitignore", "A");
    for (setting, ignored) in [("", "a"), (" = Yes", "a"), (" = 2", "a"), (" = off", ""), (" = 0", ""), (" =", "")] {
        sandbox.write("r/.git/config", format!("[core]\nignoreCase{setting}\n"));
        expect_ignored(&sandbox, ignored);
    }
}

#[test]
fn a_config_that_git_refuses_is_read_as_far_as_it_makes_sense() {
    let sandbox = repository();
    let cycle = "[include]\npath = .gitconfig\n".repeat(50);
    sandbox.write("home/.gitconfig", format!("[broken\n= x\ny = \"\n{cycle}{}", excluding("a")));
    sandbox.expect("r", &["b", "c"]);
}
