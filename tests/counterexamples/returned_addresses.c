/* Overlaid arrays, and addresses that come back from a helper or from another global. */
#include <stdint.h>
#include <wchar.h>
static volatile long sink;
#define COUNT(n) for (int i = 0; i < (n); i++) sink++
#define HELPER __attribute__((noinline)) static

struct pair { int x, y; };
union shifted { struct { struct pair v[2]; } a; struct { int tag; struct pair v[2]; } b; };
// run overlaid_arrays: 1000; strict
void overlaid_arrays(union shifted *u) { u->b.v[0].x = 1; u->a.v[0].y = 1000; COUNT(u->b.v[0].x); }

struct node { int n; };
HELPER struct node *untag(uintptr_t bits) { return (struct node *)(bits & ~3ul); }
// run untagged_parameter: 1001
void untagged_parameter(struct node *a) { uintptr_t h = (uintptr_t)a | 1; a->n = 1; untag(h)->n = 1000; COUNT(a->n); }

struct span { int *from, *to; };
struct span find(int *);
// run returned_in_struct: 1001
void returned_in_struct(int *a) { int *p = find(a).from; *a = 1; *p = 1000; COUNT(*a); }

static void light(void) {}
static void heavy(void) { COUNT(1000); }
void (*from_table)(void), (*from_global)(void), (*from_call)(void), (*preset)(void) = heavy;
static void (*const table[])(void) = { light, heavy };
HELPER void (*pick(void))(void) { return heavy; }
void choose(int mode) { from_table = table[mode]; from_global = preset; from_call = pick(); }
// run chosen_from_table: 1001
void chosen_from_table(void) { from_table(); }
// run chosen_from_global: 1001
void chosen_from_global(void) { from_global(); }
// run chosen_by_call: 1001
void chosen_by_call(void) { from_call(); }
int limit, *first = &limit, *second;
void copy_address(void) { second = first; }
// run copied_address: 1000
void copied_address(void) { limit = 1; *second = 1000; COUNT(limit); }

// run wide_copy: 1003
void wide_copy(void) { int n = 1, *p = &n, *q; wmemcpy((wchar_t *)&q, (wchar_t *)&p, sizeof p / sizeof(wchar_t)); *q = 1000; COUNT(n); }

union headed { struct pair p; struct { int tag; struct pair v[2]; } s; };
// run overlaid_element: 1000; strict
void overlaid_element(union headed *u) { u->s.v[0].x = 1; u->p.y = 1000; COUNT(u->s.v[0].x); }

// The end of one array may equal the start of the next.
static const char *either(const char *a, const char *b) { return a == b ? b : a; }
// run adjacent_objects: 63 with strlen(a)=0, maximum(strlen(p))=63, a=64, b=64
void adjacent_objects(const char *a, const char *b) { for (const char *p = either(a, b); *p; p++) {} }
