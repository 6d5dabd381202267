//! A seeded test that lives in a tree: it edits files, restores releases and backups, skips releases,
//! kills updates at any system call, and starts two at once. After each step, the tree and the
//! commands that ran must agree with a model of what an update promises.

use std::collections::{BTreeMap, BTreeSet};

use crate::support::prerequisites::has;
use crate::support::samples::Random;
use crate::support::sandbox::Sandbox;

/// The text of each file, by its path.
type Tree = BTreeMap<String, String>;

const CONFIG: &str = "site.conf";

/// The version of each file in the releases 0 to 3. A release lacks the file if that is 0.
const FILES: [(&str, [u8; 4]); 8] = [
    ("bin/tool", [1, 2, 2, 3]),
    ("bin/helper", [1, 2, 2, 2]),
    ("lib/core", [1, 1, 2, 3]),
    ("lib/more", [1, 1, 2, 2]),
    ("added", [0, 1, 1, 1]),
    ("lib/removed", [1, 1, 0, 0]),
    ("notes", [1, 1, 1, 1]),
    (CONFIG, [1, 1, 2, 3]),
];

/// The numbers of its old and its new release.
type Update = (usize, usize);
const UPDATES: [Update; 5] = [(0, 1), (1, 2), (2, 3), (0, 2), (1, 3)];

fn release(number: usize) -> Tree {
    let present = FILES.iter().filter(|(_, versions)| versions[number] != 0);
    present
        .map(|(path, versions)| (path.to_string(), format!("{path} {}", versions[number])))
        .collect()
}

#[derive(PartialEq, Debug)]
enum Verdict {
    Refused,
    UpToDate,
    Updated,
}

/// What an update makes of a tree in which no run was killed.
fn predict((from, to): Update, tree: &Tree) -> (Verdict, Tree) {
    let (old, new) = (release(from), release(to));
    let paths = || FILES.iter().map(|(path, _)| *path).filter(|&path| path != CONFIG);
    let changed = || paths().filter(|&path| old.get(path) != new.get(path));
    let is_whole = paths()
        .all(|it| old.get(it) != new.get(it) || !old.contains_key(it) || tree.contains_key(it));
    let [found, old_config, new_config] = [tree, &old, &new].map(|it| it.get(CONFIG));
    if is_whole
        && changed().all(|it| tree.get(it) == new.get(it))
        && (found != old_config || found == new_config)
    {
        return (Verdict::UpToDate, tree.clone());
    }
    let is_old = |path| {
        tree.get(path) == old.get(path)
            || !old.contains_key(path) && tree.get(path) == new.get(path)
    };
    if !is_whole || !changed().all(is_old) {
        return (Verdict::Refused, tree.clone());
    }
    let mut next = tree.clone();
    changed().for_each(|path| set(&mut next, path, new.get(path)));
    if old_config != new_config {
        let sides = (0..).map(|count| {
            if count == 0 { format!("{CONFIG}.new") } else { format!("{CONFIG}.new.{count}") }
        });
        let is_free = |name: &String| {
            [old_config, new_config].contains(&tree.get(name))
                || name != CONFIG && !tree.contains_key(name)
        };
        let name = [CONFIG.to_string()].into_iter().chain(sides).find(is_free).unwrap();
        set(&mut next, &name, new_config);
    }
    (Verdict::Updated, next)
}

fn set(tree: &mut Tree, path: &str, text: Option<&String>) {
    match text {
        Some(text) => tree.insert(path.into(), text.clone()),
        None => tree.remove(path),
    };
}

#[derive(Clone, Default)]
struct Model {
    tree: Tree,
    /// For each killed run that may yet be undone, the tree that it started from and was making.
    killed: Vec<(Tree, Tree)>,
    /// Nothing else has happened since this update was killed, so it must complete.
    resumable: Option<Update>,
    /// Updates whose commands may still run, and the one whose command has to.
    may_run: BTreeSet<Update>,
    must_run: Option<Update>,
}

impl Model {
    /// The trees that a run may go on from: as it stands, or with a killed run undone.
    fn starts(&self) -> Vec<Tree> {
        let undone = self.killed.iter().map(|(before, after)| {
            let mut tree = self.tree.clone();
            for path in
                before.keys().chain(after.keys()).filter(|&it| self.tree.get(it) == after.get(it))
            {
                set(&mut tree, path, before.get(path));
            }
            tree
        });
        [self.tree.clone()].into_iter().chain(undone).collect()
    }
}

struct World {
    sandbox: Sandbox,
    random: Random,
    model: Model,
    backup: Model,
    history: Vec<String>,
}

