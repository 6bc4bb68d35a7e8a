// Recursion beyond the basic shapes.
#include <stddef.h>
#include <string.h>
int nondet(void);

struct node { struct node *next; int key; };
struct tree { struct tree *left, *right; int key; };
struct reader { int pos, len; };

// expect count_up: O(n)
int count_up(int i, int n) { return i >= n ? 0 : count_up(i + 1, n); }

// expect euclid: <= O(n)
unsigned euclid(unsigned a, unsigned b) { return b == 0 ? a : euclid(b, a % b); }

// expect digits: O(log n)
int digits(unsigned n) { return n < 10 ? 1 : 1 + digits(n / 10); }

// expect halve_and_scan: O(n)
void halve_and_scan(int n) { if (n < 2) return; for (int i = 0; i < n; i++) {} halve_and_scan(n / 2); }

// expect karatsuba: O(n^1.59)
void karatsuba(int n) {
  if (n < 2) return;
  for (int i = 0; i < n; i++) {}
  karatsuba(n / 2); karatsuba(n / 2); karatsuba(n - n / 2);
}

// expect quarters: O(n^2)
void quarters(int n) { if (n > 1) for (int i = 0; i < 4; i++) quarters(n / 2); }

// expect towers: O(EXP)
void towers(int n) { if (n > 0) { towers(n - 1); towers(n - 1); } }

// expect permute: O(EXP)
void permute(int k, int n) { for (int i = k; i < n; i++) permute(k + 1, n); }

// expect growing_work: O(n^2)
void growing_work(int n, int k) { for (int i = 0; i < k; i++) {} if (n > 0) growing_work(n - 1, k + 1); }

// expect two_counters: O(n^2)
void two_counters(int i, int j, int n) {
  if (j > 0) two_counters(i, j - 1, n);
  else if (i > 0) two_counters(i - 1, n, n);
}

// expect twice: O(n)
int twice(int n) { return n <= 0 ? 0 : twice(n - 1) + 2; }
// expect loop_to_result: O(n)
void loop_to_result(int n) { for (int i = twice(n); i > 0; i--) {} }

// No bound that can be written down holds.
// expect ackermann: none
int ackermann(int m, int n) { return m <= 0 ? n + 1 : n <= 0 ? ackermann(m - 1, 1) : ackermann(m - 1, ackermann(m, n - 1)); }

// expect wraps_around: none
int wraps_around(unsigned char n) { return n == 7 ? 0 : wraps_around(n + 2); }

// expect stays_put: none
int stays_put(int lo, int hi) { if (lo >= hi) return lo; return stays_put(lo + (hi - lo) / 2, hi); }

void pong(int n, int k);
// expect ping: O(n^2)
void ping(int k, int n) { if (n > 0) pong(n - 1, k); }
void pong(int n, int k) { for (int i = 0; i < k; i++) {} ping(k, n); }

// expect list_length: O(n) assuming acyclic
int list_length(struct node *p) { return p ? 1 + list_length(p->next) : 0; }

// expect tree_find: O(n)
struct tree *tree_find(struct tree *t, int key) { return !t || t->key == key ? t : tree_find(key < t->key ? t->left : t->right, key); }

// expect tree_size: O(n)
int tree_size(struct tree *t) { return t ? 1 + tree_size(t->left) + tree_size(t->right) : 0; }

// expect string_length: O(n)
size_t string_length(const char *s) { return *s ? 1 + string_length(s + 1) : 0; }

// expect skip: O(n)
void skip(struct reader *r) { if (r->pos < r->len) { r->pos++; skip(r); } }

// expect nested: O(EXP)
void nested(struct reader *r) { while (r->pos < r->len) { r->pos++; if (nondet()) return; nested(r); } }

// expect sift_down: O(log n)
void sift_down(int *a, int i, int n) { int child = 2 * i + 1; if (i >= 0 && child < n && a[child] > a[i]) sift_down(a, child, n); }

// expect sort: O(n^2)
void sort(int *a, int n) {
  if (n < 2) return;
  int cut = 0;
  for (int i = 1; i < n; i++) if (a[i] < a[0]) { int t = a[++cut]; a[cut] = a[i]; a[i] = t; }
  sort(a, cut);
  sort(a + cut + 1, n - cut - 1);
}

// expect merge: O(n log n)
void merge(int *a, int *tmp, size_t n) {
  if (n < 2) return;
  size_t half = n / 2, i = 0, j = half, k = 0;
  merge(a, tmp, half);
  merge(a + half, tmp, n - half);
  while (i < half && j < n) tmp[k++] = a[i] < a[j] ? a[i++] : a[j++];
  while (i < half) tmp[k++] = a[i++];
  memcpy(a, tmp, k * sizeof *a);
}

// expect classic_quick: O(n^2)
static int partition(int *a, int lo, int hi) { int i = lo; for (int j = lo; j < hi; j++) if (a[j] < a[hi]) { int t = a[i]; a[i++] = a[j]; a[j] = t; } return i; }
void classic_quick(int *a, int lo, int hi) { if (lo < hi) { int p = partition(a, lo, hi); classic_quick(a, lo, p - 1); classic_quick(a, p + 1, hi); } }

static void join(int *a, int lo, int mid, int hi) { for (int i = lo; i <= mid; i++) a[i]++; for (int j = mid + 1; j <= hi; j++) a[j]--; }
// The midpoint rounds towards zero, so (-1, 0) calls itself.
// expect classic_merge: none
void classic_merge(int *a, int lo, int hi) { if (lo < hi) { int mid = (lo + hi) / 2; classic_merge(a, lo, mid); classic_merge(a, mid + 1, hi); join(a, lo, mid, hi); } }
// expect safe_merge: O(n log n)
void safe_merge(int *a, int lo, int hi) { if (lo < hi) { int mid = lo + (hi - lo) / 2; safe_merge(a, lo, mid); safe_merge(a, mid + 1, hi); join(a, lo, mid, hi); } }

// expect last_node: O(n) assuming acyclic
struct node *last_node(struct node *p) { return p->next ? last_node(p->next) : p; }

// expect same_node: none
int same_node(struct node *p) { return p && p->next ? same_node(p) : 0; }

// expect relinks: none
void relinks(struct node *p) { if (p) { p->next = p; relinks(p->next); } }

// The call itself makes `*p` the counter, so `no-alias` may not be assumed of it.
// expect undoes_its_step: none
void undoes_its_step(int *p, struct reader *r) { if (r->len > 0) { r->len--; ++*p; undoes_its_step(&r->len, r); } }
