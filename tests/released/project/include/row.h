/* boundc: O(n), at most max(0, n) steps */
static inline int row(int n) {
    int sum = 0;
    for (int i = 0; i < n; i++)
        sum ^= i;
    return sum;
}
