// A loop may take more arguments than the function has, if it reads another list too.
#include <stdarg.h>

static int in_turn(int first, ...) {
    struct { va_list even, odd; } lists;
    va_start(lists.even, first);
    va_copy(lists.odd, lists.even);
    int n = 0;
    while (n & 1 ? va_arg(lists.odd, int) : va_arg(lists.even, int)) n++;
    return n;
}
#define TEN 1, 1, 1, 1, 1, 1, 1, 1, 1, 1
// run two_lists: 20 with unused=0
int two_lists(void) { return in_turn(0, TEN, 0); }

struct context { va_list arguments; };
static int borrowed(struct context *given) {
    struct context own = *given;
    va_list list;
    va_copy(list, own.arguments);
    int n = 0;
    while (va_arg(list, int)) n++;
    return n;
}
static int lender(int first, ...) { struct context context; va_start(context.arguments, first); return borrowed(&context); }
// run foreign_list: 70 with unused=0
int foreign_list(void) { return lender(0, TEN, TEN, TEN, TEN, TEN, TEN, TEN, 0); }

static void take(va_list *to, va_list from) { va_copy(*to, from); }
int chosen(va_list from, int c) { va_list a, b; int n = 0; take(c ? &a : &b, from); while (va_arg(a, int)) n++; va_end(a); return n; }
// run chosen_list: 10 with c=1
int chosen_list(int c, ...) { va_list all; va_start(all, c); int n = chosen(all, 1); va_end(all); return n; }

int vprintf(const char *, va_list);
static void print_either(int is_first, int (*print)(const char *, va_list), const char *f, va_list a, const char *g, va_list b) {
    if (is_first) vprintf(f, a); else print(g, b);
}
static void print_other(va_list b, const char *f, ...) { va_list a; va_start(a, f); print_either(0, vprintf, f, a, "%100000d", b); va_end(a); }
static void start_printing(int x, ...) { va_list b; va_start(b, x); print_other(b, "x"); va_end(b); }
// run another_format: 100000; strict
void another_format(void) { start_printing(0, 1); }

#ifdef __x86_64__
// run rewound_by_member: 1000 with count(...)=1
void rewound_by_member(const char *s, ...) {
    va_list values;
    va_start(values, s);
    unsigned first = values->gp_offset;
    while (va_arg(values, int) != *s++) values->gp_offset = first;
    va_end(values);
}
#endif
static void take_by_members(va_list from) {
    va_list own;
    own->gp_offset = from->gp_offset, own->fp_offset = from->fp_offset;
    own->overflow_arg_area = from->overflow_arg_area, own->reg_save_area = from->reg_save_area;
    while (va_arg(own, int)) {}
}
static void start_for_members(int first, ...) { va_list all; va_start(all, first); take_by_members(all); va_end(all); }
// run copied_by_members: 12
void copied_by_members(void) { start_for_members(0, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 0); }
