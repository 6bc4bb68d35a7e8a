/* Functions that hand their variable arguments on to the vprintf family. */
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

static void log_list(const char *format, va_list values) { vfprintf(stderr, format, values); }
// expect note: O(n)
void note(const char *format, ...) { va_list values; va_start(values, format); log_list(format, values); va_end(values); }
// expect note_number: O(1)
void note_number(int n) { note("%d", n); }
// expect note_each_suffix: O(n^2)
void note_each_suffix(const char *text) { for (const char *p = text; *p; p++) note("%s", p); }
// expect note_repeatedly: O(n^2)
void note_repeatedly(const char *name, int n) { while (n-- > 0) note("%d: %s", n, name); }
// expect note_briefly: O(n)
void note_briefly(const char *name, int n) { while (n-- > 0) note("%.8s", name); }

static int measure_and_print(char *to, const char *format, ...) {
    va_list values, copy;
    va_start(values, format);
    va_copy(copy, values);
    int size = vsnprintf(NULL, 0, format, copy);
    return vsnprintf(to, size + 1, format, values);
}
// expect print_padded: O(n)
void print_padded(char *to, int width) { measure_and_print(to, "%*d", width, 1); }

static void lengthen_and_print(char *text, const char *format, ...) {
    va_list values;
    va_start(values, format);
    text[0] = 'x';
    vprintf(format, values);
}
// expect print_changed_string: none
void print_changed_string(char *text) { lengthen_and_print(text, "%s", text); }
// expect count_into_limit: none
void count_into_limit(int n) { for (int i = 0; i < n; i++) note("%*d%n", i + 2, 0, &n); }
