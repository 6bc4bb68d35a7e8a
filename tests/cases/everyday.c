// Streams, bit loops, hash probes and what elements hold, each beside a near miss that has no bound.
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>
struct link { int descriptor; };
struct item { int count; };

// expect count_lines: O(n) assuming finite-input
int count_lines(FILE *in) { int lines = 0, c; while ((c = getc(in)) != EOF) lines += c == '\n'; fclose(in); return lines; }

// expect drain: O(n) assuming finite-input
int drain(struct link *link) { char c; int k = 0; while (read(link->descriptor, &c, 1) > 0) k++; return k; }

// expect fills_then_drains: none
int fills_then_drains(struct link *link) { write(link->descriptor, "0123456789", 10); return drain(link); }

static void answer(struct link *link, char c) { write(link->descriptor, &c, 1); }
// expect reads_its_answers: none
void reads_its_answers(struct link *link) { char c; while (read(link->descriptor, &c, 1) > 0) if (c > 0) answer(link, c - 1); }

static void refill(FILE *file) { fputs("0123456789", file); fflush(file); }
// expect reads_after_refill: none
int reads_after_refill(FILE *file) { int k = 0; refill(file); while (getc(file) != EOF) k++; return k; }

// expect writes_to_its_input: none
int writes_to_its_input(void) { int k = 0; write(0, "0123456789", 10); while (getchar() != EOF) k++; return k; }

// expect replaces_its_input: none
int replaces_its_input(FILE *file) { int k = 0; stdin = file; while (getchar() != EOF) k++; return k; }

// expect reuses_a_descriptor: none
int reuses_a_descriptor(int in, const char *path) { char c; int k = 0; close(in); open(path, O_RDONLY); while (read(in, &c, 1) > 0) k++; return k; }

// expect set_bits: <= O(log n)
int set_bits(unsigned word) { int k = 0; for (; word; word &= word - 1) k++; return k; }

// expect free_slot: O(n) assuming acyclic
unsigned free_slot(const int *slots, unsigned at, unsigned mask) { while (slots[at]) at = (at + 1) & mask; return at; }

// expect three_laps: none
int three_laps(const int *slots, unsigned at, unsigned mask) { int sum = 0, laps = 0; while (laps < 3) { sum += slots[at]; at = (at + 3) & mask; if (at == 0) laps++; } return sum; }

// expect round_robin: none
unsigned round_robin(const int *shares, unsigned at, unsigned count, int need) { while (need > 0) { need -= shares[at]; at = (at + 1) % count; } return at; }

// expect total_length: O(n)
size_t total_length(char **words, int n) { size_t total = 0; for (int i = 0; i < n; i++) total += strlen(words[i]); return total; }

// expect spreads_the_first: none
size_t spreads_the_first(char **words, int n) { size_t total = 0; for (int i = 1; i < n; i++) words[i] = words[0]; for (int i = 0; i < n; i++) total += strlen(words[i]); return total; }

// expect all_counts: O(n^2)
int all_counts(struct item **items, int n) { int total = 0; for (int i = 0; i < n; i++) for (int j = 0; j < items[i]->count; j++) total++; return total; }

// expect redirects: none
int redirects(struct item **items, int n, struct item *other) { int total = 0; for (int i = 0; i < n; i++) items[i] = other; for (int i = 0; i < n; i++) for (int j = 0; j < items[i]->count; j++) total++; return total; }

struct node { struct node *next, *prev; int is_dead; };
struct queue { struct node *head, *tail; };

// expect joins_at_the_tail: O(n) assuming no-alias
int joins_at_the_tail(struct queue *queue, struct node *more) { int k = 0; queue->tail->next = more; for (struct node *p = queue->head; p; p = p->next) k++; return k; }

// expect splices_a_ring: none
int splices_a_ring(struct node *head, struct node *other) { int k = 0; head->prev->next = other->next; other->prev->next = head; for (struct node *p = head->next; p != head; p = p->next) k++; return k; }

// expect purges_its_start: none
void purges_its_start(struct node *start) { struct node *p = start; do { if (p->is_dead) { p->prev->next = p->next; p->next->prev = p->prev; } p = p->next; } while (p != start); }

// expect polls_slots: none
int polls_slots(const int *slots, unsigned count, volatile int *stop) { unsigned at = 0; int odd = 0; while (!*stop) { if (slots[at]) odd ^= 1; at = (at + 1) % count; } return odd; }

