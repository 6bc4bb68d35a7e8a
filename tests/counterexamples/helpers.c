/* Addresses that a helper hands on, merged locals, and equal pointers. In every run
   the code of the function and its callees makes the connection. */
static volatile long sink;
#define T (sink++)
#define COUNT(n) for (int i = 0; i < (n); i++) T
#define HELPER __attribute__((noinline)) static
typedef struct node { struct node *next; long value; } node;
/* fetch returns what keep was given; poke stores 1000 there. keep_big keeps b->p. */
struct big { int *p; long a, b; };
void keep(void *), *fetch(void), poke(void), keep_big(struct big *);

static int flag, *current;
HELPER void register_flag(void) { keep(&flag); }
// run registered_by_helper: 1000
// run registered_by_helper: 999; flags -O1
void registered_by_helper(void) { register_flag(); flag = 1; poke(); COUNT(flag); }
// run fetched_global: 1000
void fetched_global(void) { register_flag(); int *p = fetch(); flag = 1; *p = 1000; COUNT(flag); }
HELPER void publish(void) { keep(current); }
// run published_pointee: 1000
void published_pointee(void) { int n; current = &n; publish(); n = 1; poke(); COUNT(n); }

HELPER void register_copy(struct big b) { keep_big(&b); }
// run exposed_in_copy: 1000
// run exposed_in_copy: 999; flags -O1
void exposed_in_copy(void) { int n; struct big b = {&n}; register_copy(b); n = 1; poke(); COUNT(n); }

struct context { int *a, *b, *c, *d, *e, *f, *g, *h, *i, *j, *k, *l, *m, *out; };
HELPER void init(struct context *c, int *in, int *out) {
    c->a = c->b = c->c = c->d = c->e = c->f = c->g = c->h = c->i = c->j = c->k = c->l = c->m = in;
    c->out = out;
}
HELPER void work(int *in, int *out) { struct context c; init(&c, in, out); *c.out = 1000; }
// run merged_local: 1000
// run merged_local: 999; flags -O1
void merged_local(void) { int a, n = 1; work(&a, &n); COUNT(n); }
// run merged_with_null: 1000
void merged_with_null(void) { int n = 1; work(0, &n); COUNT(n); }
HELPER int *pick(int *in, int *out) { struct context c; init(&c, in, out); return c.out; }
// run merged_result: 1000
void merged_result(void) { int a, n; int *p = pick(&a, &n); n = 1; *p = 1000; COUNT(n); }

struct owner { long k; node a; };
// o->a.next and x->next are null at the start, c is 1, and m has 1000 nodes.
// run chosen_head: 1000 with length(x)=1, length(&o->at8)=1, length(&o->a)=1, length(m)=1000
void chosen_head(struct owner *o, node *m, node *x, int c) {
    o->a.next = m;
    node *h = c ? &o->a : x;
    for (node *p = h->next; p; p = p->next) T;
}

struct box { int *p; };
// a == b.
// run equal_owners: 1000
// run equal_owners: 999; flags -O1
void equal_owners(struct box *a, struct box *b) { if (a == b) { *a->p = 1; *b->p = 1000; COUNT(*a->p); } }

// p == q.
// run equal_afterwards: 1000
// run equal_afterwards: 999; flags -O1
void equal_afterwards(int *p, int *q) { *p = 1; *q = 1000; if (p == q) COUNT(*p); }

struct body { char data[64]; }; struct message { int n, kind; struct body body; };
// The first int in *b is 1000.
// run wrapped_payload: 1000
void wrapped_payload(struct message *o, struct body *b) {
    struct message *inner = (struct message *)o->body.data;
    inner->n = 1; o->body = *b;
    COUNT(inner->n);
}
struct event { int n, kind; union { long w; char raw[64]; } u; };
// inner is o->u.raw, in allocated memory.
// run union_payload: 1025; strict
void union_payload(struct event *o, struct event *inner) { inner->kind = 1; o->u.raw[5] = 4; COUNT(inner->kind); }
