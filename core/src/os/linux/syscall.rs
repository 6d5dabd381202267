//! The system call instruction of each CPU.

use core::arch::asm;
use core::mem::MaybeUninit;

use super::error::{Error, Result};

/// Makes a system call, and returns the kernel's raw result.
///
/// # Safety
/// The arguments must meet the call's own contract.
#[inline(always)]
pub unsafe fn unchecked<const N: usize>(number: u32, arguments: [usize; N]) -> isize {
    // Registers that the call does not read stay unset, which saves code at every call.
    let [a, b, c, d, e, f] = [
        argument(&arguments, 0),
        argument(&arguments, 1),
        argument(&arguments, 2),
        argument(&arguments, 3),
        argument(&arguments, 4),
        argument(&arguments, 5),
    ];
    let answer: isize;
    // SAFETY: these are the registers of the kernel's calling convention.
    #[cfg(target_arch = "x86_64")]
    unsafe {
        asm!("syscall", inlateout("rax") number as isize => answer,
            in("rdi") a, in("rsi") b, in("rdx") c, in("r10") d, in("r8") e, in("r9") f,
            lateout("rcx") _, lateout("r11") _, options(nostack));
    }
    // SAFETY: these are the registers of the kernel's calling convention.
    #[cfg(target_arch = "aarch64")]
    unsafe {
        asm!("svc 0", in("x8") number as usize, inlateout("x0") a => answer,
            in("x1") b, in("x2") c, in("x3") d, in("x4") e, in("x5") f, options(nostack));
    }
    answer
}

#[inline(always)]
fn argument<const N: usize>(arguments: &[usize; N], at: usize) -> MaybeUninit<usize> {
    if at < N { MaybeUninit::new(arguments[at]) } else { MaybeUninit::uninit() }
}

/// Makes a system call, and converts the kernel's result to a `Result`.
///
/// # Safety
/// The arguments must meet the call's own contract.
#[inline(always)]
pub unsafe fn call<const N: usize>(number: u32, arguments: [usize; N]) -> Result<usize> {
    // SAFETY: the caller's promise.
    check(unsafe { unchecked(number, arguments) })
}

/// Negative results are errors: no call used here returns an address that high.
#[inline(always)]
pub fn check(answer: isize) -> Result<usize> {
    if answer < 0 { Err(Error::new(answer.wrapping_neg() as u32)) } else { Ok(answer as usize) }
}

/// Makes a system call whose arguments are only numbers or null pointers.
///
/// # Safety
/// The call must not read, write, unmap or protect memory that this process uses, and must not
/// close a descriptor that a `Handle` will use again.
#[inline(always)]
pub unsafe fn plain<const N: usize>(number: u32, arguments: [usize; N]) -> Result<usize> {
    // SAFETY: the caller's promise.
    unsafe { call(number, arguments) }
}
