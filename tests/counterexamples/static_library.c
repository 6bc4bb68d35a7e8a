/* The compiler's own call of memcpy binds to a static function of that name. */
static void *memcpy(void *to, const void *from, unsigned long n) { for (int i = 0; i < 1000; i++) {} return to; }
void keep(char *a, char *b) { memcpy(a, b, 1); }
struct big { char bytes[300]; };
// run assign: 1000
void assign(struct big *a, struct big *b) { *a = *b; }
