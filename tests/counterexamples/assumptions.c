/* Assumptions that the code contradicts, or that no run keeps. */
#include <limits.h>
#include <stddef.h>
#define T ((void)0)
static void all_but_one(unsigned n) { for (unsigned i = 0; i < n - 1; i++) T; }
static void passes_on(unsigned n) { all_but_one(n); }
// run zero_two_calls_down: 4294967295
void zero_two_calls_down(void) { passes_on(0); }

// run zero_on_one_path: 4294967295 with c=1, n=5
void zero_on_one_path(int c, unsigned n) { all_but_one(c ? 0 : n); }

// run zero_in_first_round: 4294967295 with n=1
void zero_in_first_round(unsigned n) { for (unsigned k = 0; k < n; k++) all_but_one(k); }

// run zero_in_last_round: 4294967295
void zero_in_last_round(void) { for (int k = 3; k >= 0; k--) all_but_one(k); }

// run outer_counter: 4294967295 with n=1
// run outer_counter: 4294967295 with i=0; entry
void outer_counter(unsigned n) { for (unsigned i = 0; i < n; i++) for (unsigned j = 0; j < i - 1; j++) T; }

// run tested_for: 4294967295 with n=0
void tested_for(unsigned n) { if (n == 0) for (unsigned i = 0; i < n - 1; i++) T; }

static void up_to(unsigned last) { for (unsigned i = 0; i <= last; i++) T; }
// run up_to_the_top: 1000000000000
void up_to_the_top(void) { up_to(UINT_MAX); }

// Callers that can keep the assumption keep the bound.
// run kept_by_caller: 0; names n
void kept_by_caller(unsigned n) { for (unsigned k = 1; k < n; k++) all_but_one(k); }

// run large_subtrahend: 1000 with n=3000000000
void large_subtrahend(unsigned n) { if (n - 3000000000u < 5) for (int i = 0; i < 1000; i++) T; }

// run unsigned_by_cast: 1000 with n=2147483647
void unsigned_by_cast(int n) { int m = (unsigned)n + 1; if (n > 0 && m < 0) for (int i = 0; i < 1000; i++) T; }

// run backwards_by_cast: 1000 with d=18446744073709550616, p=5000
void backwards_by_cast(char *p, size_t d) { for (char *q = p; q < p - (ptrdiff_t)d; q++) T; }

// run signed_addresses: 1000 with lo=18446744073709551116, hi=500
void signed_addresses(void *lo, void *hi) { long n = (size_t)hi - (size_t)lo; for (long i = 0; i < n; i++) T; }

struct node { struct node *next; };
// A ring has no length.
// run once_round: 1000
void once_round(struct node *start) { struct node *p = start; do p = p->next; while (p && p != start); }

// run finds_cycle: 1000
void finds_cycle(struct node *slow) {
    for (struct node *fast = slow; fast && fast->next;) {
        slow = slow->next; fast = fast->next->next;
        if (slow == fast) break;
    }
}

typedef void (*action)(int);
static void count_down(int k) { while (k > 0) k--; }
static void do_nothing(int k) { (void)k; }
void repeat(int n, action a) { for (int i = 0; i < n; i++) a(n); }
// run repeat_linear: 10000 with n=100
void repeat_linear(int n) { repeat(n, count_down); }
// run repeat_constant: 0; names n
void repeat_constant(int n) { repeat(n, do_nothing); }

// run partly_known: 1000 with n=1000
void partly_known(action given, int n) { (given ? given : count_down)(n); }

action handler = count_down;
// run default_handler: 1000 with n=1000
void default_handler(int n) { handler(n); }

void descend(int depth, action a, int n) { if (depth > 0) descend(depth - 1, count_down, n); else a(n); }
// run descend: 1000 with depth=1, n=1000

__attribute__((weak)) int limit(void) { return 1; }
// Another file's `limit` returns 1000.
// run replaced_result: 1000
void replaced_result(void) { for (int i = 0, n = limit(); i < n; i++) T; }