impl World {
    fn new(seed: u64) -> Self {
        let sandbox = Sandbox::new();
        for number in 0..4 {
            release(number)
                .iter()
                .for_each(|(path, text)| sandbox.write(&format!("v{number}/{path}"), text));
            sandbox.ok(&format!("pack --fast v{number}"));
        }
        for (from, to) in UPDATES {
            let command = format!("sh -c 'echo ran {from}-{to}; [ -z \"$FAIL\" ]'");
            sandbox.ok(&format!(
                "pack --fast v{to} --from v{from} --config {CONFIG} -o {from}-{to}.run -- {command}"
            ));
        }
        sandbox.ok("cp -a v0 out; cp -a v0 backup");
        let model = Model { tree: release(0), ..Model::default() };
        Self { sandbox, random: Random(seed), backup: model.clone(), model, history: Vec::new() }
    }

    /// Runs a script, and returns what it printed and the tree that it left.
    fn act(&mut self, script: String) -> (String, Tree) {
        let said = self.sandbox.ok(&format!("exec 2>&1\n{script}"));
        let lines = self.sandbox.ok("cd out; grep -r '' --exclude '.pack-*' .");
        let files = lines.lines().map(|line| line[2..].split_once(':').unwrap());
        self.history.push(format!("$ {script}\n{said}"));
        (said, files.map(|(path, text)| (path.into(), text.into())).collect())
    }

    #[track_caller]
    fn check(&self, holds: bool, tree: &Tree) {
        assert!(
            holds,
            "{}\nbefore: {:#?}\nafter: {tree:#?}",
            self.history.join("\n"),
            self.model.tree
        );
    }

    /// Mostly one that can do something, and otherwise any.
    fn pick_update(&mut self) -> Update {
        let fits = |&update: &Update| predict(update, &self.model.tree).0 == Verdict::Updated;
        let mut likely: Vec<_> = UPDATES.into_iter().filter(fits).collect();
        likely.extend(self.model.resumable.iter().chain(&self.model.must_run));
        let choices =
            if likely.is_empty() || self.random.below(4) == 0 { &UPDATES[..] } else { &likely };
        choices[self.random.below(choices.len())]
    }

    fn step(&mut self) {
        let (update, number) = (self.pick_update(), self.random.below(4));
        match self.random.below(20) {
            0..6 => self.update(update),
            6..12 => self.kill(update),
            12 => self.race(update),
            13 | 14 => self.edit(),
            15 | 16 => self.restore(format!("cp -a v{}/. out", number / 2), number / 2),
            17 => self.restore(format!("./v{number}.run --overwrite --target out"), number),
            18 => {
                self.act("rm -r backup; cp -a out backup".into());
                self.backup = self.model.clone();
            }
            _ => {
                self.act("rm -r out; cp -a backup out".into());
                self.model = self.backup.clone();
            }
        }
    }

    fn edit(&mut self) {
        let path = [CONFIG, "notes", FILES[self.random.below(FILES.len())].0][self.random.below(3)];
        let script = match self.random.below(5) {
            0 => format!("rm -f out/{path}"),
            _ => format!("printf 'edit {}' >out/{path}", self.history.len()),
        };
        self.model.tree = self.act(script).1;
        (self.model.resumable, self.model.must_run) = (None, None);
    }

    fn restore(&mut self, script: String, number: usize) {
        let (_, tree) = self.act(script);
        let mut expected = self.model.tree.clone();
        expected.extend(release(number));
        self.check(tree == expected, &tree);
        self.model = Model { tree, resumable: None, must_run: None, ..self.model.clone() };
    }

