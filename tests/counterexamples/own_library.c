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
void *malloc(size_t n) { for (int i = 0; i < 1000; i++) pool[i] = 0; return pool; }
// run duplicate: 1000
char *duplicate(void) { return strdup("a"); }
