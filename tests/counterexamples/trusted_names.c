// The names in a trusted bound, and a sum over elements that repeat.
#include <stdint.h>
#include <string.h>
int busy(void);

// run narrow_constant: 401
void narrow_constant(void) {
    uint8_t retries = 200;
    /* boundc-loop: retries */
    while (busy()) {}
}
struct port { uint16_t timeout; };
// run stored_member: 100001
void stored_member(struct port *p) {
    p->timeout = 50000;
    /* boundc-loop: p->timeout */
    while (busy()) {}
}
// run converted: 2001 with k=-1
void converted(int k) {
    unsigned m = k;
    /* boundc-loop: m */
    while (busy()) {}
}
struct base { int len; };
struct derived { struct base head; int pad, len; };
// run other_type: 2001 with b->len=1000, b[2].len=0
void other_type(struct base *b) {
    struct derived *d = (struct derived *)b;
    d->pad = 0;
    /* boundc-loop: b->len */
    while (busy()) {}
}
int lim;
// run static_out_of_scope: 2001 with lim=1000, global.lim=1000, static_out_of_scope.lim=0
void static_out_of_scope(void) {
    { static int lim; lim++; }
    /* boundc-loop: lim */
    while (busy()) {}
}
// run static_hides_parameter: 2001 with n=0
void static_hides_parameter(int n) {
    {
        static int n = 1000;
        /* boundc-loop: n */
        while (busy()) {}
        n++;
    }
}
extern volatile size_t sink;
// run narrowed_index: 100200 with n=429496729600, sum(strlen(w[i]))=1000, maximum(strlen(w[i]))=1000
void narrowed_index(char **w, long n) { for (long i = 0; i < n; i += 1L << 32) sink = strlen(w[(int)i]); }
int retry(void);
// run goto_around: 1000
void goto_around(void) {
again:
    /* boundc-loop: 3 */
    for (int i = 0; i < 3; i++) {}
    if (retry()) goto again;
}
// run merged_by_optimiser: 3000; flags -O1
void merged_by_optimiser(void) {
    /* boundc-loop: 3 */
    while (retry()) { while (busy()) {} }
}
static inline __attribute__((always_inline)) void spin(void) { while (busy()) {} }
// run inlined_on_the_line: 1000
void inlined_on_the_line(void) {
    /* boundc-loop: 1 */
    for (spin(); busy();) break;
}
#define WAIT() ({ while (busy()) {} 0; })
// run loop_in_initialiser: 1000
void loop_in_initialiser(void) {
    /* boundc-loop: 3 */
    for (int i = WAIT(); i < 3; i++) {}
}
#define THRICE(i) for (int i = WAIT(); i < 3; i++)
// run loops_of_one_macro: 1000
void loops_of_one_macro(void) {
    /* boundc-loop: 3 */
    THRICE(i) {}
}
// run line_of_another_file: 1000
void line_of_another_file(void) {
#line 9 "grammar.y"
    while (busy()) {}
}
