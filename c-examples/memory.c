// Loops that run over fields, strings and lists.
#include <stddef.h>

struct vector {
    size_t len;
    const double *items;
};

// The bound is in `v->len`.
// expect total: O(n)
double total(const struct vector *v) {
    double sum = 0;
    for (size_t i = 0; i < v->len; i++)
        sum += v->items[i];
    return sum;
}

// The bound is in `strlen(text)`.
// expect count_lines: O(n)
int count_lines(const char *text) {
    int lines = 0;
    for (; *text; text++)
        lines += *text == '\n';
    return lines;
}

struct node {
    struct node *next;
    int key;
};

// A list could be a ring, so this bound comes with an assumption.
// expect lookup: O(n) assuming acyclic
struct node *lookup(struct node *list, int key) {
    while (list && list->key != key)
        list = list->next;
    return list;
}
