//! The table of optional parts.
//!
//! The stub is linked once, with every part. Each part has a *slot* here: a static that points to
//! its code. The build (build/partition.rs) puts each slot, and the code that only that slot
//! reaches, in a separate *piece*. `pack` leaves out the pieces that an archive does not use. Their
//! memory stays zeroed, so the slot of a missing part reads as `None`.
//!
//! Other code must call a part only through its slot. The build fails otherwise.
#![allow(unsafe_code, reason = "a slot needs a link section and a volatile read")]

use pack_core::codec::{self, Codec, Decode, Filter, Transform, UndoTransform};
use pack_core::extract::{
    self, CheckCase, Features, Links, NameInCache, Opened, OptionalSteps, Rebuild, Relocation,
    Spread,
};
use pack_core::format::block::{Decoders, UndoFilter};
use pack_core::message::Result;
use pack_core::os::{File, Invocation};

use crate::features::{hooks, license, terms, unlock};
use crate::modes::{app, cold_start, installer, plain, update};
use crate::run::{ApplyTerms, AskConsent, Before, Cleanup, ColdStart, MakeReadable, Run};

pub type Mode = fn(&mut Run) -> Result<()>;
pub type OpenArchive = fn(&mut Invocation) -> pack_core::os::Result<File>;

/// Opens an encrypted archive.
type Unlock = fn(File, &mut Invocation) -> Result<Opened<'static>>;

macro_rules! parts {
    ($($name:ident: $kind:ty = $function:expr;)*) => {$(
        pub fn $name() -> Option<$kind> {
            #[unsafe(link_section = concat!(".part.", stringify!($name)))]
            static SLOT: Option<$kind> = Some($function);
            // SAFETY: the slot holds its function or zeros, and both are values of its type.
            unsafe { core::ptr::read_volatile(&raw const SLOT) }
        }
    )*};
}

/// Declares the parts that exist only on Linux.
#[cfg(feature = "windows")]
macro_rules! absent {
    ($($name:ident: $kind:ty;)*) => {$(
        pub const fn $name() -> Option<$kind> {
            None
        }
    )*};
}

cfg_select! {
    feature = "windows" => {
        parts! {
            gui: fn(&Invocation) = crate::system::start_gui;
            admin_cache: fn(bool) -> &'static [pack_core::os::Place] = pack_core::os::own::cache_for_administrators;
        }
        absent! {
            makeself: Mode;
            script: OpenArchive;
            pipe: OpenArchive;
            relocation: Relocation;
            name_in_cache: NameInCache;
            readable: MakeReadable;
            case_check: CheckCase;
        }
    }
    _ => {
        parts! {
            makeself: Mode = crate::makeself::run;
            script: OpenArchive = crate::launcher::open_from_script;
            pipe: OpenArchive = crate::launcher::open_from_pipe;
            relocation: Relocation = Relocation::ENABLED;
            name_in_cache: NameInCache = extract::name_in_cache;
            case_check: CheckCase = extract::check_case;
            readable: MakeReadable = crate::features::readable::make_readable;
        }
    }
}

parts! {
    plain: Mode = plain::run;
    installer: Mode = installer::run;
    app: Mode = app::run;
    cold_start: ColdStart = cold_start::COLD_START;
    update: Mode = run_update;
    deflate_in_update: extract::update::Deflate = extract::update::Deflate::ENABLED;
    license: AskConsent = license::ask;
    decryption: Unlock = unlock_for_mode;
    terms: ApplyTerms = terms::apply;
    before: Before = hooks::BEFORE;
    cleanup: Cleanup = hooks::CLEANUP;
    links: Links = Links::ENABLED;
    threads: Spread = extract::spread;
    deflate: Rebuild = extract::rebuild;
    filters: UndoFilter = undo_filter;
    x86_filter: UndoTransform = Transform::X86.undoer();
    arm64_filter: UndoTransform = Transform::Arm64.undoer();
    relocation_filter: UndoTransform = Transform::Relocations.undoer();
    regions: codec::regions::DecodeRegions = codec::regions::decode;
    cm: Decode = codec::cm::decode;
    cm2: Decode = codec::cm2::decode;
    bwt: Decode = codec::bwt::decode;
    zstd: Decode = codec::zstd::decode;
    huffman: Decode = codec::huffman::decode;
    lzw: Decode = codec::lzw::decode;
    lz77: Decode = codec::lz77::decode;
    lzmix: Decode = codec::lzmix::decode;
}

#[inline(never)]
fn undo_filter(filter: Filter, block: &mut [u8]) {
    for transform in filter.transforms() {
        let undo = match transform {
            Transform::X86 => x86_filter(),
            Transform::Arm64 => arm64_filter(),
            Transform::Relocations => relocation_filter(),
        };
        undo.inspect(|undo| undo(block));
    }
}

#[inline(never)]
fn run_update(run: &mut Run) -> Result<()> {
    update::run(run, deflate_in_update())
}

#[inline(never)]
fn unlock_for_mode(file: File, invocation: &mut Invocation) -> Result<Opened<'static>> {
    let prefix = if app().is_some() { app::PREFIX } else { plain::SYNTAX.prefix };
    unlock::open(file, invocation, features(), prefix)
}

pub fn steps() -> OptionalSteps {
    OptionalSteps { links: links(), relocation: relocation() }
}

#[inline(always)]
pub fn features() -> Features {
    let for_codec = |codec| match codec {
        Codec::Cat => Some(codec::cat::decode as Decode),
        Codec::Cm => cm(),
        Codec::Cm2 => cm2(),
        Codec::Bwt => bwt(),
        Codec::Zstd => zstd(),
        Codec::Huffman => huffman(),
        Codec::Lzw => lzw(),
        Codec::Lz77 => lz77(),
        Codec::Lzmix => lzmix(),
    };
    Features {
        decoders: Decoders { for_codec, undo_filter: filters, regions },
        spread: threads,
        rebuild: deflate,
        case_check,
        name_in_cache: name_in_cache(),
    }
}
