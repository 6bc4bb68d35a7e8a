// Recursion, from a single descent to a branching one.

// expect factorial: O(n)
double factorial(int n) {
    return n <= 1 ? 1 : n * factorial(n - 1);
}

// expect merge: O(n)
void merge(int *values, int *spare, int low, int middle, int high) {
    int left = low, right = middle;
    for (int i = low; i < high; i++) {
        int from_left = right >= high || (left < middle && values[left] <= values[right]);
        spare[i] = values[from_left ? left++ : right++];
    }
    for (int i = low; i < high; i++)
        values[i] = spare[i];
}

// expect merge_sort: O(n log n)
void merge_sort(int *values, int *spare, int low, int high) {
    if (high - low < 2)
        return;
    int middle = low + (high - low) / 2;
    merge_sort(values, spare, low, middle);
    merge_sort(values, spare, middle, high);
    merge(values, spare, low, middle, high);
}

// expect fibonacci: O(EXP)
long fibonacci(int n) {
    return n < 2 ? n : fibonacci(n - 1) + fibonacci(n - 2);
}
