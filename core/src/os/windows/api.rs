//! The Windows functions, structures and constants that this directory uses, under Microsoft's
//! names.
//!
//! They are not taken from `windows-sys`, because the stub is compiled for a target with a
//! different default calling convention. `pack` imports the `Nt` and `Rtl` functions from
//! ntdll.dll, and all others from kernel32.dll.
#![allow(non_snake_case, clippy::upper_case_acronyms)]

use core::ffi::c_void;

pub type HANDLE = isize;
pub type BOOL = i32;
pub type NTSTATUS = i32;

pub const INFINITE: u32 = u32::MAX;
pub const WAIT_TIMEOUT: u32 = 0x102;
pub const LOAD_LIBRARY_SEARCH_SYSTEM32: u32 = 0x800;
pub const STARTF_USESHOWWINDOW: u32 = 1;
pub const SW_SHOWNORMAL: i32 = 1;
pub const THIS_PROCESS: HANDLE = -1;

pub const STD_INPUT_HANDLE: HANDLE = -10;
pub const STD_OUTPUT_HANDLE: HANDLE = -11;
pub const STD_ERROR_HANDLE: HANDLE = -12;

pub const FILE_READ_DATA: u32 = 0x1;
pub const FILE_WRITE_DATA: u32 = 0x2;
pub const FILE_APPEND_DATA: u32 = 0x4;
pub const FILE_TRAVERSE: u32 = 0x20;
pub const FILE_READ_ATTRIBUTES: u32 = 0x80;
pub const FILE_WRITE_ATTRIBUTES: u32 = 0x100;
pub const DELETE: u32 = 0x1_0000;
pub const READ_CONTROL: u32 = 0x2_0000;
pub const WRITE_DAC: u32 = 0x4_0000;
pub const SYNCHRONIZE: u32 = 0x10_0000;

pub const FILE_SHARE_READ: u32 = 0x1;
pub const FILE_SHARE_WRITE: u32 = 0x2;
pub const FILE_SHARE_DELETE: u32 = 0x4;

pub const FILE_OPEN: u32 = 1;
pub const FILE_CREATE: u32 = 2;
pub const FILE_OPEN_IF: u32 = 3;

pub const FILE_DIRECTORY_FILE: u32 = 0x1;
pub const FILE_SYNCHRONOUS_IO_NONALERT: u32 = 0x20;
pub const FILE_NON_DIRECTORY_FILE: u32 = 0x40;
pub const FILE_OPEN_REPARSE_POINT: u32 = 0x20_0000;

pub const FILE_ATTRIBUTE_DIRECTORY: u32 = 0x10;
pub const FILE_ATTRIBUTE_NORMAL: u32 = 0x80;
pub const FILE_ATTRIBUTE_REPARSE_POINT: u32 = 0x400;

/// The values of `FILE_INFORMATION_CLASS`.
#[derive(Clone, Copy)]
#[repr(u32)]
pub enum Information {
    Basic = 4,
    Standard = 5,
    Rename = 10,
    Link = 11,
    Names = 12,
    Disposition = 13,
    EndOfFile = 20,
    NetworkOpen = 34,
    AttributeTag = 35,
    DispositionEx = 64,
    RenameEx = 65,
}

#[repr(C)]
pub struct UnicodeString {
    pub length: u16,
    pub capacity: u16,
    pub units: *const u16,
}

#[repr(C)]
pub struct ObjectAttributes<'a> {
    pub length: u32,
    pub root: HANDLE,
    pub name: &'a UnicodeString,
    pub attributes: u32,
    pub security: *const u8,
    pub quality: usize,
}

pub type IoStatusBlock = [usize; 2];

/// `FILE_BASIC_INFORMATION`. A zero leaves a field as it is.
#[derive(Default)]
#[repr(C)]
pub struct Basic {
    pub created: i64,
    pub accessed: i64,
    pub written: i64,
    pub changed: i64,
    pub attributes: u32,
}

/// `FILE_STANDARD_INFORMATION`.
#[derive(Default)]
#[repr(C)]
pub struct Standard {
    pub sizes: [u64; 2],
    pub links: u32,
    pub is_removed: u8,
    pub is_directory: u8,
}

/// `FILE_NETWORK_OPEN_INFORMATION`.
#[derive(Default)]
#[repr(C)]
pub struct NetworkOpen {
    pub created: i64,
    pub accessed: i64,
    pub written: i64,
    pub changed: i64,
    pub allocated: u64,
    pub size: u64,
    pub attributes: u32,
}

