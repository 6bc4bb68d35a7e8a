// Names that mean something else.
#define T
// run replaced_array: 1000 with n=1, other=1, maximum(w[i])=0, maximum(memory)=1000
void replaced_array(int *w, int *u, int n, int other) { if (other) w = u; for (int i = 0; i < n; i++) for (int j = 0; j < w[i]; j++) T; }
// run replaced_words: 10 with n=1, other=1, sum(strlen(w[i]))=0, sum(memory)=10
void replaced_words(char **w, char **u, int n, int other) { if (other) w = u; for (int i = 0; i < n; i++) for (char *p = w[i]; *p; p++) T; }
struct item { struct item *link, *next; };
struct owner { struct item *next; };
// run owner_as_node: 100 with length(l)=2, length_link(l->next)=100, n=0
void owner_as_node(struct owner *l, int n) { for (struct item *p = l->next; p; p = p->link) T; if (n > 0) owner_as_node(l, n - 1); }
