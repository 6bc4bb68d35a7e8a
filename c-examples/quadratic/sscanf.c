// `sscanf` may measure all the rest of its input before it reads one field.
#include <stdio.h>

// Sums `count` fields of two digits each.
// expect sum_fields_slow: O(n^2)
int sum_fields_slow(const char *text, int count) {
    int sum = 0, value;
    for (int i = 0; i < count; i++)
        if (sscanf(text + 2 * i, "%2d", &value) == 1)
            sum += value;
    return sum;
}

// expect sum_fields_fast: O(n)
int sum_fields_fast(const char *text, int count) {
    int sum = 0;
    for (int i = 0; i < count; i++)
        sum += 10 * (text[2 * i] - '0') + (text[2 * i + 1] - '0');
    return sum;
}
