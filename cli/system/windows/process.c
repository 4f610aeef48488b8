/* process.h on Windows. */
#include "system/process.h"

#include "tables/base/text.h"
#include "tables/system/windows/wide.h"

#include <fcntl.h>
#include <io.h>
#include <stdio.h>
#include <stdlib.h>

int main(int count, char **arguments);

/* Linking with -municode starts the program here. */
int wmain(int count, wchar_t **wide_arguments) {
    char **arguments = calloc((size_t)count + 1, sizeof *arguments);
    for (int at = 0; at < count; at++)
        if (!arguments || !(arguments[at] = narrow(wide_arguments[at]))) {
            fputs("nearpair: out of memory\n", stderr);
            exit(EXIT_FAILURE);
        }
    _setmode(_fileno(stderr), _O_BINARY); /* its lines then end as all the others do */
    exit(main(count, arguments));
}

/* Here the standard streams are no fixed numbers. */
void reserve_standard_files(void) {}

static void (*ending_handler)(int cause);

static BOOL WINAPI on_console_event(DWORD event) {
    ending_handler((int)event + 1);
    if (event != CTRL_C_EVENT && event != CTRL_BREAK_EVENT)
        Sleep(INFINITE); /* to return would end the process before it has cleaned up */
    return TRUE;
}

void catch_endings(void (*handler)(int cause)) {
    ending_handler = handler;
    SetConsoleCtrlHandler(on_console_event, TRUE);
}

/* This status makes cmd.exe offer to stop its script. */
void end_uncaught(int cause) {
    (void)cause;
    ExitProcess(STATUS_CONTROL_C_EXIT);
}

char *copy_setting(const char *name) {
    wide_text wide_name, value;
    DWORD size = widen(name, wide_name) ? GetEnvironmentVariableW(wide_name, value, WIDE_ROOM) : 0;
    return size > 0 && size < WIDE_ROOM ? narrow(value) : NULL;
}

void load_character_widths(void) {}

/* Windows has no wcwidth. These are the blocks of combining accents and invisible marks, and those
 * of East Asian scripts and emoji. */
size_t character_width(uint32_t character) {
    static const struct {
        uint32_t first, last, width;
    } blocks[] = {
        {0x0300, 0x036F, 0},   {0x1100, 0x115F, 2},  {0x1160, 0x11FF, 0},   {0x1AB0, 0x1AFF, 0},
        {0x1DC0, 0x1DFF, 0},   {0x200B, 0x200F, 0},  {0x20D0, 0x20FF, 0},   {0x2E80, 0x303E, 2},
        {0x3041, 0x3098, 2},   {0x3099, 0x309A, 0},  {0x309B, 0xA4CF, 2},   {0xAC00, 0xD7A3, 2},
        {0xF900, 0xFAFF, 2},   {0xFE00, 0xFE0F, 0},  {0xFE20, 0xFE2F, 0},   {0xFE30, 0xFE6F, 2},
        {0xFF01, 0xFF60, 2},   {0xFFE0, 0xFFE6, 2},  {0x1F300, 0x1F64F, 2}, {0x1F680, 0x1F6FF, 2},
        {0x1F900, 0x1FAFF, 2}, {0x20000, 0x3FFFD, 2}};
    for (size_t at = 0; at < COUNT_OF(blocks) && character >= blocks[at].first; at++)
        if (character <= blocks[at].last)
            return blocks[at].width;
    return 1;
}
