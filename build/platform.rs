//! The systems and processors that stubs are built for.

#[derive(Clone, Copy, PartialEq)]
pub enum Platform {
    LinuxX86_64,
    LinuxAarch64,
    /// The Windows stub is compiled with the tools for Linux on x86-64. The result is an object
    /// file, which `pack` links.
    Windows,
}

impl Platform {
    pub const ALL: [Self; 3] = [Self::LinuxX86_64, Self::LinuxAarch64, Self::Windows];

    /// The name of the directory that holds this platform's stub.
    pub fn name(self) -> &'static str {
        if self == Self::Windows { "windows" } else { self.cpu() }
    }

    pub fn cpu(self) -> &'static str {
        if self == Self::LinuxAarch64 { "aarch64" } else { "x86_64" }
    }

    pub fn rust_flags(self) -> &'static [&'static str] {
        match self {
            Self::LinuxX86_64 => &["-Crelocation-model=static", "-Ctarget-cpu=x86-64"],
            // The routines for outline atomics ask the C library which instructions the processor
            // has, and the stub has no C library.
            Self::LinuxAarch64 => {
                &["-Crelocation-model=static", "-Ctarget-feature=-outline-atomics"]
            }
            // Windows loads a program at any address, and may overwrite the stack below the stack
            // pointer.
            Self::Windows => &["-Crelocation-model=pie", "-Ctarget-cpu=x86-64", "-Cno-redzone=yes"],
        }
    }

    /// `-march` names the oldest processor of each family, because some C compilers default to a
    /// newer processor.
    pub fn c_flags(self) -> &'static str {
        match self {
            Self::LinuxX86_64 => "-march=x86-64 -fno-pic",
            Self::LinuxAarch64 => "-march=armv8-a -fno-pic",
            // On Windows, a stack grows only if its pages are touched in order. `-Os` is here
            // because the Windows stub is not compressed.
            Self::Windows => "-march=x86-64 -fpie -mno-red-zone -fstack-clash-protection -Os",
        }
    }
}
