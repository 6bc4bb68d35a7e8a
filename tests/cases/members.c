/* Loops whose limit a callee changes, though it is too large to trace. */
#include <string.h>
struct plain { int count, visits; };
struct kept { int count, visits; };
struct cleared { int count, visits; };
struct shown { int count, visits; };
struct hooked { int count, visits; };
void show(void *);
int nondet(void);

// Thirteen functions that call each other in a circle, of which the last does the work.
#define PASS(name, type, from, to) static void name##to(type *); static void name##from(type *p) { name##to(p); }
#define CIRCLE(name, type, work) \
    PASS(name, type, 0, 1) PASS(name, type, 1, 2) PASS(name, type, 2, 3) PASS(name, type, 3, 4) \
    PASS(name, type, 4, 5) PASS(name, type, 5, 6) PASS(name, type, 6, 7) PASS(name, type, 7, 8) \
    PASS(name, type, 8, 9) PASS(name, type, 9, 10) PASS(name, type, 10, 11) PASS(name, type, 11, 12) \
    static void name##12(type *p) { work; if (nondet()) name##0(p); }

CIRCLE(grow, struct plain, p->count++)
// expect same_member: own none
void same_member(struct plain *p) { for (int i = 0; i < p->count; i++) grow0(p); }

CIRCLE(increment, int, ++*p)
// expect member_by_address: own none
void member_by_address(struct plain *p) { for (int i = 0; i < p->count; i++) increment0(&p->count); }

struct cursor { int *at; };
CIRCLE(advance, struct cursor, ++*p->at)
// expect member_by_stored_address: own none
void member_by_stored_address(struct kept *p) { struct cursor c = {&p->count}; for (int i = 0; i < p->count; i++) advance0(&c); }

CIRCLE(fill, void, memset(p, 1, 4))
// expect whole_struct: own none
void whole_struct(struct cleared *p) { for (int i = 0; i < p->count; i++) fill0(p); }

CIRCLE(hand_over, void, show(p))
// expect unseen_code: own none
void unseen_code(struct shown *p) { for (int i = 0; i < p->count; i++) hand_over0(p); }
// expect unseen_code_by_array: own none
void unseen_code_by_array(struct shown *p) { void *all[] = {p}; for (int i = 0; i < p->count; i++) hand_over0(all); }

struct context { struct hooked *list; void (*step)(struct context *); };
static void add_one(struct context *c) { c->list->count++; }
void install(struct context *c) { c->step = add_one; }
CIRCLE(call_back, struct context, p->step(p))
// expect stored_callback: own none
void stored_callback(struct context *c) { struct hooked *list = c->list; for (int i = 0; i < list->count; i++) call_back0(c); }
