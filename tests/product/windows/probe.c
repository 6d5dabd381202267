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

/* Runs the command that follows " :: " on the command line, with double quotes in place of its
   single quotes. Prints all 32 bits of its exit code. */
static int run_the_rest(void) {
    STARTUPINFOW startup = {.cb = sizeof startup};
    PROCESS_INFORMATION child;
    DWORD code;
    wchar_t *line = _wcsdup(wcsstr(GetCommandLineW(), L" :: ") + 4);
    for (wchar_t *at = line; *at; at++)
        if (*at == L'\'') *at = L'"';
    if (!CreateProcessW(NULL, line, NULL, NULL, TRUE, 0, NULL, NULL, &startup, &child)) return 99;
    WaitForSingleObject(child.hProcess, INFINITE);
    GetExitCodeProcess(child.hProcess, &code);
    printf("code %#lx\n", code);
    return 0;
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
