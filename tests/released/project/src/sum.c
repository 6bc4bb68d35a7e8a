#include "row.h"

/* boundc: O(n), at most max(0, n) + 1 steps */
int sum_row(int n) {
    return row(n);
}

/* boundc: O(1), at most 4 steps */
int fixed(void) {
    int sum = 0;
    for (int i = 0; i < WIDTH; i++)
        sum ^= i;
    return sum;
}

/* boundc-limit: O(n^2) */
/* boundc: O(rows*cols), at most 6*max(0, rows)*max(0, cols) + max(0, rows) steps */
int grid(int rows, int cols) {
    int sum = 0;
    for (int r = 0; r < rows; r++)
        for (int c = 0; c < cols; c++)
            sum ^= row(WIDTH);
    return sum;
}
