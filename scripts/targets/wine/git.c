// A git.exe for Wine that runs Linux's git, by way of git.sh. Wine can start a Linux program, but can neither wait for
// it nor share a pipe with it, so the arguments, the streams and the exit status travel in temporary files.

#include <fcntl.h>
#include <io.h>
#include <stdio.h>
#include <windows.h>

static char base[MAX_PATH];

static const char *path_of(const char *extension) {
    static char path[MAX_PATH + 16];
    snprintf(path, sizeof path, "%s.%s", base, extension);
    return path;
}

static void copy(FILE *from, FILE *to) {
    char buffer[1 << 16];
    for (size_t count; (count = fread(buffer, 1, sizeof buffer, from));) fwrite(buffer, 1, count, to);
    fclose(from);
    fclose(to);
}

// Writes a word as UTF-8, with its closing NUL.
static void write_word(FILE *file, const wchar_t *word) {
    static char bytes[1 << 17];
    fwrite(bytes, 1, WideCharToMultiByte(CP_UTF8, 0, word, -1, bytes, sizeof bytes, NULL, NULL), file);
}

int wmain(int count, wchar_t **arguments, wchar_t **environment) {
    for (int stream = 0; stream < 3; stream++) _setmode(stream, _O_BINARY);
    snprintf(base, sizeof base, "%s\\git-%lu-%llu", getenv("PI_GIT_FOLDER"), GetCurrentProcessId(), GetTickCount64());

    FILE *command = fopen(path_of("command"), "wb");
    for (; *environment; environment++) {
        if (!wcsncmp(*environment, L"GIT_", 4) || !wcsncmp(*environment, L"XDG_", 4) || !wcsncmp(*environment, L"HOME=", 5))
            write_word(command, *environment);
    }
    write_word(command, L"git");
    for (int index = 1; index < count; index++) write_word(command, arguments[index]);
    fclose(command);
    copy(stdin, fopen(path_of("stdin"), "wb"));

    char line[3 * MAX_PATH];
    snprintf(line, sizeof line, "\"%s\" \"%s\"", getenv("PI_GIT_SCRIPT"), base);
    STARTUPINFOA startup = {.cb = sizeof startup};
    PROCESS_INFORMATION process;
    if (!CreateProcessA(NULL, line, NULL, NULL, FALSE, 0, NULL, NULL, &startup, &process)) return 127;

    FILE *finished;
    while (!(finished = fopen(path_of("status"), "r"))) Sleep(2);
    int status = 127;
    fscanf(finished, "%d", &status);
    copy(fopen(path_of("stdout"), "rb"), stdout);
    copy(fopen(path_of("stderr"), "rb"), stderr);
    return status;
}
