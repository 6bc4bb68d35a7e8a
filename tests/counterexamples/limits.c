/* Connections that the code makes beyond the limits of pointer tracing. */
#define T ((void)0)
#define EACH(F) F(0) F(1) F(2) F(3) F(4) F(5) F(6) F(7) F(8) F(9) F(10) F(11) F(12) F(13) F(14) F(15) F(16) F(17) F(18) F(19)
#define COUNT(n) for (int i = 0; i < (n); i++) T

struct slots { int *p[20]; };
#define MEMBER(k) int *p##k;
struct many { EACH(MEMBER) };
#define ASSIGN(k) m->p##k = k == 19 ? last : other;
static void store_all(struct many *m, int *other, int *last) { EACH(ASSIGN) }
// run many_links: 1000
void many_links(void) { int n = 1, x; struct many m; store_all(&m, &x, &n); *m.p19 = 1000; COUNT(n); }

#define PICK(k) if (which == k) p = m->p##k;
// run many_targets: 1000 with which=19
void many_targets(struct many *m, int which) { int *p = 0; EACH(PICK) *m->p19 = 1; *p = 1000; COUNT(*m->p19); }

static void set_deep(int ******p) { ******p = 1000; }
// run deep_pointer: 1000
void deep_pointer(void) { int n = 1, *a = &n, **b = &a, ***c = &b, ****d = &c, *****e = &d; set_deep(&e); COUNT(n); }

struct level { long tag; union { struct level *left; int *value; }; struct level *right; };
static void set_far(struct level *l) { *l->left->right->left->right->left->value = 1000; }
// run far_member: 1000
void far_member(void) {
    int n = 1; struct level a, b, c, d, e, f;
    a.left = &b; b.right = &c; c.left = &d; d.right = &e; e.left = &f; f.value = &n;
    set_far(&a);
    COUNT(n);
}

struct node { struct node *next; int count; };
static void set_all(struct node *p) { for (int k = 0; k < 6; k++, p = p->next) if (k == 5) p->count = 1000; }
// run sixth_node: 1000
void sixth_node(void) {
    struct node a, b, c, d, e, f;
    a.next = &b; b.next = &c; c.next = &d; d.next = &e; e.next = &f; f.next = 0; f.count = 1;
    set_all(&a);
    COUNT(f.count);
}

struct box { int *value; };
#define BOX(k) struct box *a##k, *b##k;
struct shelf { EACH(BOX) };
#define FILL(k) s->a##k->value = x; s->b##k->value = k == 19 ? &n : x;
// run many_containers: 1000
void many_containers(struct shelf *s, int *x) { int n = 1; EACH(FILL) *s->b19->value = 1000; COUNT(n); }

// run any_element: 1000 with k=0
void any_element(struct box **v, int k) { int n = 1; v[k]->value = &n; *v[0]->value = 1000; COUNT(n); }

// More functions than have their effects worked out one by one.
#define DECLARE(k) static void ring##k(struct box *, int *, int);
EACH(DECLARE)
#define NEXT(k, next) static void ring##k(struct box *b, int *p, int d) { if (d) ring##next(b, p, d - 1); }
NEXT(0, 1) NEXT(1, 2) NEXT(2, 3) NEXT(3, 4) NEXT(4, 5) NEXT(5, 6) NEXT(6, 7) NEXT(7, 8) NEXT(8, 9) NEXT(9, 10)
NEXT(10, 11) NEXT(11, 12) NEXT(12, 13)
static void ring13(struct box *b, int *p, int d) { if (d) ring0(b, p, d - 1); else b->value = p; }
// run large_recursion: 1000; loop
void large_recursion(struct box *b, int *p) { ring0(b, p, 13); *p = 1; *b->value = 1000; COUNT(*p); }
