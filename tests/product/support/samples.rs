//! Generates reproducible test data of several kinds. The golden files were made from this data, so
//! the output must never change.

pub struct Random(pub u64);

impl Random {
    pub fn below(&mut self, bound: usize) -> usize {
        self.0 =
            self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (self.0 >> 33) as usize % bound
    }
}

fn generate(
    length: usize,
    seed: u64,
    mut append: impl FnMut(&mut Random, &mut Vec<u8>),
) -> Vec<u8> {
    let (mut random, mut bytes) = (Random(seed), Vec::new());
    while bytes.len() < length {
        append(&mut random, &mut bytes);
    }
    bytes.truncate(length);
    bytes
}

pub fn noise(length: usize, seed: u64) -> Vec<u8> {
    generate(length, seed, |random, bytes| bytes.push(random.below(256) as u8))
}

pub fn text(length: usize, seed: u64) -> Vec<u8> {
    let words: Vec<_> =
        "the of and a stub block (index) archive file extracts runs, slowly. Every 42 {tree}\n"
            .split(' ')
            .collect();
    generate(length, seed, |random, bytes| {
        let common = random.below(words.len()) + 1;
        bytes.extend(words[random.below(common)].bytes().chain([b' ']));
    })
}

/// x86-64 moves, calls and loads that refer to a few addresses.
pub fn x86_code(length: usize) -> Vec<u8> {
    generate(length, 1, |random, bytes| {
        bytes.extend([0x48, 0x89, 0xc0 + random.below(8) as u8]);
        bytes.extend([&[0xe8][..], &[0x48, 0x8d, 0x05], &[0x0f, 0x84]][random.below(3)]);
        bytes.extend((64 * random.below(8) as i32 - bytes.len() as i32 - 4).to_le_bytes());
    })
}

pub fn arm64_code(length: usize) -> Vec<u8> {
    generate(length, 2, |random, bytes| {
        let call = 0x9400_0000
            | (16 * random.below(8) as u32).wrapping_sub(bytes.len() as u32 / 4) & 0x03ff_ffff;
        bytes.extend(
            [call, 0xaa00_03e0 + random.below(4) as u32, 0x9000_0020]
                .map(u32::to_le_bytes)
                .as_flattened(),
        );
    })
}

/// An ELF relocation table, which is also a table of records.
pub fn relocations(length: usize) -> Vec<u8> {
    let mut addend = 0x1000;
    generate(length, 3, |random, bytes| {
        addend += 16 * random.below(4) as u64;
        bytes.extend(
            [0x4000 + bytes.len() as u64 / 3, 8, addend].map(u64::to_le_bytes).as_flattened(),
        );
    })
}

/// A noisy picture, 200 pixels wide. Each pixel has `channels` samples of `width` bytes.
pub fn picture(length: usize, width: usize, channels: usize) -> Vec<u8> {
    generate(length, 4, |random, bytes| {
        let pixel = bytes.len() / width / channels;
        let (x, y) = (pixel % 200, pixel / 200);
        let shade = (x * x * x / 900 + y * 3) * width;
        for channel in 0..channels {
            let value = shade / (channel + 1) + random.below(6);
            bytes.extend(&value.to_le_bytes()[..width]);
        }
    })
}

/// Three ELF tables: the GNU hashes of symbols, the symbols, and their names.
pub fn symbols(count: u32) -> Vec<u8> {
    let (mut hashes, mut symbols, mut names) = (Vec::new(), Vec::new(), vec![0]);
    for number in 0..count {
        let name = format!("function_{}", number * number);
        let hash = name
            .bytes()
            .fold(5381u32, |hash, byte| hash.wrapping_mul(33).wrapping_add(byte.into()));
        hashes.push((hash & !1) | (number % 2));
        symbols.extend([names.len() as u32, 0xc_0012, 64 * number, 0, 40, 0]);
        names.extend(name.bytes().chain([0]));
    }
    names.resize(names.len().next_multiple_of(8), 0);
    [hashes, symbols].concat().into_iter().flat_map(u32::to_le_bytes).chain(names).collect()
}

/// ELF's index of unwind records (`.eh_frame_hdr`), followed by the records (`.eh_frame`).
pub fn unwind_tables(count: u32) -> Vec<u8> {
    let start = 12 + 8 * count;
    let mut index = vec![0x3b03_1b01, start - 4, count];
    let mut records = vec![12, 0, u32::from_le_bytes(*b"\x01zR\0"), 0x0110_7801];
    let mut function = -100_000i32 as u32;
    for number in 0..count {
        let (offset, length) = (4 * records.len() as u32, 16 + number % 7 * 16);
        index.extend([function, start + offset]);
        let relative = function.wrapping_sub(start + offset + 8);
        records.extend([20, offset + 4, relative, length, (number % 2 * 4) | number << 12, 0]);
        function = function.wrapping_add(length);
    }
    [index, records].concat().into_iter().flat_map(u32::to_le_bytes).collect()
}