#[derive(Default)]
#[repr(C)]
pub struct Overlapped {
    pub internal: [usize; 2],
    pub offset: u64,
    pub event: HANDLE,
}

#[derive(Default)]
#[repr(C)]
pub struct StartupInfo {
    pub length: u32,
    pub names: [usize; 3],
    pub window: [u32; 7],
    pub flags: u32,
    pub show: u16,
    pub reserved_length: u16,
    pub reserved: usize,
    pub streams: [HANDLE; 3],
}

#[derive(Default)]
#[repr(C)]
pub struct ProcessInformation {
    pub process: HANDLE,
    pub thread: HANDLE,
    pub ids: [u32; 2],
}

#[repr(C)]
pub struct SecurityAttributes {
    length: u32,
    descriptor: *const u32,
    inherits: BOOL,
}

impl SecurityAttributes {
    /// For a handle that child processes inherit. `descriptor` may be empty.
    pub fn inherited(descriptor: &'static [u32]) -> Self {
        Self {
            length: size_of::<Self>() as u32,
            descriptor: if descriptor.is_empty() { core::ptr::null() } else { descriptor.as_ptr() },
            inherits: 1,
        }
    }
}

#[link(name = "ntdll")]
unsafe extern "win64" {
    pub fn NtCreateFile(
        handle: &mut HANDLE,
        access: u32,
        object: &ObjectAttributes,
        status: &mut IoStatusBlock,
        allocation: usize,
        attributes: u32,
        sharing: u32,
        disposition: u32,
        options: u32,
        extended: usize,
        extended_length: u32,
    ) -> NTSTATUS;
    pub fn NtQueryFullAttributesFile(
        object: &ObjectAttributes,
        record: &mut NetworkOpen,
    ) -> NTSTATUS;
    pub fn NtQueryInformationFile(
        file: HANDLE,
        status: &mut IoStatusBlock,
        record: *mut c_void,
        length: u32,
        class: Information,
    ) -> NTSTATUS;
    pub fn NtSetInformationFile(
        file: HANDLE,
        status: &mut IoStatusBlock,
        record: *const c_void,
        length: u32,
        class: Information,
    ) -> NTSTATUS;
    pub fn NtQueryVolumeInformationFile(
        file: HANDLE,
        status: &mut IoStatusBlock,
        record: *mut c_void,
        length: u32,
        class: u32,
    ) -> NTSTATUS;
    pub fn NtQueryDirectoryFile(
        file: HANDLE,
        event: HANDLE,
        routine: usize,
        context: usize,
        status: &mut IoStatusBlock,
        records: *mut c_void,
        length: u32,
        class: Information,
        only_one: bool,
        pattern: usize,
        restart: bool,
    ) -> NTSTATUS;
    pub fn NtQuerySecurityObject(
        handle: HANDLE,
        parts: u32,
        descriptor: *mut c_void,
        capacity: u32,
        length: &mut u32,
    ) -> NTSTATUS;
    pub fn NtSetSecurityObject(handle: HANDLE, parts: u32, descriptor: *const c_void) -> NTSTATUS;
    pub fn NtOpenProcessToken(process: HANDLE, access: u32, token: &mut HANDLE) -> NTSTATUS;
    pub fn NtQueryInformationToken(
        token: HANDLE,
        class: u32,
        record: *mut c_void,
        length: u32,
        written: &mut u32,
    ) -> NTSTATUS;
    pub safe fn RtlNtStatusToDosError(status: NTSTATUS) -> u32;
    pub safe fn RtlUpcaseUnicodeChar(unit: u16) -> u16;
}

