//! Sorts the stub's sections into pieces, by who needs them.
//!
//! Every function and constant is a section of its own, and relocations tell what each refers to.
//! What the entry points reach without going through a slot of the table of parts
//! (stub/src/parts.rs) is the *base*, with what all modes need. Every other section belongs to the parts whose slots reach it,
//! and sections with the same owners form a piece. So an archive that has a piece whenever it has
//! one of its owners can never follow a reference into a piece that it lacks.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet, HashMap};

use object::{Object, ObjectSection, ObjectSymbol, RelocationTarget, SectionKind};

use super::likeness::sort_by_likeness;
use super::toolchain::Result;

const SLOT_PREFIX: &str = ".part.";
/// Each archive has one of these.
const MODES: [&str; 3] = [".part.plain", ".part.installer", ".part.app"];
/// An app has this slot too, and unpacks it when it has to extract.
const COLD_START: &str = ".part.cold_start";
/// These bring the whole extractor with them. What any other part uses of it goes into the base.
const WITH_THE_EXTRACTOR: [&str; 11] = [
    ".part.plain",
    ".part.installer",
    ".part.makeself",
    ".part.update",
    COLD_START,
    ".part.before",
    ".part.bwt",
    ".part.cm",
    ".part.filters",
    ".part.relocation",
    ".part.threads",
];
/// These bring all the code that starts a command.
const WITH_A_COMMAND: [&str; 3] = [".part.before", ".part.cleanup", ".part.makeself"];
const ENTRY_POINTS: [&str; 2] = ["_start", "archive_main"];

type Sections<'a> = BTreeSet<&'a str>;

pub struct Piece {
    /// The parts that need it; none for the base, which all need.
    pub owners: Vec<String>,
    /// In the order to lay them out.
    pub sections: Vec<String>,
}

impl Piece {
    pub fn is_needed_by(&self, part: &str) -> bool {
        self.owners.is_empty() || self.owners.iter().any(|owner| owner == part)
    }

    /// Whether it is unpacked whenever `other` is.
    pub fn comes_with(&self, other: &Self) -> bool {
        other.owners.iter().all(|owner| self.is_needed_by(owner))
    }
}

/// For each section's name, those that it refers to.
struct References<'a>(HashMap<&'a str, Vec<&'a str>>);

/// The pieces of a relocatable object, the base first, and each behind those that come with it.
pub fn pieces(object: &[u8]) -> Result<Vec<Piece>> {
    let object = object::File::parse(object)?;
    let references = References::of(&object)?;
    let mut entry_sections = Vec::new();
    for name in ENTRY_POINTS {
        let index = object.symbol_by_name(name).and_then(|symbol| symbol.section_index());
        entry_sections.push(object.section_by_index(index.ok_or(name)?)?.name()?);
    }
    let mut base = references.reached_from(&entry_sections);
    let slots: BTreeSet<&str> = references.0.keys().copied().filter(|name| is_slot(name)).collect();
    let mut reached: BTreeMap<&str, _> =
        slots.into_iter().map(|slot| (slot, references.reached_from(&[slot]))).collect();

    for slot in reached.keys() {
        for function in &references.0[slot] {
            let by_another =
                |(other, own): (_, &BTreeSet<_>)| other != slot && own.contains(function);
            if base.contains(function) || reached.iter().any(by_another) {
                return Err(format!("{function} is reached other than through {slot}").into());
            }
        }
    }

    add_companions(&mut reached, &mut base);

    // Like with like compresses best: the entry point, the other code, then the constants.
    let mut sections: Vec<_> = object.sections().collect();
    sections.sort_by_key(|section| {
        (section.name() != Ok(entry_sections[0]), section.kind() != SectionKind::Text)
    });
    let mut by_owners = BTreeMap::<Vec<String>, Vec<String>>::new();
    for section in sections {
        let name = section.name()?;
        let owners: Vec<String> = reached
            .iter()
            .filter(|(_, own)| own.contains(name) && !base.contains(name))
            .map(|(slot, _)| slot[SLOT_PREFIX.len()..].to_owned())
            .collect();
        let is_variable = name.starts_with(".bss") || section.kind() == SectionKind::Data;
        let is_constant = is_slot(name) || name.starts_with(".data.rel.ro");
        if (is_constant || !is_variable) && (base.contains(name) || !owners.is_empty()) {
            by_owners.entry(owners).or_default().push(name.into());
        }
    }
    let mut pieces: Vec<_> =
        by_owners.into_iter().map(|(owners, sections)| Piece { owners, sections }).collect();
    let mut functions = HashMap::new();
    for section in object.sections().filter(|section| section.kind() == SectionKind::Text) {
        functions.insert(section.name()?, section.data()?);
    }
    for piece in &mut pieces {
        sort_by_likeness(&mut piece.sections, &functions);
    }
    // Those of a warm start lie together, on few pages.
    pieces[1..].sort_by_key(|piece| Reverse((piece.is_needed_by("app"), piece.owners.len())));
    Ok(pieces)
}

/// Has parts own what is unpacked with them anyway. That leaves fewer and longer pieces, which have
/// more to copy from.
fn add_companions<'a>(reached: &mut BTreeMap<&str, Sections<'a>>, base: &mut Sections<'a>) {
    let [plain, installer, app] = MODES.map(|mode| reached[mode].clone());
    let extractor = &(&plain & &installer) & &reached[COLD_START];
    let starter = &installer & &app;
    for (&slot, own) in reached {
        if WITH_THE_EXTRACTOR.contains(&slot) {
            own.extend(&extractor);
        } else {
            base.extend(&*own & &extractor);
        }
        if WITH_A_COMMAND.contains(&slot) {
            own.extend(&starter);
        }
        if slot == ".part.update" {
            own.extend(plain.union(&installer).filter(|section| !is_slot(section)));
        }
        if slot == COLD_START {
            own.extend(&app);
        }
    }
}

fn is_slot(section: &str) -> bool {
    section.starts_with(SLOT_PREFIX)
}

impl<'a> References<'a> {
    fn of(object: &object::File<'a>) -> Result<Self> {
        let mut references = HashMap::<_, Vec<_>>::new();
        for section in object.sections() {
            let targets = references.entry(section.name()?).or_default();
            for (_, relocation) in section.relocations() {
                if let RelocationTarget::Symbol(symbol) = relocation.target()
                    && let Some(index) = object.symbol_by_index(symbol)?.section_index()
                {
                    targets.push(object.section_by_index(index)?.name()?);
                }
            }
        }
        Ok(Self(references))
    }

    /// `starts` and all that they lead to, short of any slot.
    fn reached_from(&self, starts: &[&'a str]) -> Sections<'a> {
        let (mut reached, mut pending) = (BTreeSet::new(), starts.to_vec());
        while let Some(section) = pending.pop() {
            if reached.insert(section) {
                pending.extend(self.0[section].iter().filter(|target| !is_slot(target)));
            }
        }
        reached
    }
}
