// The families of printf and scanf call the program's own allocator.
#include <stdio.h>

static _Alignas(16) char pool[1 << 22];
static size_t used;
static int limit;
void *malloc(size_t n) { void *p = pool + used; used += (n + 31) & ~15ul; limit = 1000; return p; }
void free(void *p) {}

// run scanned: 1000
void scanned(void) { char *word; limit = 1; sscanf("abc", "%ms", &word); for (int i = 0; i < limit; i++) {} }

// run written: 1000
void written(void) { limit = 1; dprintf(1, "x"); for (int i = 0; i < limit; i++) {} }
