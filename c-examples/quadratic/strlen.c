// `strlen` in a loop's condition walks the whole string in every round.
#include <string.h>

// expect count_spaces_slow: O(n^2)
size_t count_spaces_slow(const char *text) {
    size_t spaces = 0;
    for (size_t i = 0; i < strlen(text); i++)
        spaces += text[i] == ' ';
    return spaces;
}

// expect count_spaces_fast: O(n)
size_t count_spaces_fast(const char *text) {
    size_t spaces = 0, length = strlen(text);
    for (size_t i = 0; i < length; i++)
        spaces += text[i] == ' ';
    return spaces;
}
