// Walks that go up as well as down.
struct node { struct node *child, *sibling, *parent; };
extern int running;
void poll_events(void);
// run rounds_at_null: 1000 with reach(p)=1
void rounds_at_null(struct node *p) {
    while (running) {
        poll_events();
        if (p && p->child) p = p->child;
        else { while (p && !p->sibling) p = p->parent; if (p) p = p->sibling; }
    }
}

struct item { struct item *next, *self; long skip; };
static struct item *after(struct item *p, int k) {
    struct item *q = p;
    for (int i = 0; i < k; i++) if (q->skip) q = q->next;
    return p->self == p ? 0 : q->next;
}
static void from_copy(struct item copy, int k) { for (struct item *p = &copy; p; p = after(p, k)) {} }
// run copy_is_a_node: 205 with reach(p)=1, k=100
void copy_is_a_node(struct item *p, int k) { from_copy(*p, k); }