#[link(name = "kernel32")]
unsafe extern "win64" {
    pub safe fn GetLastError() -> u32;
    pub safe fn ExitProcess(code: u32) -> !;
    pub safe fn Sleep(milliseconds: u32);
    pub safe fn GetCurrentProcessId() -> u32;
    pub safe fn ProcessIdToSessionId(process: u32, session: &mut u32) -> BOOL;
    pub safe fn GetTickCount64() -> u64;
    pub safe fn GetLocalTime(time: &mut [u16; 8]);
    pub fn LoadLibraryExW(name: *const u16, reserved: usize, flags: u32) -> HANDLE;
    pub fn GetProcAddress(module: HANDLE, name: *const u8) -> *const c_void;
    pub safe fn GetStdHandle(which: u32) -> HANDLE;
    pub fn CloseHandle(handle: HANDLE) -> BOOL;
    pub safe fn WaitForSingleObject(handle: HANDLE, milliseconds: u32) -> u32;
    pub fn CreateEventW(
        security: &SecurityAttributes,
        is_manual: BOOL,
        is_set: BOOL,
        name: *const u16,
    ) -> HANDLE;
    pub fn OpenEventW(access: u32, inherits: BOOL, name: *const u16) -> HANDLE;
    pub safe fn GetSystemTimeAsFileTime(time: &mut i64);
    pub safe fn QueryPerformanceCounter(count: &mut u64) -> BOOL;

    pub fn ReadFile(
        file: HANDLE,
        buffer: *mut u8,
        length: u32,
        done: &mut u32,
        at: Option<&mut Overlapped>,
    ) -> BOOL;
    pub fn WriteFile(
        file: HANDLE,
        bytes: *const u8,
        length: u32,
        done: &mut u32,
        at: Option<&mut Overlapped>,
    ) -> BOOL;
    pub safe fn FlushFileBuffers(file: HANDLE) -> BOOL;
    pub fn LockFileEx(
        file: HANDLE,
        flags: u32,
        reserved: u32,
        low: u32,
        high: u32,
        at: &mut Overlapped,
    ) -> BOOL;
    pub fn GetFullPathNameW(
        path: *const u16,
        capacity: u32,
        out: *mut u16,
        last_name: usize,
    ) -> u32;
    pub fn GetFinalPathNameByHandleW(file: HANDLE, out: *mut u16, capacity: u32, flags: u32)
    -> u32;
    pub fn GetSystemDirectoryW(out: *mut u16, capacity: u32) -> u32;

    pub safe fn AttachConsole(process: u32) -> BOOL;
    pub safe fn GetConsoleMode(console: HANDLE, mode: &mut u32) -> BOOL;
    pub safe fn SetConsoleMode(console: HANDLE, mode: u32) -> BOOL;
    pub fn ReadConsoleW(
        console: HANDLE,
        out: *mut u16,
        capacity: u32,
        done: &mut u32,
        control: usize,
    ) -> BOOL;
    pub fn CreateFileW(
        name: *const u16,
        access: u32,
        sharing: u32,
        security: &SecurityAttributes,
        disposition: u32,
        flags: u32,
        template: HANDLE,
    ) -> HANDLE;
    pub fn WriteConsoleW(
        console: HANDLE,
        units: *const u16,
        count: u32,
        done: &mut u32,
        reserved: usize,
    ) -> BOOL;
    pub safe fn GetConsoleWindow() -> HANDLE;
    pub fn GetConsoleProcessList(ids: *mut u32, capacity: u32) -> u32;
    pub safe fn SetConsoleCtrlHandler(handler: extern "win64" fn(u32) -> BOOL, add: BOOL) -> BOOL;

    pub fn VirtualAlloc(at: usize, size: usize, kind: u32, access: u32) -> usize;
    pub fn VirtualFree(at: usize, size: usize, kind: u32) -> BOOL;
    pub fn VirtualQuery(at: usize, record: &mut [usize; 6], length: usize) -> usize;
    pub fn GlobalMemoryStatusEx(record: &mut [u64; 8]) -> BOOL;
    pub safe fn GetProcessAffinityMask(process: HANDLE, own: &mut usize, all: &mut usize) -> BOOL;

    pub fn CreateProcessW(
        program: *const u16,
        line: *mut u16,
        process_security: usize,
        thread_security: usize,
        inherits: BOOL,
        flags: u32,
        environment: *const u16,
        directory: *const u16,
        startup: &StartupInfo,
        started: &mut ProcessInformation,
    ) -> BOOL;
    pub safe fn GetStartupInfoW(startup: &mut StartupInfo);
    pub safe fn ResumeThread(thread: HANDLE) -> u32;
    pub safe fn GetExitCodeProcess(process: HANDLE, code: &mut u32) -> BOOL;
    pub fn CreateJobObjectW(security: usize, name: usize) -> HANDLE;
    pub fn SetInformationJobObject(
        job: HANDLE,
        class: u32,
        record: *const c_void,
        length: u32,
    ) -> BOOL;
    pub fn QueryInformationJobObject(
        job: HANDLE,
        class: u32,
        record: *mut c_void,
        length: u32,
        written: usize,
    ) -> BOOL;
    pub safe fn AssignProcessToJobObject(job: HANDLE, process: HANDLE) -> BOOL;
    pub safe fn TerminateJobObject(job: HANDLE, code: u32) -> BOOL;
}
