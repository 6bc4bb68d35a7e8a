int take(char *buffer, int count);

/* boundc: O(count), at most 2*max(0, count) + 1 steps; assumes trusted */
int scan(char *buffer, int count) {
    int sum = 0;
    for (int left = take(buffer, count); left > 0; left--)
        sum ^= left;
    return sum;
}