// expect reopens_its_input: none
int reopens_its_input(const char *path) { int k = 0; close(0); open(path, O_RDONLY); while (getc(stdin) != EOF) k++; return k; }

// expect answers_through_a_copy: none
void answers_through_a_copy(int in) { struct link link = {in}; char c; while (read(in, &c, 1) > 0) if (c > 0) answer(&link, c - 1); }

// expect top_bit: O(1)
int top_bit(unsigned long x) { int k = 0; if (!x) return -1; while ((long)x >= 0) { x <<= 1; k++; } return k; }

// expect top_bit_of_zero: none
int top_bit_of_zero(unsigned x) { int k = 0; while (!(x & 0x80000000u)) { x <<= 1; k++; } return k; }

// expect counts_down_in_quarters: O(1)
int counts_down_in_quarters(void) { int k = 0; for (double x = 10; x >= -1; x -= 0.25) k++; return k; }

// expect outgrows_its_precision: none
int outgrows_its_precision(void) { int k = 0; for (float x = 0; x < 1e8f; x += 1) k++; return k; }

double sqrt(double);
// expect up_to_the_root: O(n^0.5)
int up_to_the_root(int x) { int k = 0; for (int d = 1; d <= sqrt(x); d++) k++; return k; }

static int octal_digits(long x) { int k = 0; for (; x; x /= 8) k++; return k; }
// expect pads_a_number: O(log n)
int pads_a_number(long x) { int k = 0; for (int width = octal_digits(x); width > 0; width--) k++; return k; }

// expect strides_from_a_table: O(n)
int strides_from_a_table(int n) { int strides[] = {5, 3, 1}, k = 0; for (int s = 0; s < 3; s++) for (int i = 0; i < n; i += strides[s]) k++; return k; }

// expect strides_from_a_changed_table: none
int strides_from_a_changed_table(int n, int at) { int strides[] = {5, 3, 1}, k = 0; strides[at] = 0; for (int s = 0; s < 3; s++) for (int i = 0; i < n; i += strides[s]) k++; return k; }

// expect sieve: O(n log n)
int sieve(int n) { int k = 0; for (int p = 2; p < n; p++) for (int m = 2 * p; m < n; m += p) k++; return k; }

// expect one_stride_again: O(n^2)
int one_stride_again(int n, int p) { int k = 0; if (p < 1) return 0; for (int i = 0; i < n; i++) for (int m = 0; m < n; m += p) k++; return k; }

// expect stops_at_sentinel: O(n)
unsigned long stops_at_sentinel(long *a, unsigned n) { unsigned long i = 0; a[n] = -1; while (a[i] != -1) i++; return i; }

// expect loses_its_sentinel: none
unsigned long loses_its_sentinel(long *a, unsigned n, unsigned m) { unsigned long i = 0; a[n] = -1; a[m] = 0; while (a[i] != -1) i++; return i; }

// expect both_lists: O(n)
int both_lists(struct node *a, struct node *b) { int k = 0; while (a || b) { if (b) b = b->next; if (a) a = a->next; k++; } return k; }

// expect waits_for_the_other_list: none
int waits_for_the_other_list(struct node *a, struct node *b) { int k = 0; while (a || b) { if (a) a = a->next; k++; } return k; }

struct tree { struct tree *left, *right; };
// expect in_order: O(n)
void in_order(struct tree *t) { for (; t; t = t->right) in_order(t->left); }

// expect doubles_its_children: none
void doubles_its_children(struct tree *t) { if (!t) return; struct tree *l = t->left, *r = t->right; t->left = t->right = r; doubles_its_children(l); doubles_its_children(r); }

// expect halving_gaps: O(n^2)
int halving_gaps(int n) { int k = 0; for (int gap = n / 2; gap > 0; gap /= 2) for (int i = gap; i < n; i++) for (int j = i; j >= gap; j -= gap) k++; return k; }

// expect doubling_strides: O(n)
int doubling_strides(int n) { int k = 0; for (int width = 1; width < n; width *= 2) for (int i = 0; i < n; i += 2 * width) k++; return k; }

// expect halving_beside_the_stride: O(n log n)
int halving_beside_the_stride(int n, int gap) { int k = 0; if (gap < 1) return 0; for (int m = n; m > 0; m /= 2) for (int i = 0; i < n; i += gap) k++; return k; }

static int halvings(int x) { int count = 0; while (x > 0) { x /= 2; count++; } return count; }
// expect up_to_halvings: O(log n)
int up_to_halvings(int n) { int k = 0; for (int i = halvings(n); i > 0; i--) k++; return k; }
