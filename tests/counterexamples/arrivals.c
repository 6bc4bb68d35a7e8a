/* Pointer casts in names, runs that end in a trap, flags that hold only on arrival, and narrowed sums. */
#include <stddef.h>
#include <string.h>
extern volatile int sink;
#define T (sink = 1)
struct packet { unsigned char *data; };
struct triple { int a, b, c; };

// The second int is 1000; the second byte is 0.
// run words_of_bytes: 1000 with p->data[1]=0, p->data->at4=1000
void words_of_bytes(struct packet *p) { const int *w = (const int *)p->data; int n = w[1]; for (int i = 0; i < n; i++) T; }

// run bytes_of_words: 1000 with c[1]=0, c->at4=1000, w[1]=1000, k=1; entry
void bytes_of_words(int *w, int k) { char *c = (char *)w; while (k-- > 0) { for (int i = 0; i < w[1]; i++) T; w[1]--; sink = *c; } }

// run wrap_after_trap: 1001 with m=1000
void wrap_after_trap(char *p, size_t m) { memset(p, 1, m); if (m > 16) __builtin_trap(); memset(p + m, 0, 16 - m); }

// run remainder_after_own_trap: 1001 with m=1000, odd=1
void remainder_after_own_trap(char *p, size_t m, int odd) {
    char *to = p + (odd ? 4 : 12);
    if (odd) { memset(p, 1, m); __builtin_trap(); }
    memset(p, 0, (struct triple *)to - (struct triple *)p);
}

__attribute__((noinline)) void limited(unsigned long m) { for (unsigned long i = 0; i < m; i++) T; if (m > 100) __builtin_trap(); }
// run flag_after_trap: 1000 with m=1000, k=0; flags -O1
void flag_after_trap(unsigned long m, unsigned long k) {
    limited(m);
    if (m > 100) __builtin_unreachable();
    if ((100 - m) / 4 > k) for (unsigned long i = k; i < (100 - m) / 4; i++) T;
}

// The sum wraps, but what is narrowed fits.
// run narrowed_sum: 1000 with from=1000, n=1001, step=18446744073709551615; strict
void narrowed_sum(unsigned from, unsigned n, size_t step) {
    if (step > 0)
        for (unsigned i = from; i < n && i != 0; T) {
            size_t next = i + step;
            i = next;
        }
}

struct position { int x, y; };
// run copy_of_member: 1000 with j=1000, n=1000, s.x=0, k=0; entry
void copy_of_member(int n, int c, int k) {
    for (int r = 0; r < 2; r++) {
        struct position s; int j = n; s.y = 0;
        if (c) { s.x = k; goto again; }
        s.x = 0;
    again:
        j = s.x;
        if (j < n) { s.x++; T; goto again; }
    }
}
