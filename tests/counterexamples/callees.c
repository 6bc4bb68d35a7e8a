/* Connections and callbacks that a callee makes. A ring has no length, for which the runs give 0. */
#include <setjmp.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/queue.h>
static volatile long sink;
#define T (sink++)
#define COUNT(n) for (int i = 0; i < (n); i++) T
#define HELPER __attribute__((noinline)) static
typedef struct node { struct node *next; long value; } node;
typedef void (*action)(int);
struct box { int *p; };
static void slow(int n) { COUNT(n); }

struct tlv { int n; unsigned char data[]; };
// run nested_record: 1000
void nested_record(struct tlv *outer) {
    struct tlv *inner = (struct tlv *)outer->data; int v = 1000;
    inner->n = 1; memcpy(outer->data, &v, sizeof v);
    COUNT(inner->n);
}
// inner is outer->data.
// run nested_parameters: 1025; strict
void nested_parameters(struct tlv *outer, struct tlv *inner) { inner->n = 1; outer->data[1] = 4; COUNT(inner->n); }

void *xmalloc(size_t), keep(void *), *fetch(void);
HELPER int *attach(struct box *b) { return b->p = xmalloc(sizeof(int)); }
// run stored_and_returned: 1000
// run stored_and_returned: 999; flags -O1
void stored_and_returned(void) { struct box b; int *p = attach(&b); *p = 1; *b.p = 1000; COUNT(*p); }
struct buffer { int *start, *at; };
HELPER void init(struct buffer *b) { b->start = b->at = xmalloc(sizeof(int)); }
// run stored_twice: 1000
void stored_twice(void) { struct buffer b; init(&b); *b.start = 1; *b.at = 1000; COUNT(*b.start); }
HELPER void fetch_into(struct box *b) { b->p = fetch(); }
// fetch returns what keep was given.
// run fetched_by_helper: 1000
void fetched_by_helper(void) { int n; struct box b; keep(&n); fetch_into(&b); n = 1; *b.p = 1000; COUNT(n); }

extern int *target; void set_target(void), aim_at(int *);
// set_target does *target = 1000.
// run extern_pointer: 1000
void extern_pointer(void) { int n = 1; target = &n; set_target(); COUNT(n); }
// aim_at stores its argument in target.
// run from_extern_pointer: 1000
void from_extern_pointer(void) { int n; aim_at(&n); n = 1; *target = 1000; COUNT(n); }

// p is a + 1.
// run index_of: 1000
// run index_of: 999; flags -O1
void index_of(int *a, int *p) { ptrdiff_t k = p - a; *p = 1; a[k] = 1000; COUNT(*p); }

HELPER void set_both(int *p, int *q) { *p = 1; *q = 1000; COUNT(*p); }
// run equal_then_call: 1000
void equal_then_call(int *p, int *q) { if (p == q) set_both(p, q); }

struct ops { action run; }; struct object { const struct ops *ops; };
static const struct ops slow_ops = {slow};
HELPER void run_method(struct object *o) { o->ops->run(1000); }
__attribute__((noinline)) void visit(void (*f)(struct object *), struct object *o) { f(o); }
// run method_in_callback: 1000
void method_in_callback(void) { struct object o = {&slow_ops}; visit(run_method, &o); }
action hook = slow;
HELPER void fire(void) { hook(1000); }
__attribute__((noinline)) void apply(void (*f)(void)) { f(); }
// run hook_in_callback: 1000
void hook_in_callback(void) { apply(fire); }

static jmp_buf again; static volatile int tries;
HELPER void retry(void) { setjmp(again); T; if (++tries < 1000) longjmp(again, 1); }
// run jumping_callback: 999
void jumping_callback(void) { apply(retry); }

struct item { long value; CIRCLEQ_ENTRY(item) link; }; CIRCLEQ_HEAD(items, item);
// run circle_queue: 1000 with length_link_cqe_next(h->cqh_first)=0, ring_link_cqe_next(h->cqh_first)=1001
void circle_queue(struct items *h) { struct item *p; CIRCLEQ_FOREACH(p, h, link) T; }
struct list_head { struct list_head *next, *prev; }; struct entry { struct list_head list; int value; };
#define ENTRY(p) ((struct entry *)((char *)(p) - offsetof(struct entry, list)))
// Linux's list_for_each_entry, with the node as the first member.
// run for_each_entry: 1000 with length(h->next)=0, ring(h->next)=1001
void for_each_entry(struct list_head *h) { for (struct entry *e = ENTRY(h->next); &e->list != h; e = ENTRY(e->list.next)) T; }
// run from_third: 998 with length(s->next->next)=0, ring(s->next->next)=1000
void from_third(node *s) { for (node *p = s->next->next; p != s; p = p->next) T; }

HELPER struct box *new_box(int *p) { struct box *b = xmalloc(sizeof *b); b->p = p; return b; }
// run constructed: 1000
void constructed(int *n) { struct box *b = new_box(n); *n = 1; *b->p = 1000; COUNT(*n); }

struct allocator { void (*release)(void *); };
static void release_twice(void *p) { free(p); free(0); }
void use_default(struct allocator *a) { a->release = release_twice; }
// Here the steps are calls: this one, and the two of release_twice.
// run stored_in_member: 3
void stored_in_member(struct allocator *a, void *p) { a->release(p); }

// run calls_itself_with_a_flag: 300 with again=1, n=100; loop
void calls_itself_with_a_flag(int again, int n) {
    if (again) { calls_itself_with_a_flag(0, n); calls_itself_with_a_flag(0, n); }
    for (int i = 0; i < n; i++) ;
}

// run pairs_of_a_ring: 500500 with length(h->next)=0, ring(h->next)=1001, maximum(ring(p->next))=1001
void pairs_of_a_ring(node *h) { for (node *p = h->next; p != h; p = p->next) for (node *q = p->next; q != h; q = q->next) T; }
