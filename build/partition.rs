//! Groups the stub's sections into *pieces*, so that an archive can leave out the code that it does
//! not use.
//!
//! The stub calls each optional *part*, such as a decoder, through a *slot* in a table
//! (stub/src/parts.rs). Every function and constant has its own section, and relocations show which
//! sections refer to which.
//!
//! The *base* piece holds what the entry points reach without passing through a slot, and what all
//! modes need. The *owners* of any other section are the parts whose slots reach it. Sections with
//! the same owners form one piece. An archive gets every piece that one of its parts owns, so its
//! code never refers to a missing piece.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet, HashMap};

use object::{Object, ObjectSection, ObjectSymbol, RelocationTarget, SectionKind};

use super::similarity::sort_by_similarity;
use super::toolchain::Result;

const SLOT_PREFIX: &str = ".part.";
/// Each archive has exactly one of these slots.
const MODES: [&str; 3] = [".part.plain", ".part.installer", ".part.app"];
/// An app also has this slot. The app unpacks it only when it has to extract its files.
const COLD_START: &str = ".part.cold_start";
/// These parts own the whole extractor. Extractor code that any other part uses goes into the base.
const EXTRACTOR_OWNERS: [&str; 12] = [
    ".part.plain",
    ".part.installer",
    ".part.makeself",
    ".part.update",
    COLD_START,
    ".part.before",
    ".part.cleanup",
    ".part.bwt",
    ".part.cm",
    ".part.filters",
    ".part.relocation",
    ".part.threads",
];
/// These parts own all the code that starts a command.
const COMMAND_CODE_OWNERS: [&str; 3] = [".part.before", ".part.cleanup", ".part.makeself"];
const ENTRY_POINTS: [&str; 2] = ["_start", "archive_main"];

type Sections<'a> = BTreeSet<&'a str>;

pub struct Piece {
    /// The parts that need this piece. Empty for the base, which all parts need.
    pub owners: Vec<String>,
    /// The names of the sections, in the order in which they are linked.
    pub sections: Vec<String>,
}

impl Piece {
    pub fn is_needed_by(&self, part: &str) -> bool {
        self.owners.is_empty() || self.owners.iter().any(|owner| owner == part)
    }

    /// Whether this piece is unpacked whenever `other` is unpacked.
    pub fn is_unpacked_with(&self, other: &Self) -> bool {
        other.owners.iter().all(|owner| self.is_needed_by(owner))
    }
}

/// Maps the name of each section to the names of the sections that it refers to.
struct References<'a>(HashMap<&'a str, Vec<&'a str>>);

/// Returns the pieces of a relocatable object. The base is first, and each piece follows the pieces
/// that are always unpacked with it.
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

    widen_ownership(&mut reached, &mut base);

    // Similar bytes compress best together. The order is the entry point, other code, then
    // constants.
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
        sort_by_similarity(&mut piece.sections, &functions);
    }
    // Keeps the pieces of an app's warm start together, so that they touch few memory pages.
    pieces[1..].sort_by_key(|piece| Reverse((piece.is_needed_by("app"), piece.owners.len())));
    Ok(pieces)
}

/// Makes each part an owner of the sections that are always unpacked with that part anyway. The
/// result is fewer and longer pieces, in which the compressor finds more matches.
fn widen_ownership<'a>(reached: &mut BTreeMap<&str, Sections<'a>>, base: &mut Sections<'a>) {
    let [plain, installer, app] = MODES.map(|mode| reached[mode].clone());
    let extractor = &(&plain & &installer) & &reached[COLD_START];
    let command_code = &installer & &app;
    for (&slot, own) in reached {
        if EXTRACTOR_OWNERS.contains(&slot) {
            own.extend(&extractor);
        } else {
            base.extend(&*own & &extractor);
        }
        if COMMAND_CODE_OWNERS.contains(&slot) {
            own.extend(&command_code);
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

    /// Returns `starts` and all sections that they refer to, directly or indirectly. The search
    /// does not enter a slot.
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
