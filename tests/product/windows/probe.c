/* A Windows program for the tests. Its first argument says what to do. */
#include <stdio.h>
#include <stdlib.h>
#include <windows.h>

static void show(const wchar_t *text) {
    static char narrow[100000];
    WideCharToMultiByte(CP_UTF8, 0, text, -1, narrow, sizeof narrow, NULL, NULL);
    printf("[%s]\n", narrow);
    fflush(stdout);
}

/* Starts the command that follows " :: " on the command line, with double quotes in place of its
   single quotes. */
static PROCESS_INFORMATION start_the_rest(DWORD flags, DWORD startup_flags) {
    STARTUPINFOW startup = {.cb = sizeof startup, .dwFlags = startup_flags, .wShowWindow = SW_HIDE};
    PROCESS_INFORMATION child;
    wchar_t *line = _wcsdup(wcsstr(GetCommandLineW(), L" :: ") + 4);
    for (wchar_t *at = line; *at; at++)
        if (*at == L'\'') *at = L'"';
    if (!CreateProcessW(NULL, line, NULL, NULL, TRUE, flags, NULL, NULL, &startup, &child)) exit(99);
    return child;
}

/* Prints all 32 bits of the exit code. */
static int wait_for(PROCESS_INFORMATION child) {
    DWORD code;
    WaitForSingleObject(child.hProcess, INFINITE);
    GetExitCodeProcess(child.hProcess, &code);
    printf("code %#lx\n", code);
    return 0;
}

static int run_the_rest(void) {
    return wait_for(start_the_rest(0, 0));
}

/* Runs the rest with strict.dll loaded into it, before its first instruction. */
static int run_strictly(void) {
    char path[MAX_PATH];
    PROCESS_INFORMATION child = start_the_rest(CREATE_SUSPENDED, 0);
    void *copy = VirtualAllocEx(child.hProcess, NULL, sizeof path, MEM_COMMIT, PAGE_READWRITE);
    GetFullPathNameA(".wine\\strict.dll", sizeof path, path, NULL);
    WriteProcessMemory(child.hProcess, copy, path, sizeof path, NULL);
    QueueUserAPC((PAPCFUNC)GetProcAddress(GetModuleHandleA("kernel32"), "LoadLibraryA"), child.hThread,
                 (ULONG_PTR)copy);
    ResumeThread(child.hThread);
    return wait_for(child);
}

static void await_file(const wchar_t *path) {
    while (GetFileAttributesW(path) == INVALID_FILE_ATTRIBUTES) Sleep(20);
}

static BOOL CALLBACK end_session(HWND window, LPARAM process) {
    DWORD owner;
    GetWindowThreadProcessId(window, &owner);
    if (owner == process && SendMessageW(window, WM_QUERYENDSESSION, 0, ENDSESSION_LOGOFF))
        SendMessageW(window, WM_ENDSESSION, TRUE, ENDSESSION_LOGOFF);
    return TRUE;
}

/* Runs the rest. Once it has made the file `sign`, tells it that the user logs off. */
static int log_off(const wchar_t *sign) {
    PROCESS_INFORMATION child = start_the_rest(0, 0);
    await_file(sign);
    while (WaitForSingleObject(child.hProcess, 100)) EnumWindows(end_session, child.dwProcessId);
    return wait_for(child);
}

/* Exits with the code that Windows gives after Ctrl-C. Wine's own handler would exit with 0. */
static BOOL WINAPI on_control_c(DWORD event) {
    ExitProcess(0xc000013a);
}

static BOOL CALLBACK show_control(HWND control, LPARAM unused) {
    wchar_t text[1000] = L"";
    SendMessageW(control, WM_GETTEXT, 1000, (LPARAM)text);
    if (*text) show(text);
    return TRUE;
}

/* Waits for a dialog, prints what it says, types `text` if there is any, and presses a button. */
static void answer(const wchar_t *title, int button, const wchar_t *text) {
    HWND dialog;
    while (!(dialog = FindWindowW(NULL, title)) || !IsWindowVisible(dialog)) Sleep(20);
    EnumChildWindows(dialog, show_control, 0);
    if (text) SendDlgItemMessageW(dialog, 100, WM_SETTEXT, 0, (LPARAM)text);
    PostMessageW(dialog, WM_COMMAND, button, 0);
    while (IsWindow(dialog)) Sleep(20);
}

int wmain(int count, wchar_t **argv) {
    const wchar_t *task = count > 1 ? argv[1] : L"";
    if (!wcscmp(task, L"arguments")) {
        for (int at = 2; at < count; at++) show(argv[at]);
    } else if (!wcscmp(task, L"line")) {
        show(wcsstr(GetCommandLineW(), L" line ") + 6);
    } else if (!wcscmp(task, L"variables")) {
        for (int at = 2; at < count; at++) show(_wgetenv(argv[at]));
    } else if (!wcscmp(task, L"exit")) {
        return wcstoul(argv[2], NULL, 0);
    } else if (!wcscmp(task, L"set")) {
        SetEnvironmentVariableW(argv[2], argv[3]);
        return run_the_rest();
    } else if (!wcscmp(task, L"hold")) {
        CreateFileW(argv[2], GENERIC_READ, FILE_SHARE_READ, NULL, OPEN_EXISTING, 0, NULL);
        return run_the_rest();
    } else if (!wcscmp(task, L"scan")) {
        /* Holds a file for four seconds, as a virus scanner may. */
        HANDLE file = CreateFileW(argv[2], GENERIC_READ, FILE_SHARE_READ, NULL, OPEN_EXISTING, 0, NULL);
        PROCESS_INFORMATION child = start_the_rest(0, 0);
        Sleep(4000);
        CloseHandle(file);
        return wait_for(child);
    } else if (!wcscmp(task, L"windowless")) {
        return wait_for(start_the_rest(CREATE_NO_WINDOW, 0));
    } else if (!wcscmp(task, L"hidden")) {
        return wait_for(start_the_rest(CREATE_NEW_CONSOLE, STARTF_USESHOWWINDOW));
    } else if (!wcscmp(task, L"detach")) {
        start_the_rest(DETACHED_PROCESS, 0);
        if (count > 3 && !wcscmp(argv[2], L"stay")) Sleep(INFINITE);
    } else if (!wcscmp(task, L"strict")) {
        return run_strictly();
    } else if (!wcscmp(task, L"logoff")) {
        return log_off(argv[2]);
    } else if (!wcscmp(task, L"console")) {
        show(GetConsoleWindow() ? L"a window" : L"no window");
    } else if (!wcscmp(task, L"run")) {
        return run_the_rest();
    } else if (!wcscmp(task, L"wait")) {
        SetConsoleCtrlHandler(on_control_c, TRUE);
        /* Makes a file, and waits until it is gone. */
        CloseHandle(CreateFileW(argv[2], GENERIC_WRITE, 0, NULL, CREATE_NEW, 0, NULL));
        while (GetFileAttributesW(argv[2]) != INVALID_FILE_ATTRIBUTES) Sleep(20);
    } else if (!wcscmp(task, L"answer")) {
        answer(argv[2], _wtoi(argv[3]), argv[4]);
    } else {
        return 98;
    }
    return 0;
}
