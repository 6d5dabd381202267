//! The sections of the stub's object file, and what each refers to.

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

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Target {
    /// A section's number, and an offset in it.
    Within(usize, u64),
    /// The place where Windows puts the address of one of its functions.
    Import(&'static str),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Form {
    /// An address of 64 bits.
    Absolute,
    /// A distance of 32 bits.
    Relative,
}

#[derive(Clone, Copy)]
pub struct Reference {
    pub at: usize,
    pub form: Form,
    pub target: Target,
    pub addend: i64,
}

#[derive(Clone)]
pub struct Section {
    name: &'static str,
    pub segment: Segment,
    /// Zeros make up the rest of its size.
    pub bytes: &'static [u8],
    pub size: usize,
    pub alignment: usize,
    pub references: Vec<Reference>,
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
        let mut helpers = Helpers { first: object.sections().count() + 1, ..Helpers::default() };
        let mut all = BTreeMap::new();
        for section in object.sections() {
            let name = section.name().ok()?;
            let Some(segment) = segment_of(name, section.kind()) else { continue };
            let mut references = Vec::new();
            for (at, relocation) in section.relocations() {
                let (RelocationTarget::Symbol(symbol), RelocationFlags::Elf { r_type }) =
                    (relocation.target(), relocation.flags())
                else {
                    return None;
                };
                let target = target_of(object.symbol_by_index(symbol).ok()?)?;
                let (form, target) = match r_type {
                    elf::R_X86_64_64 => (Form::Absolute, helpers.itself(target)),
                    elf::R_X86_64_PC32 | elf::R_X86_64_PLT32 => {
                        (Form::Relative, helpers.itself(target))
                    }
                    elf::R_X86_64_GOTPCREL
                    | elf::R_X86_64_GOTPCRELX
                    | elf::R_X86_64_REX_GOTPCRELX => (Form::Relative, helpers.pointer_to(target)),
                    _ => return None,
                };
                references.push(Reference {
                    at: at as usize,
                    form,
                    target,
                    addend: relocation.addend(),
                });
            }
            let (bytes, size, alignment) =
                (section.data().ok()?, section.size() as usize, section.align().max(1) as usize);
            all.insert(
                section.index().0,
                Section { name, segment, bytes, size, alignment, references },
            );
        }
        all.extend((helpers.first..).zip(helpers.sections));
        Some(Self { all, entry: target_of(object.symbol_by_name(ENTRY_POINT)?)? })
    }

    /// Those that the entry point leads to. The slots of other parts are zeros, and lead nowhere.
    pub fn needed_by(&self, parts: &Parts) -> Self {
        let (mut all, mut pending) = (BTreeMap::new(), vec![self.entry]);
        while let Some(target) = pending.pop() {
            let Target::Within(number, _) = target else { continue };
            all.entry(number).or_insert_with(|| {
                let mut section = self.all[&number].clone();
                if section.name.strip_prefix(SLOT_PREFIX).is_some_and(|slot| !parts.fill(slot)) {
                    (section.bytes, section.references) = (&[], Vec::new());
                }
                pending.extend(section.references.iter().map(|reference| reference.target));
                section
            });
        }
        Self { all, entry: self.entry }
    }

    pub fn imported_functions(&self) -> impl Iterator<Item = &'static str> {
        let references = self.all.values().flat_map(|section| &section.references);
        references.filter_map(|reference| match reference.target {
            Target::Import(name) => Some(name),
            Target::Within(..) => None,
        })
    }
}

fn segment_of(name: &str, kind: SectionKind) -> Option<Segment> {
    match kind {
        SectionKind::Text => Some(Segment::Code),
        // Their addresses are filled in as the program is loaded, and never change after that.
        _ if name.starts_with(SLOT_PREFIX) || name.starts_with(".data.rel.ro") => {
            Some(Segment::Constants)
        }
        _ if name.starts_with(".rodata") => Some(Segment::Constants),
        SectionKind::Data | SectionKind::UninitializedData => Some(Segment::Variables),
        _ => None,
    }
}

/// The sections that a linker adds: a jump for each import that is called directly, and a pointer
/// for each of our own symbols that is reached through one.
#[derive(Default)]
struct Helpers {
    /// The number of the first.
    first: usize,
    sections: Vec<Section>,
    known: HashMap<Target, Target>,
}

impl Helpers {
    fn itself(&mut self, target: Target) -> Target {
        let Target::Import(_) = target else { return target };
        let (bytes, at) = JUMP;
        self.add(
            Segment::Code,
            bytes,
            1,
            Reference { at, form: Form::Relative, target, addend: -4 },
        )
    }

    fn pointer_to(&mut self, target: Target) -> Target {
        let Target::Within(..) = target else { return target };
        self.add(
            Segment::Constants,
            &[0; 8],
            8,
            Reference { at: 0, form: Form::Absolute, target, addend: 0 },
        )
    }

    fn add(
        &mut self,
        segment: Segment,
        bytes: &'static [u8],
        alignment: usize,
        reference: Reference,
    ) -> Target {
        *self.known.entry(reference.target).or_insert_with(|| {
            let references = vec![reference];
            self.sections.push(Section {
                name: "",
                segment,
                bytes,
                size: bytes.len(),
                alignment,
                references,
            });
            Target::Within(self.first + self.sections.len() - 1, 0)
        })
    }
}
