//! The systems and processors that stubs are built for.

#[derive(Clone, Copy, PartialEq)]
pub enum Platform {
    LinuxX86_64,
    LinuxAarch64,
    /// Its stub is compiled with the tools for Linux on x86-64, to an object that `pack` links.
    Windows,
}

impl Platform {
    pub const ALL: [Self; 3] = [Self::LinuxX86_64, Self::LinuxAarch64, Self::Windows];

    /// The name of its folder of stubs.
    pub fn name(self) -> &'static str {
        if self == Self::Windows { "windows" } else { self.cpu() }
    }

    pub fn cpu(self) -> &'static str {
        if self == Self::LinuxAarch64 { "aarch64" } else { "x86_64" }
    }

    pub fn rust_flags(self) -> &'static [&'static str] {
        match self {
            Self::LinuxX86_64 => &["-Crelocation-model=static", "-Ctarget-cpu=x86-64"],
            // Those routines ask the C library what the processor can do.
            Self::LinuxAarch64 => {
                &["-Crelocation-model=static", "-Ctarget-feature=-outline-atomics"]
            }
            // Windows loads it anywhere, and may use the stack below its pointer.
            Self::Windows => &["-Crelocation-model=pie", "-Ctarget-cpu=x86-64", "-Cno-redzone=yes"],
        }
    }

    /// Each names the oldest processor of its kind. Some C compilers default to a newer one.
    pub fn c_flags(self) -> &'static str {
        match self {
            Self::LinuxX86_64 => "-march=x86-64 -fno-pic",
            Self::LinuxAarch64 => "-march=armv8-a -fno-pic",
            // A stack there grows only if its pages are touched in order. This stub is not compressed.
            Self::Windows => "-march=x86-64 -fpie -mno-red-zone -fstack-clash-protection -Os",
        }
    }
}
