//! `d`, the decoder of single files: `d [INPUT]` writes the decoded bytes to standard output.

use pack_core::codec::{self, Codec, Decode, Progress};
use pack_core::format::block::Decoders;
use pack_core::format::frame::FrameReader;
use pack_core::message::{Message, Result};
use pack_core::os::{Access, CURRENT_DIRECTORY, Invocation, STDIN, STDOUT};

use crate::exit::{WRONG_USAGE, fail, finish};

const USAGE: &str = "Usage: d [INPUT] >OUTPUT\nExample: ./d notes.txt.pk >notes.txt\n";

const DECODERS: Decoders = Decoders { for_codec: decoder, ..Decoders::ALL };

fn decoder(codec: Codec) -> Option<Decode> {
    Some(match codec {
        Codec::Cat => codec::cat::decode,
        Codec::Cm => codec::cm::decode,
        Codec::Cm2 => codec::cm2::decode,
        Codec::Bwt => codec::bwt::decode,
        Codec::Huffman => codec::huffman::decode,
        Codec::Lzw => codec::lzw::decode,
        Codec::Lz77 => codec::lz77::decode,
        Codec::Lzmix => codec::lzmix::decode,
        // compress.sh never picks zstd, whose decoder would double the size of `d`.
        Codec::Zstd => return None,
    })
}

#[allow(unsafe_code, reason = "the linker finds it by its name")]
#[unsafe(no_mangle)]
#[allow(improper_ctypes_definitions, reason = "both sides are Rust")]
extern "C" fn decoder_main(invocation: &mut Invocation) -> ! {
    finish(decode(invocation.arguments))
}

fn decode(arguments: &[&[u8]]) -> Result<()> {
    let unwritable = |error| Message::cannot("write", b"-", error);
    let name = match *arguments {
        [] => b"-",
        [b"--help"] => return STDOUT.write_all(USAGE.as_bytes()).map_err(unwritable),
        [name] => name,
        _ => fail(Message::new("too many arguments\nhint: see --help"), WRONG_USAGE),
    };
    let unreadable = |error| Message::cannot("read", name, error);
    let input = match name {
        b"-" => &STDIN,
        _ => &CURRENT_DIRECTORY.open(name, Access::ReadStream).map_err(unreadable)?,
    };
    let mut source = |buffer: &mut [u8]| input.read(buffer).map_err(unreadable);
    let mut frame = FrameReader::new(&mut source, name)?;
    let mut buffer = None;
    while let Some(block) = frame.next_block()? {
        let decoded = block.decode(DECODERS, &mut buffer, Progress::UNWATCHED);
        STDOUT
            .write_all(decoded.map_err(|error| Message::undecodable(name, error))?)
            .map_err(unwritable)?;
    }
    Ok(())
}
