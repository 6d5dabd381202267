//! Gives each of the stub's small constants a section of its own.
//!
//! Compilers pool all constants of one size in one section, such as `.rodata.cst16`. With such a
//! pool, an archive would carry the constants of every part, including the parts that it does not
//! use.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

use object::build::elf::{Builder, SectionData, SymbolId};
use object::elf;

use super::toolchain::Result;

const POOL_PREFIX: &[u8] = b".rodata.cst";

/// Rewrites the relocatable object at `path`. Nothing refers to the pools afterwards.
pub fn split_pools(path: &Path) -> Result<()> {
    let bytes = fs::read(path)?;
    let mut object = Builder::read(&*bytes)?;
    // For each constant, the relocations that refer to it: the relocation table, the index in that
    // table, and the offset from the start of the constant.
    let mut uses = BTreeMap::<(usize, Vec<u8>), Vec<_>>::new();
    for table in &object.sections {
        let SectionData::Relocation(relocations) = &table.data else { continue };
        for (number, relocation) in relocations.iter().enumerate() {
            if let Some((constant, addend)) = relocation
                .symbol
                .and_then(|symbol| pooled_constant(&object, symbol, relocation.r_addend))
            {
                let key = (constant.len(), constant.to_vec());
                uses.entry(key).or_default().push((table.id(), number, addend));
            }
        }
    }
    for ((_, constant), uses) in uses {
        let symbol = add_constant(&mut object, constant);
        for (table, number, addend) in uses {
            if let SectionData::Relocation(relocations) = &mut object.sections.get_mut(table).data {
                (relocations[number].symbol, relocations[number].r_addend) = (Some(symbol), addend);
            }
        }
    }
    let mut rewritten = Vec::new();
    object.write(&mut rewritten)?;
    Ok(fs::write(path, rewritten)?)
}

/// If `symbol` is in a pool, returns the constant that the relocation refers to, and the addend
/// relative to the start of that constant.
fn pooled_constant<'a>(
    object: &'a Builder,
    symbol: SymbolId,
    addend: i64,
) -> Option<(&'a [u8], i64)> {
    let symbol = object.symbols.get(symbol);
    let pool = object.sections.get(symbol.section?);
    let (SectionData::Data(bytes), true) = (&pool.data, pool.name.starts_with(POOL_PREFIX)) else {
        return None;
    };
    // A linker may merge a pool's entries. So an assembler uses the pool's section symbol only if
    // the addend points inside the intended entry. Any other symbol marks the entry by its own
    // value.
    let offset = symbol.st_value as i64 + addend;
    let within = if symbol.st_type() == elf::STT_SECTION { offset } else { symbol.st_value as i64 };
    let size = pool.sh_entsize as usize;
    let start = within as usize / size * size;
    Some((&bytes[start..start + size], offset - start as i64))
}

fn add_constant(object: &mut Builder, constant: Vec<u8>) -> SymbolId {
    let digits: String = constant.iter().map(|byte| format!("{byte:02x}")).collect();
    let section = object.sections.add();
    section.name = format!(".rodata.constant.{digits}").into_bytes().into();
    (section.sh_type, section.sh_flags) = (elf::SHT_PROGBITS, elf::SHF_ALLOC);
    section.sh_addralign = constant.len() as u64;
    section.data = SectionData::Data(constant.into());
    let section = section.id();
    let symbol = object.symbols.add();
    symbol.section = Some(section);
    symbol.id()
}
