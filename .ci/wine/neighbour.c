/* Another Windows program for the command to meet. It prints one line when it is ready.
 *
 *   neighbour hold FILE   keeps FILE open, as a spreadsheet does, until its standard input ends
 *   neighbour pipe NAME   makes a named pipe, and prints what its first client writes
 */
#include <string.h>
#include <windows.h>

static void print(const char *bytes, DWORD count) {
    WriteFile(GetStdHandle(STD_OUTPUT_HANDLE), bytes, count, &count, NULL);
}

int main(int argc, char **argv) {
    if (argc != 3) return 2;
    BOOL holds = strcmp(argv[1], "hold") == 0;
    HANDLE handle = holds
        ? CreateFileA(argv[2], GENERIC_READ | GENERIC_WRITE, FILE_SHARE_READ, NULL, OPEN_EXISTING, 0, NULL)
        : CreateNamedPipeA(argv[2], PIPE_ACCESS_INBOUND, PIPE_TYPE_BYTE, 1, 0, 0, 0, NULL);
    if (handle == INVALID_HANDLE_VALUE) return 1;
    print("ready\n", 6);

    if (!holds) ConnectNamedPipe(handle, NULL);
    HANDLE source = holds ? GetStdHandle(STD_INPUT_HANDLE) : handle;
    char buffer[4096];
    DWORD count;
    while (ReadFile(source, buffer, sizeof buffer, &count, NULL) && count > 0) print(buffer, count);
    return 0;
}
