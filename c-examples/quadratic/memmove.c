// Closing each gap with `memmove` moves the whole tail every time.
#include <string.h>

// expect drop_zeros_slow: O(n^2)
int drop_zeros_slow(int *values, int n) {
    for (int i = 0; i < n;) {
        if (values[i] == 0)
            memmove(values + i, values + i + 1, (--n - i) * sizeof *values);
        else
            i++;
    }
    return n;
}

// expect drop_zeros_fast: O(n)
int drop_zeros_fast(int *values, int n) {
    int kept = 0;
    for (int i = 0; i < n; i++)
        if (values[i] != 0)
            values[kept++] = values[i];
    return kept;
}
