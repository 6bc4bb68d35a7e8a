// Loops that look like the probe of a hash table, and come to a slot more often.

// run slot_by_two_indices: 3660 with size=61
void slot_by_two_indices(char (*seen)[61], const unsigned char *steps, unsigned size) {
    for (unsigned i = 0, next; next = (i + *steps++) % size, seen[i][next]; i = next) {}
}

// run step_that_grows_on_the_left: 126 with mask=63
void step_that_grows_on_the_left(const char *slots, unsigned mask) {
    for (unsigned i = 0, step = 0; slots[i]; i = (i + step) & mask) step = 1 + step;
}

// run test_of_a_bit_count: 1023 with mask=7
void test_of_a_bit_count(const char *slots, unsigned mask) {
    for (unsigned i = 0; slots[i & mask] && __builtin_popcount(i) < 10; i++) {}
}
