/* Addresses that a helper moves as part of a struct, a union or a vector, or into a global. */
#include <stdarg.h>
#include <string.h>
#define T ((void)0)
#define COUNT(n) for (int i = 0; i < (n); i++) T
#define HELPER __attribute__((noinline))
union payload { long number; int *cell; };
struct value { int tag; union payload u; };

HELPER struct value get(struct value *v) { return *v; }
// run tagged_result: 1001
void tagged_result(void) { int n = 1; struct value v; v.tag = 1; v.u.cell = &n; *get(&v).u.cell = 1000; COUNT(n); }

HELPER union payload payload_of(struct value *v) { return v->u; }
// run union_result: 1001
void union_result(void) { int n = 1; struct value v; v.u.cell = &n; *payload_of(&v).cell = 1000; COUNT(n); }

HELPER void assign(struct value v) { *v.u.cell = 1000; }
HELPER void assign_at(struct value *v) { assign(*v); }
// run tagged_argument: 1002
void tagged_argument(void) { int n = 1; struct value v; v.tag = 1; v.u.cell = &n; assign_at(&v); COUNT(n); }

HELPER void put(struct value *to, struct value v) { *to = v; }
HELPER void copy(struct value *to, struct value *from) { put(to, *from); }
// run tagged_copy: 1002
void tagged_copy(void) { int n = 1, m = 1; struct value a, b; a.tag = 1; a.u.cell = &n; b.u.cell = &m; copy(&b, &a); *b.u.cell = 1000; COUNT(n); }

HELPER void swap(struct value *a, struct value *b) { union payload t = a->u; a->u = b->u; b->u = t; }
// run union_swap: 1001
void union_swap(void) { int n = 1, m = 1; struct value a, b; a.u.cell = &n; b.u.cell = &m; swap(&a, &b); *b.u.cell = 1000; COUNT(n); }

struct box { int *cell; };
HELPER void by_word(struct box *to, struct box *from) { long w; memcpy(&w, &from->cell, 8); memcpy(&to->cell, &w, 8); }
// run word_copy: 1001
void word_copy(void) { int n = 1, m = 1; struct box a = {&n}, b = {&m}; by_word(&b, &a); *b.cell = 1000; COUNT(n); }

// run stored_by_value: 1001
void stored_by_value(void) { int n = 1, m = 1; struct value a, b; a.tag = 1; a.u.cell = &n; b.u.cell = &m; put(&b, a); *b.u.cell = 1000; COUNT(n); }

struct two { int *a, *b; };
volatile int sink;
HELPER void flip(struct two *s) { int *t = s->a; s->a = s->b; s->b = t; }
// run flipped: 1001; flags -O2
void flipped(void) {
    int n = 1, m = 1;
    struct two s = {&m, &n};
    flip(&s); n = 1; *s.a = 1000;
#pragma nounroll
    for (int i = 0; i < n; i++) sink = 1;
}

int total;
static struct box settings;
static const struct box defaults = {&total};
void reset(void) { settings = defaults; }
// run via_copy: 1000
void via_copy(void) { total = 1; *settings.cell = 1000; COUNT(total); }

static int *slot;
static void set_slot(int *p) { slot = p; }
void prepare(void) { set_slot(&total); }
// run via_setter: 1000
void via_setter(void) { total = 1; *slot = 1000; COUNT(total); }

static int *kept;
static void keep(int k, ...) { va_list rest; va_start(rest, k); kept = va_arg(rest, int *); va_end(rest); }
// run kept_variable_argument: 1001
void kept_variable_argument(int *n) { keep(0, n); *n = 1; *kept = 1000; COUNT(*n); }
