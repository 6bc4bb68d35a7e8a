#include <stddef.h>

struct item {
    struct item *next;
    char *name;
    int price;
};

const struct item *item_at(const struct item *cart, int index);
int total_price(const struct item *cart);
int count_spaces(const char *name);
