// Connections that only a test, a difference or a lent buffer shows.
#include <stdint.h>
#include <stdio.h>
#define COUNT(n) for (int i = 0; i < (n); i++) {}

// run equal_as_integers: 1000
void equal_as_integers(int *p, int *q) { if ((uintptr_t)p == (uintptr_t)q) { *p = 1; *q = 1000; COUNT(*p) } }
// run no_difference: 1000
void no_difference(int *p, int *q) { if (p - q == 0) { *p = 1; *q = 1000; COUNT(*p) } }
// run beside_difference: 1000
void beside_difference(int *a, int *p) { p[1] = 1; a[p - a + 1] = 1000; COUNT(p[1]) }
// run buffer_of_stdout: 100
void buffer_of_stdout(void) {
    static int buffer[1024];
    setvbuf(stdout, (char *)buffer, _IOFBF, sizeof buffer);
    buffer[0] = 1;
    putchar(100);
    COUNT(buffer[0])
}
