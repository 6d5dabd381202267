//! Reads the sections of the stub's object file, with the relocations by which they refer to each
//! other.

use std::collections::{BTreeMap, HashMap};

use object::{
    Object, ObjectSection, ObjectSymbol, RelocationFlags, RelocationTarget, SectionKind, elf,
};

use crate::stubs::part::Parts;

const ENTRY_POINT: &str = "windows_start";
const SLOT_PREFIX: &str = ".part.";

/// `jmp [rip + ?]`, with the offset of its operand.
const JUMP: (&[u8], usize) = (&[0xff, 0x25, 0, 0, 0, 0], 2);

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Segment {
    Code,
    Constants,
    Variables,
}

/// What a relocation refers to.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Target {
    /// A section's number, and an offset in it.
    Within(usize, u64),
    /// The entry of the import address table for this Windows function.
    Import(&'static str),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum RelocationKind {
    /// An address of 64 bits.
    Absolute,
    /// A distance of 32 bits.
    Relative,
}

#[derive(Clone, Copy)]
pub struct Relocation {
    pub at: usize,
    pub kind: RelocationKind,
    pub target: Target,
    pub addend: i64,
}

#[derive(Clone)]
pub struct Section {
    name: &'static str,
    pub segment: Segment,
    /// The stored bytes. The rest of the section, up to `size`, is zeros.
    pub bytes: &'static [u8],
    pub size: usize,
    pub alignment: usize,
    pub relocations: Vec<Relocation>,
}

/// Sections by their numbers.
pub struct Sections {
    pub all: BTreeMap<usize, Section>,
    pub entry: Target,
}

impl Sections {
    pub fn parse(bytes: &'static [u8]) -> Option<Self> {
        let object = object::File::parse(bytes).ok()?;
        let target_of = |symbol: object::Symbol<'static, '_>| match symbol.section_index() {
            Some(index) => Some(Target::Within(index.0, symbol.address())),
            None => symbol.name().ok().map(Target::Import),
        };
        let mut generated =
            Generated { first: object.sections().count() + 1, ..Generated::default() };
        let mut all = BTreeMap::new();
        for section in object.sections() {
            let name = section.name().ok()?;
            let Some(segment) = segment_of(name, section.kind()) else { continue };
            let mut relocations = Vec::new();
            for (at, relocation) in section.relocations() {
                let (RelocationTarget::Symbol(symbol), RelocationFlags::Elf { r_type }) =
                    (relocation.target(), relocation.flags())
                else {
                    return None;
                };
                let target = target_of(object.symbol_by_index(symbol).ok()?)?;
                let (kind, target) = match r_type {
                    elf::R_X86_64_64 => (RelocationKind::Absolute, generated.direct(target)),
                    elf::R_X86_64_PC32 | elf::R_X86_64_PLT32 => {
                        (RelocationKind::Relative, generated.direct(target))
                    }
                    elf::R_X86_64_GOTPCREL
                    | elf::R_X86_64_GOTPCRELX
                    | elf::R_X86_64_REX_GOTPCRELX => {
                        (RelocationKind::Relative, generated.pointer_to(target))
                    }
                    _ => return None,
                };
                relocations.push(Relocation {
                    at: at as usize,
                    kind,
                    target,
                    addend: relocation.addend(),
                });
            }
            let (bytes, size, alignment) =
                (section.data().ok()?, section.size() as usize, section.align().max(1) as usize);
            all.insert(
                section.index().0,
                Section { name, segment, bytes, size, alignment, relocations },
            );
        }
        all.extend((generated.first..).zip(generated.sections));
        Some(Self { all, entry: target_of(object.symbol_by_name(ENTRY_POINT)?)? })
    }

    /// The sections that are reachable from the entry point. The slots of unused parts are emptied,
    /// so their code is not reachable.
    pub fn needed_by(&self, parts: &Parts) -> Self {
        let (mut all, mut pending) = (BTreeMap::new(), vec![self.entry]);
        while let Some(target) = pending.pop() {
            let Target::Within(number, _) = target else { continue };
            all.entry(number).or_insert_with(|| {
                let mut section = self.all[&number].clone();
                if section.name.strip_prefix(SLOT_PREFIX).is_some_and(|slot| !parts.fill_slot(slot))
                {
                    (section.bytes, section.relocations) = (&[], Vec::new());
                }
                pending.extend(section.relocations.iter().map(|relocation| relocation.target));
                section
            });
        }
        Self { all, entry: self.entry }
    }

    pub fn imported_functions(&self) -> impl Iterator<Item = &'static str> {
        let relocations = self.all.values().flat_map(|section| &section.relocations);
        relocations.filter_map(|relocation| match relocation.target {
            Target::Import(name) => Some(name),
            Target::Within(..) => None,
        })
    }
}

fn segment_of(name: &str, kind: SectionKind) -> Option<Segment> {
    match kind {
        SectionKind::Text => Some(Segment::Code),
        // Windows relocates these when it loads the program, and they never change after that.
        _ if name.starts_with(SLOT_PREFIX) || name.starts_with(".data.rel.ro") => {
            Some(Segment::Constants)
        }
        _ if name.starts_with(".rodata") => Some(Segment::Constants),
        SectionKind::Data | SectionKind::UninitializedData => Some(Segment::Variables),
        _ => None,
    }
}

/// The sections that the linker generates: a jump (thunk) for each import that is called directly,
/// and a pointer (GOT entry) for each of the stub's symbols that is reached indirectly.
#[derive(Default)]
struct Generated {
    /// The section number of the first generated section.
    first: usize,
    sections: Vec<Section>,
    known: HashMap<Target, Target>,
}

impl Generated {
    /// The target for a direct reference. For an import, that is a jump to it.
    fn direct(&mut self, target: Target) -> Target {
        let Target::Import(_) = target else { return target };
        let (bytes, at) = JUMP;
        self.add(
            Segment::Code,
            bytes,
            1,
            Relocation { at, kind: RelocationKind::Relative, target, addend: -4 },
        )
    }

    /// The target for an indirect reference. An import has a pointer already.
    fn pointer_to(&mut self, target: Target) -> Target {
        let Target::Within(..) = target else { return target };
        self.add(
            Segment::Constants,
            &[0; 8],
            8,
            Relocation { at: 0, kind: RelocationKind::Absolute, target, addend: 0 },
        )
    }

    fn add(
        &mut self,
        segment: Segment,
        bytes: &'static [u8],
        alignment: usize,
        relocation: Relocation,
    ) -> Target {
        *self.known.entry(relocation.target).or_insert_with(|| {
            let relocations = vec![relocation];
            self.sections.push(Section {
                name: "",
                segment,
                bytes,
                size: bytes.len(),
                alignment,
                relocations,
            });
            Target::Within(self.first + self.sections.len() - 1, 0)
        })
    }
}
