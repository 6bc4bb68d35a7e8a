// `strcat` looks for the end of what is already there, which grows with every call.
#include <string.h>

// expect rule_slow: O(n^2)
void rule_slow(char *line, int width) {
    for (int i = 0; i < width; i++)
        strcat(line, "-=");
}

// expect rule_fast: O(n)
void rule_fast(char *line, int width) {
    char *end = line + strlen(line);
    for (int i = 0; i < width; i++, end += 2)
        memcpy(end, "-=", 3);
}
