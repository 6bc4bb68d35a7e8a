// Loops that look like a merge of two separate lists.
struct node { struct node *next; int key; };
struct list { struct node *head; };
// run made_one: 100000 with length(x->head)=2, length(y->head)=0
void made_one(struct list *x, struct list *y) {
    if (!y->head) y->head = x->head;
    struct node first, *last = &first, *a = x->head, *b = y->head;
    while (a && b) {
        if (a->key < b->key) { last->next = a; last = a; a = a->next; }
        else { last->next = b; last = b; b = b->next; }
    }
}

struct inner { struct inner *next; };
struct outer { struct outer *next; struct inner in; };
// run one_inside_the_other: 1003 with length(a)=2, length(b)=1
void one_inside_the_other(struct inner *b, struct outer *a, struct inner *x) {
    struct outer first, *last = &first;
    while (a || b) {
        if (!a) b = b->next;
        else { last->next = a; last->in.next = x; last = a; a = a->next; }
    }
}

// run nodes_overlap: 1002 with length_at8(a)=2, length_at8(b)=0; strict
void nodes_overlap(void **a, void **b, void *x) {
    void *first[2], **last = first;
    while (a || b) {
        if (!a) b = b[1];
        else { last[1] = a; last = a; a = a[1]; last[0] = x; }
    }
}
