// Textbook algorithms, whose class is not the depth of their loops.

// expect insertion_sort: O(n^2)
void insertion_sort(int *values, int n) {
    for (int i = 1; i < n; i++) {
        int value = values[i], j = i;
        for (; j > 0 && values[j - 1] > value; j--)
            values[j] = values[j - 1];
        values[j] = value;
    }
}

// Two nested loops, but each element is popped at most once.
// expect next_greater: O(n)
void next_greater(const int *values, int *next, int *stack, int n) {
    int height = 0;
    for (int i = 0; i < n; i++) {
        while (height > 0 && values[stack[height - 1]] < values[i])
            next[stack[--height]] = i;
        stack[height++] = i;
    }
}

// expect is_prime: O(n^0.5)
int is_prime(long n) {
    for (long divisor = 2; divisor * divisor <= n; divisor++)
        if (n % divisor == 0)
            return 0;
    return n > 1;
}

// expect power: O(log n)
double power(double base, unsigned exponent) {
    double result = 1;
    for (; exponent > 0; exponent >>= 1) {
        if (exponent & 1)
            result *= base;
        base *= base;
    }
    return result;
}

// No quantity falls from the start: first the speed does, and only then the height.
// expect flight_time: O(n)
long flight_time(long height, long speed) {
    long ticks = 0;
    for (; height > 0; ticks++) {
        height += speed;
        speed--;
    }
    return ticks;
}
