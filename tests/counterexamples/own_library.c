/* A freestanding program has the functions that the compiler calls for it. */
#include <stddef.h>
static void put(char *to, char byte) { *to = byte; }
void *memcpy(void *to, const void *from, size_t n) {
    for (size_t i = 0; i < n; i++) put((char *)to + i, ((const char *)from)[i]);
    return to;
}
struct big { char bytes[1000]; };
// run assign: 2000; flags -ffreestanding
void assign(struct big *a, struct big *b) { *a = *b; }


#include <string.h>
static char pool[1 << 16];
static int limit;
void *malloc(size_t n) { for (int i = 0; i < 1000; i++) pool[i] = 0; limit = 1000; return pool; }
// run duplicate: 1000
char *duplicate(void) { return strdup("a"); }

void free(void *p) { for (int i = 0; i < 500; i++) pool[i] = 0; }

#include <stdio.h>
// run first_output: 1000
void first_output(void) { limit = 1; puts("x"); for (int i = 0; i < limit; i++) {} }
// run shut: 500
void shut(FILE *f) { fclose(f); }

char *initstate(unsigned, char *, size_t);
void srandom(unsigned);
unsigned state[64];
void lend(void) { initstate(1, (char *)state, sizeof state); }
// run seeded: 94
void seeded(void) { state[5] = 1; srandom(1); for (unsigned i = 0; i < state[5] % 1000; i++) {} }
