// Code that looks like taking a node out of a doubly linked list, and makes the list longer.
#include <stddef.h>
#include <sys/queue.h>

struct job { int key; LIST_ENTRY(job) entry; };
struct link { int key; struct { struct link *next; } entry; };
struct queue { struct link *head, *tail; };
void move_after(struct job *, struct job *), append(struct queue *, struct link *);

#ifdef OTHER
void move_after(struct job *j, struct job *to) { LIST_REMOVE(j, entry); LIST_INSERT_AFTER(to, j, entry); }
void append(struct queue *q, struct link *list) { q->tail->entry.next = list; }
#else
// run moved_by_other_file: 4 with length_entry_le_next(h)=1
void moved_by_other_file(struct job *h, struct job *a, struct job *b, struct job *c) {
    move_after(a, h); move_after(b, h); move_after(c, h);
    for (; h; h = LIST_NEXT(h, entry)) {}
}
// run appended_by_other_file: 1001 with length_entry_next(q->head)=1, length_entry_next(list)=1000
void appended_by_other_file(struct queue *q, struct link *list) { append(q, list); for (struct link *p = q->head; p; p = p->entry.next) {} }

struct node { struct node *skip, *next, *prev; };
struct view { struct node *skip, *link; };
static void take_out_and_attach(struct node *n, struct node *h, struct node *more) {
    if (n->next) n->next->prev = n->prev;
    n->prev->next = n->next;
    ((struct view *)h)->link = more;
}
// run link_under_another_type: 1001 with length(h)=1, length(more)=1000
void link_under_another_type(struct node *h, struct node *n, struct node *more) { take_out_and_attach(n, h, more); for (; h; h = h->next) {} }

struct cursor { struct node *at; };
// run cursor_moved_in_between: 1000 with length(h)=2, length(other)=1000
void cursor_moved_in_between(struct node *h, struct cursor *c, struct node *other) {
    c->at = h->next;
    struct node *before = c->at->prev;
    if (c->at->next) c->at->next->prev = c->at->prev;
    c->at = other;
    before->next = c->at->next;
    for (; h; h = h->next) {}
}
#endif
