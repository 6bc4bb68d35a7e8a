#include "cart.h"

#include <string.h>

const struct item *item_at(const struct item *cart, int index) {
    for (; index > 0; index--)
        cart = cart->next;
    return cart;
}

int total_price(const struct item *cart) {
    int total = 0;
    for (; cart; cart = cart->next)
        total += cart->price;
    return total;
}

int count_spaces(const char *name) {
    int spaces = 0;
    for (size_t i = 0; i < strlen(name); i++)
        spaces += name[i] == ' ';
    return spaces;
}
