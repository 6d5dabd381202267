/* A DLL that makes Wine as strict as Windows, and reports what Wine ignores. `probe strict` loads it
   into a program, where it replaces some of that program's imports. The variable FAULT chooses:
     rename   no directory can be renamed, as if a scanner had a file in it open
     elevate  programs need administrator rights, and the user grants them
     decline  the same, but the user declines */
#include <stdio.h>
#include <string.h>
#include <windows.h>
#include <sddl.h>
#include <winternl.h>

enum { NEEDS_ELEVATION = 740 };

static int has_fault(const char *fault) {
    const char *chosen = getenv("FAULT");
    return chosen && !strcmp(chosen, fault);
}

static void report(const char *what, const char *detail) {
    printf("%s%s\n", what, detail);
    fflush(stdout);
}

static NTSTATUS NTAPI set_information(HANDLE file, PIO_STATUS_BLOCK status, PVOID record, ULONG length,
                                      FILE_INFORMATION_CLASS class) {
    BY_HANDLE_FILE_INFORMATION found;
    if (class == FileRenameInformation && has_fault("rename") && GetFileInformationByHandle(file, &found)) {
        if (found.dwFileAttributes & FILE_ATTRIBUTE_DIRECTORY) return 0xc0000022; /* access denied */
        report("renamed a file", "");
    }
    return NtSetInformationFile(file, status, record, length, class);
}

static NTSTATUS NTAPI create_file(PHANDLE handle, ACCESS_MASK access, POBJECT_ATTRIBUTES object,
                                  PIO_STATUS_BLOCK status, PLARGE_INTEGER size, ULONG attributes, ULONG sharing,
                                  ULONG disposition, ULONG options, PVOID extended, ULONG extended_length) {
    char *text;
    if (object->SecurityDescriptor && has_fault("none") &&
        ConvertSecurityDescriptorToStringSecurityDescriptorA(object->SecurityDescriptor, 1,
                                                             DACL_SECURITY_INFORMATION, &text, NULL))
        report("", text);
    return NtCreateFile(handle, access, object, status, size, attributes, sharing, disposition, options,
                        extended, extended_length);
}

static BOOL WINAPI create_process(LPCWSTR program, LPWSTR line, LPSECURITY_ATTRIBUTES process,
                                  LPSECURITY_ATTRIBUTES thread, BOOL inherits, DWORD flags, LPVOID variables,
                                  LPCWSTR directory, LPSTARTUPINFOW startup, LPPROCESS_INFORMATION child) {
    if (has_fault("elevate") || has_fault("decline")) return SetLastError(NEEDS_ELEVATION), FALSE;
    return CreateProcessW(program, line, process, thread, inherits, flags, variables, directory, startup, child);
}

static BOOL WINAPI shell_execute(SHELLEXECUTEINFOW *request) {
    if (request->cbSize != sizeof *request || wcscmp(request->lpVerb, L"runas")) return FALSE;
    report("asked for rights", "");
    if (has_fault("decline")) return SetLastError(ERROR_CANCELLED), FALSE;
    request->lpVerb = L"open";
    return ShellExecuteExW(request);
}

static FARPROC WINAPI get_function(HMODULE module, LPCSTR name) {
    return strcmp(name, "ShellExecuteExW") ? GetProcAddress(module, name) : (FARPROC)shell_execute;
}

static void replace_import(const char *name, void *replacement) {
    char *base = (char *)GetModuleHandleW(NULL);
    IMAGE_NT_HEADERS *headers = (void *)(base + ((IMAGE_DOS_HEADER *)base)->e_lfanew);
    IMAGE_DATA_DIRECTORY imports = headers->OptionalHeader.DataDirectory[IMAGE_DIRECTORY_ENTRY_IMPORT];
    for (IMAGE_IMPORT_DESCRIPTOR *dll = (void *)(base + imports.VirtualAddress); dll->Name; dll++) {
        ULONG_PTR *names = (void *)(base + dll->OriginalFirstThunk);
        for (void **slot = (void *)(base + dll->FirstThunk); *names; names++, slot++) {
            DWORD protection;
            if (strcmp(((IMAGE_IMPORT_BY_NAME *)(base + *names))->Name, name)) continue;
            VirtualProtect(slot, sizeof *slot, PAGE_READWRITE, &protection);
            *slot = replacement;
        }
    }
}

BOOL WINAPI DllMain(HINSTANCE module, DWORD reason, LPVOID unused) {
    if (reason == DLL_PROCESS_ATTACH) {
        replace_import("NtSetInformationFile", set_information);
        replace_import("NtCreateFile", create_file);
        replace_import("CreateProcessW", create_process);
        replace_import("GetProcAddress", get_function);
    }
    return TRUE;
}
