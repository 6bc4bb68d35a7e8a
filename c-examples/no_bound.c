// Functions without a bound, and what boundc says about them.

// Nobody knows whether this always ends.
// expect collatz: unknown
int collatz(long n) {
    int steps = 0;
    for (; n > 1; steps++)
        n = n % 2 ? 3 * n + 1 : n / 2;
    return steps;
}

// Its own loop is linear, and that much is reported.
// expect collatz_total: unknown
long collatz_total(int limit) {
    long total = 0;
    for (int n = 1; n < limit; n++)
        total += collatz(n);
    return total;
}

// A step of zero never arrives. The report gives such an input.
// expect count_steps: nonterminating
int count_steps(int distance, int step) {
    int odd = 0;
    for (; distance > 0; distance -= step)
        odd = !odd;
    return odd;
}
