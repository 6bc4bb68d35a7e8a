// Helpers that read a stream, `getopt` and `strstr`.
#include <setjmp.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

struct lexer { FILE *in; };
static int next_from(struct lexer *l, FILE *f) { l->in = f; return getc(l->in); }
// run stream_replaced: 1000 with remaining(a)=0, remaining(b)=1000
void stream_replaced(FILE *a, FILE *b) { for (;;) { struct lexer l = {a}; if (next_from(&l, b) == EOF) break; } }

static jmp_buf landing;
int fuel;
static int must_read(FILE *f) { int c = getc(f); if (c == EOF) longjmp(landing, 1); return c; }
// run entered_by_jump: 1000 with remaining(f)=1, fuel=1000; entry
void entered_by_jump(FILE *f) { for (;;) { must_read(f); setjmp(landing); if (fuel-- <= 0) break; } }

struct command { char name[8]; char *argv[4]; };
// run array_in_struct: 1000; names sum(strlen(c->argv[i]))
void array_in_struct(struct command *c, int n) { while (getopt(n, c->argv, "a") != -1) {} }
// run index_named_i: 1000
void index_named_i(int n, char ***v, int i) { while (getopt(n, v[i], "a") != -1) {} }
// run options_left_over: 999 with n=2, sum(strlen(argv[i]))=2
void options_left_over(char **first, int n, char **argv) {
    getopt(2, first, "a");
    optind = 1;
    while (getopt(n, argv, "a") != -1) {}
}
// run later_row: 1000 with n=2, sum(strlen(t[0][i]))=0
void later_row(int n, char *(*t)[4]) { while (getopt(n, t[2], "a") != -1) {} }

// run needle_ends_early: 100000 with n=100000, strlen(word)=3
void needle_ends_early(const char *word, int n) {
    char needle[16];
    strncpy(needle, word, 15);
    needle[15] = 0;
    if (strstr("GET PUT", needle)) for (int i = 0; i < n; i++) {}
}
