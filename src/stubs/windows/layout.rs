//! Places sections within their segments, and applies their relocations.

use std::collections::HashMap;

use super::imports::Imports;
use super::sections::{RelocationKind, Sections, Segment, Target};

/// The address that the file is linked for. Windows picks another at random.
pub const IMAGE_BASE: u64 = 0x1_4000_0000;

pub struct Layout<'a> {
    sections: &'a Sections,
    /// Each section's offset within its segment, by section number.
    offsets: HashMap<usize, usize>,
    sizes: [usize; 3],
}

/// The addresses of the segments and the import tables, relative to the image base.
pub struct Addresses<'a> {
    pub segments: [u32; 3],
    pub imports: (&'a Imports, u32),
}

impl<'a> Layout<'a> {
    pub fn new(sections: &'a Sections) -> Self {
        let mut order: Vec<_> = sections.all.iter().collect();
        // Zero-filled sections go last, where they take no space in the file. Sorting by alignment
        // avoids gaps.
        order.sort_by_key(|(_, section)| {
            (section.bytes.is_empty(), std::cmp::Reverse(section.alignment))
        });
        let (mut offsets, mut sizes) = (HashMap::new(), [0usize; 3]);
        for (&number, section) in order {
            let size = &mut sizes[section.segment as usize];
            let offset = size.next_multiple_of(section.alignment);
            offsets.insert(number, offset);
            *size = offset + section.size;
        }
        Self { sections, offsets, sizes }
    }

    pub fn size_of(&self, segment: Segment) -> u32 {
        self.sizes[segment as usize] as u32
    }

    /// The segment's size in the file, without the zero-filled sections at its end.
    pub fn stored_size_of(&self, segment: Segment) -> u32 {
        let stored = self
            .sections
            .all
            .iter()
            .filter(|(_, section)| section.segment == segment && !section.bytes.is_empty());
        stored.map(|(number, section)| self.offsets[number] + section.size).max().unwrap_or(0)
            as u32
    }

    pub fn address_of(&self, target: Target, addresses: &Addresses) -> u32 {
        match target {
            Target::Within(number, offset) => {
                let segment = self.sections.all[&number].segment;
                addresses.segments[segment as usize] + self.offsets[&number] as u32 + offset as u32
            }
            Target::Import(symbol) => addresses.imports.1 + addresses.imports.0.offset_of(symbol),
        }
    }

    /// Returns a segment's bytes with the relocations applied. The location of each absolute
    /// address is added to `absolute`, for the PE file's base relocation table.
    pub fn link(
        &self,
        segment: Segment,
        addresses: &Addresses,
        absolute: &mut Vec<u32>,
    ) -> Vec<u8> {
        let mut linked = vec![0; self.stored_size_of(segment) as usize];
        let stored = self.sections.all.iter().filter(|(_, section)| !section.bytes.is_empty());
        for (number, section) in stored.filter(|(_, section)| section.segment == segment) {
            let start = self.offsets[number];
            linked[start..][..section.size].copy_from_slice(section.bytes);
            for relocation in &section.relocations {
                let place = addresses.segments[segment as usize] + (start + relocation.at) as u32;
                let target =
                    i64::from(self.address_of(relocation.target, addresses)) + relocation.addend;
                let value: &[u8] = match relocation.kind {
                    RelocationKind::Absolute => {
                        absolute.push(place);
                        &IMAGE_BASE.wrapping_add_signed(target).to_le_bytes()
                    }
                    RelocationKind::Relative => &((target - i64::from(place)) as i32).to_le_bytes(),
                };
                linked[start + relocation.at..][..value.len()].copy_from_slice(value);
            }
        }
        linked
    }
}
