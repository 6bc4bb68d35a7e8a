// In each function a write sets the limit of the last loop to 1000, by a way that the code shows.
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#define COUNT_TO(limit) for (int i = 0; i < (limit); i++) {}
void note(void *);
void run(void (*)(void));

struct message { int n, kind; union { long number; unsigned char raw[8]; } body; };
// run in_small_union: 1025
void in_small_union(struct message *outer) { struct message *inner = (struct message *)outer->body.raw; inner->n = 1; outer->body.raw[1] = 4; COUNT_TO(inner->n) }
// run in_small_union_of_caller: 1025; strict
void in_small_union_of_caller(struct message *outer, struct message *inner) { inner->n = 1; outer->body.raw[1] = 4; COUNT_TO(inner->n) }

struct name { char text[4]; };
union { struct name header; char space[2000]; } entry;
// run first_and_last_member: 1000 with strlen(entry.space)=1000, strlen(entry.header.text)=1000, strlen(&entry)=1000
void first_and_last_member(void) { for (int i = 0; entry.header.text[i]; i++) {} }

struct part { int n, rest[7]; };
struct whole { long key; struct part part; };
// run nested_struct_among_many: 1000 with big->n=1000
void nested_struct_among_many(int k, struct part *big) {
    struct whole a, b, c, d, e, f, g, h, j, l, m, n, o, p, q, r, s;
    struct whole *all[] = {&a, &b, &c, &d, &e, &f, &g, &h, &j, &l, &m, &n, &o, &p, &q, &r, &s};
    s.part.n = 1;
    all[k]->part = *big;
    COUNT_TO(s.part.n)
}

struct owner { int *limit, slots[4], last; };
static void raise_limit(int *slots) { note(slots); *((struct owner *)((char *)slots - offsetof(struct owner, slots)))->limit = 1000; }
// run behind_an_array_that_is_handed_over: 1000
void behind_an_array_that_is_handed_over(struct owner *o, int *n) { *n = 1; o->limit = n; raise_limit(o->slots); COUNT_TO(*n) }

struct pair { int first, n; } left, right;
int *chosen;
void choose(int c) { chosen = &(c ? &left : &right)->n; }
// run member_of_a_choice: 1000
void member_of_a_choice(void) { left.n = 1; *chosen = 1000; COUNT_TO(left.n) }

int flagged;
uintptr_t tagged;
void tag(void) { tagged = (uintptr_t)&flagged | 1; }
// run tagged_address: 1000
void tagged_address(void) { flagged = 1; *(int *)(tagged & ~(uintptr_t)1) = 1000; COUNT_TO(flagged) }

static long same(long x) { return x; }
// run integer_that_comes_back: 1000
void integer_that_comes_back(int *n) { *n = 1; *(int *)same((long)n) = 1000; COUNT_TO(*n) }

static int *limit_of(int k, ...) { va_list list; va_start(list, k); struct owner *o = va_arg(list, struct owner *); va_end(list); return o->limit; }
// run member_of_variable_argument: 1000
void member_of_variable_argument(int *n) { struct owner o = {n}; int *p = limit_of(0, &o); *n = 1; *p = 1000; COUNT_TO(*n) }

static void assign(int k, ...) { va_list list; va_start(list, k); int **slot = va_arg(list, int **); *slot = va_arg(list, int *); va_end(list); }
// run between_variable_arguments: 1000
void between_variable_arguments(int *n) { int *p; assign(0, &p, n); *n = 1; *p = 1000; COUNT_TO(*n) }

static uintptr_t address;
static void write_address(void) { *(int *)address = 1000; }
// run integer_for_a_callback: 1000
void integer_for_a_callback(int *n) { *n = 1; address = (uintptr_t)n; run(write_address); COUNT_TO(*n) }

static int *target;
static void write_target(void) { *target = 1000; }
// run loaded_pointer_for_a_callback: 1000
void loaded_pointer_for_a_callback(struct pair **p) { (*p)->n = 1; target = &(*p)->n; run(write_target); COUNT_TO((*p)->n) }

// run between_operands_of_assembly: 1000
void between_operands_of_assembly(int *n) { int *p; __asm__("" : "=m"(p) : "r"(n)); *n = 1; *p = 1000; COUNT_TO(*n) }
