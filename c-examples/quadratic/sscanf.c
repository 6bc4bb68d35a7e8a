// `sscanf` may measure all the rest of its input before it reads one field.
#include <stdio.h>

// Sums the numbers in a text such as "a=12 b=7".
// expect sum_values_slow: O(n^2)
int sum_values_slow(const char *text) {
    int sum = 0, value;
    for (; *text; text++)
        if (*text == '=' && sscanf(text, "=%d", &value) == 1)
            sum += value;
    return sum;
}

// expect sum_values_fast: O(n)
int sum_values_fast(const char *text) {
    int sum = 0;
    while (*text) {
        if (*text++ != '=')
            continue;
        int value = 0;
        for (; *text >= '0' && *text <= '9'; text++)
            value = 10 * value + (*text - '0');
        sum += value;
    }
    return sum;
}
