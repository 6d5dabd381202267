//! Lets the RustCrypto crates find out which instructions the processor has.
//!
//! Each crate caches the answer in a byte that must start as 0xff, for "not detected yet". But all
//! of the stub's variables start as zero, which these crates read as "no special instructions". So
//! stub/link/stub.ld puts those bytes together, and this module sets them. The build checks that no
//! other variable is among them.

unsafe extern "C" {
    static mut DETECTIONS_START: u8;
    static mut DETECTIONS_END: u8;
}

/// Call this before any cipher runs.
///
/// # Safety
/// No other thread may be running.
pub unsafe fn prepare_cpu_detection() {
    let (start, end) = (&raw mut DETECTIONS_START, &raw mut DETECTIONS_END);
    // SAFETY: the linker puts only those bytes between the two symbols, and no other thread runs.
    unsafe { start.write_bytes(u8::MAX, end.addr() - start.addr()) };
}
