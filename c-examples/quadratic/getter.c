// A getter that looks like indexing, but walks the list from its head.

struct item {
    struct item *next;
    int price;
};

// expect item_at: O(n)
const struct item *item_at(const struct item *list, int index) {
    for (; index > 0; index--)
        list = list->next;
    return list;
}

// expect total_price_slow: O(n^2)
int total_price_slow(const struct item *list, int count) {
    int total = 0;
    for (int i = 0; i < count; i++)
        total += item_at(list, i)->price;
    return total;
}

// expect total_price_fast: O(n)
int total_price_fast(const struct item *list, int count) {
    int total = 0;
    for (int i = 0; i < count; i++, list = list->next)
        total += list->price;
    return total;
}