    fn update(&mut self, update @ (from, to): Update) {
        let fails = if self.random.below(5) == 0 { "yes" } else { "" };
        let (said, tree) = self.act(format!("FAIL={fails} ./{from}-{to}.run --target out || true"));
        let has_run = said.contains(&format!("ran {from}-{to}"));
        let verdict = match () {
            () if said.contains("pack: cannot") => Verdict::Refused,
            () if said.contains("updated \"out\"") => Verdict::Updated,
            () => Verdict::UpToDate,
        };
        let (model, starts) = (&self.model, self.model.starts());
        let mut outcomes = starts.iter().map(|start| predict(update, start));
        let is_predicted = outcomes.any(|it| it.0 == verdict && it.1 == tree);
        // A command that is due also runs if it, or the user, has edited the new files since.
        let is_rerun = has_run && verdict == Verdict::UpToDate && starts.contains(&tree);
        self.check(is_predicted || is_rerun, &tree);
        let is_good = model.resumable == Some(update)
            || release(from).iter().all(|(path, text)| model.tree.get(path) == Some(text))
                && predict(update, &model.tree).0 == Verdict::Updated;
        self.check(!is_good || verdict != Verdict::Refused, &tree);
        let must_run = verdict == Verdict::Updated || model.must_run == Some(update);
        let may_run = must_run || verdict == Verdict::UpToDate && model.may_run.contains(&update);
        self.check(if has_run { may_run } else { !must_run }, &tree);

        if verdict == Verdict::Updated {
            let (old, new) = (release(from), release(to));
            for (path, text) in
                old.iter().filter(|(path, text)| new.get(*path) == Some(text) && *path != CONFIG)
            {
                self.check(said.contains(&format!("  \"{path}\"")) == (&tree[path] != text), &tree);
            }
            let left = self.sandbox.ok("find out -name '.pack-*' -printf %f");
            self.check(left == if fails.is_empty() { "" } else { ".pack-pending" }, &tree);
            self.model = Model::default();
        } else if tree != self.model.tree {
            (self.model.resumable, self.model.must_run) = (None, None);
        }
        if has_run {
            self.model.must_run = Some(update).filter(|_| !fails.is_empty());
            self.model.may_run.remove(&update);
            self.model.may_run.extend(self.model.must_run);
        }
        self.model.tree = tree;
    }

    /// A rehearsal on a copy lists the system calls, and the real run is killed at one of them.
    fn kill(&mut self, update @ (from, to): Update) {
        let run = format!("./{from}-{to}.run --target");
        let calls = self.sandbox.ok(&format!(
            r"rm -rf copy; cp -a out copy; traced {run} copy >/dev/null || true; grep -o '^\w\+' trace"
        ));
        let calls: Vec<_> = calls.lines().skip(1).collect();
        // Half of the kills come at a rename, since those leave the most interesting trees.
        let renames: Vec<_> = (0..calls.len()).filter(|&at| calls[at] == "renameat2").collect();
        let at = match self.random.below(2) {
            0 if !renames.is_empty() => renames[self.random.below(renames.len())],
            _ => self.random.below(calls.len()),
        };
        let count = calls[..=at].iter().filter(|&&call| call == calls[at]).count();
        let (said, tree) = self.act(format!(
            "traced -e inject={}:signal=KILL:when={count} {run} out || true",
            calls[at]
        ));

        let changes: Vec<_> = self
            .model
            .starts()
            .into_iter()
            .map(|start| (predict(update, &start).1, start))
            .collect();
        for path in tree.keys().chain(self.model.tree.keys()) {
            let is_known = |(after, before): &(Tree, Tree)| {
                [before, after].iter().any(|it| it.get(path) == tree.get(path))
            };
            self.check(changes.iter().any(is_known), &tree);
        }
        let model = &mut self.model;
        let applies = model.killed.is_empty() && predict(update, &model.tree).0 == Verdict::Updated;
        let is_same_run =
            |other: Option<Update>| Some(update).filter(|_| applies || other == Some(update));
        model.resumable = is_same_run(model.resumable);
        model.must_run = is_same_run(model.must_run).filter(|_| !said.contains("ran "));
        model.may_run.insert(update);
        model.killed.extend(
            changes
                .into_iter()
                .filter(|(after, before)| after != before)
                .map(|(after, before)| (before, after)),
        );
        model.tree = tree;
    }

    fn race(&mut self, first: Update) {
        let second = self.pick_update();
        let [one, other] =
            [first, second].map(|(from, to)| format!("./{from}-{to}.run --target out"));
        let (_, tree) = self.act(format!("{one} & {other} & wait"));

        let mut reachable = self.model.starts();
        for update in [first, second, first] {
            reachable.extend(reachable.clone().iter().map(|start| predict(update, start).1));
        }
        self.check(reachable.contains(&tree), &tree);
        self.model = Model { tree, resumable: None, must_run: None, ..self.model.clone() };
    }
}

/// PACK_TEST_SEEDS asks for a longer search.
#[test]
fn a_tree_that_is_lived_in_stays_as_the_model_says() {
    if !has("strace") {
        return;
    }
    let seeds = std::env::var("PACK_TEST_SEEDS").map_or(4, |count| count.parse().unwrap());
    let mut history = String::new();
    for seed in 0..seeds {
        let mut world = World::new(seed);
        (0..80).for_each(|_| world.step());
        history += &world.history.concat();
    }

    for event in [
        "Killed",
        "updated \"out\"",
        "is up to date",
        "it has been changed",
        "unfinished command",
        "was skipped",
    ] {
        assert!(history.contains(event), "it never came to: {event}");
    }
}
