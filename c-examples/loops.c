// Counting loops. Each `expect` line is checked by the tests.

// expect sum: O(n)
long sum(const int *values, int n) {
    long total = 0;
    for (int i = 0; i < n; i++)
        total += values[i];
    return total;
}

// A bound follows the distance between two values, not their size.
// expect fill: O(n)
void fill(int *values, int from, int to) {
    for (int i = from; i < to; i++)
        values[i] = 0;
}

// So this call costs the same wherever `at` lies.
// expect fill_four: O(1)
void fill_four(int *values, int at) {
    fill(values, at, at + 4);
}

// expect brighten: O(n^2)
void brighten(unsigned char *pixels, int rows, int cols) {
    for (int row = 0; row < rows; row++)
        for (int col = 0; col < cols; col++)
            pixels[row * cols + col] |= 0x80;
}

// expect find: O(log n)
int find(const int *sorted, int n, int wanted) {
    int low = 0, high = n;
    while (low < high) {
        int middle = low + (high - low) / 2;
        if (sorted[middle] < wanted)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}
