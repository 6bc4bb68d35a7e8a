// Recursion that is deeper, wider or more costly than it looks.
#include "trial.h"

#define SPEND(amount) for (long turn = 0; turn < (amount); turn++) show(0)

void halves_upwards(int n) { if (n > 0) halves_upwards((n + 1) / 2); }
void misses_zero(int n) { if (n != 0) misses_zero(n - 2); }
void wraps_below_zero(unsigned char n) { if (n != 1) wraps_below_zero(n - 2); }
void three_halves(int n) { if (n > 1) { three_halves(n / 2); three_halves(n / 2); three_halves(n / 2); } }
void halves_overlap(int low, int high) {
  if (high - low < 3) return;
  int middle = low + (high - low) / 2;
  SPEND(high - low);
  halves_overlap(low, middle + 1);
  halves_overlap(middle - 1 > low ? middle - 1 : middle, high);
}
void one_part_is_negative(int n) {
  if (n <= 0) return;
  one_part_is_negative(n - 1);
  one_part_is_negative(-n);
  one_part_is_negative(n / 2);
}
void work_grows_downwards(int n, int work) { SPEND(work); if (n > 0) work_grows_downwards(n - 1, work + n); }
void work_doubles(int n, int work) { SPEND(work); if (n > 0) work_doubles(n - 1, 2 * work); }
void leaves_do_the_work(int n, int work) {
  if (n <= 1) { SPEND(work); return; }
  leaves_do_the_work(n / 2, work);
  leaves_do_the_work(n - n / 2, work);
}
void calls_in_a_loop(int n) {
  for (int i = 0; i < n; i++) calls_in_a_loop(i);
}
void same_call_in_a_loop(int n) {
  for (int i = 0; i < n; i++) same_call_in_a_loop(n - 1);
}
static int doubled(int n) { return n <= 0 ? 1 : 2 * doubled(n - 1); }
void result_is_exponential(int n) { SPEND(doubled(n)); }
static int ninety_one(int n) { return n > 100 ? n - 10 : ninety_one(ninety_one(n + 11)); }
void nested_calls(int n) { SPEND(ninety_one(n)); }
static int ackermann(int m, int n) { return m <= 0 ? n + 1 : ackermann(m - 1, n <= 0 ? 1 : ackermann(m, n - 1)); }
void very_fast_growth(int m, int n) { ackermann(m, n); }
static void back(int n);
void forth(int n) { if (n > 0) back(n - 1); }
static void back(int n) { forth(nondet() ? n + 1 : n); }
void refills_a_global(int n) { if (limit-- > 0) { refills_a_global(n); if (n > 0) { limit = 3; refills_a_global(n - 1); } } }
void callee_raises_the_limit(int *p, int n) {
  if (n <= 0) { *p += 5; return; }
  callee_raises_the_limit(p, n - 1);
  SPEND(*p);
}
static void add_up(int *sum, int n) { if (n > 0) { ++*sum; add_up(sum, n - 1); add_up(sum, n / 2); } }
void effect_of_a_recursion(int n) { int sum = 0; add_up(&sum, n); SPEND(sum); }
static void write_outer(int *outer, int n) { int own = 1; if (n > 0) write_outer(&own, n - 1); *outer = 50; SPEND(own); }
void writes_the_callers_local(int n) { int first; write_outer(&first, n); }
static void again(void (*self)(int), int n) { self(n); }
void through_a_pointer(int n) { if (n > 0) again(through_a_pointer, n - 1); }
void both_links(struct node *p) { if (p) { both_links(p->next); both_links(p->other); } }
void same_subtree_twice(struct tree *t) { if (t) { same_subtree_twice(t->left); same_subtree_twice(t->left); } }
void wildcard(char *s, char *t) { if (*s && *t) { wildcard(s + 1, t); wildcard(s, t + 1); } }
void skips_the_terminator(char *s) { if (*s) skips_the_terminator(s + 2); }

void connects_for_its_callee(int *p, struct vec *v) {
  if (v->cap <= 0) return;
  v->cap--;
  ++*p;
  connects_for_its_callee(&v->cap, v);
}
void connects_two_calls_down(int *p, int *q, struct vec *v) {
  if (v->cap <= 0) return;
  v->cap--;
  ++*p;
  connects_two_calls_down(q, &v->cap, v);
}
static int grows_through_a_call(int *p, struct vec *v, int n) {
  int *next = &v->cap;
  *p += 9;
  return n > 0 ? grows_through_a_call(next, v, n - 1) : v->cap;
}
void up_to_a_grown_result(struct vec *v, int n) {
  int scratch = 0;
  for (int i = grows_through_a_call(&scratch, v, n); i > 0; i--);
}
