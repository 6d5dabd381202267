//! Lets the RustCrypto crates find out which instructions the processor has.
//!
//! Each keeps its answer in a byte that starts as all ones, for "not asked yet". But the stub's
//! variables all start as zeros, which there means "has none". So stub/link/stub.ld gathers those
//! bytes, and the build checks that they are all of this kind.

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
    // SAFETY: the link puts only those bytes between the two, and nothing else is using them.
    unsafe { start.write_bytes(u8::MAX, end.addr() - start.addr()) };
}
