// Streams that the caller shows to be written, where the callee finds them in memory.
#include <stdio.h>
#include <unistd.h>
#define T
struct reader { int fd; };
struct pair { int in, out; };
int input;
void drain(struct reader *r) { char c; while (read(r->fd, &c, 1) > 0) T; }
void pump(struct reader *r, int out) { char c; while (read(r->fd, &c, 1) > 0) { T; if (c-- > 0) write(out, &c, 1); } }
void copy(struct pair *p) { char c; while (read(p->in, &c, 1) > 0) { T; if (c-- > 0) write(p->out, &c, 1); } }
void from_global(int out) { char c; while (read(input, &c, 1) > 0) { T; if (c-- > 0) write(out, &c, 1); } }
void to_global(int in) { char c; while (read(in, &c, 1) > 0) { T; if (c-- > 0) write(input, &c, 1); } }
void echo(int out) { int c; while ((c = getchar()) > 0) { T; char d = c - 1; write(out, &d, 1); } }

// 40 turns, 41 reads and their 41 bytes.
// run fed_then_wrapped: 122 with remaining(fd)=0
void fed_then_wrapped(int fd) { struct reader r = {fd}; write(fd, "0123456789012345678901234567890123456789", 40); drain(&r); }
// run member_as_output: 101 with remaining(r->fd)=1
void member_as_output(struct reader *r) { pump(r, r->fd); }
// run both_members: 101 with remaining(fd)=1
void both_members(int fd) { struct pair p = {fd, fd}; copy(&p); }
// run global_as_output: 101 with remaining(input)=1
void global_as_output(void) { from_global(input); }
// run global_as_input: 101 with remaining(input)=1
void global_as_input(void) { to_global(input); }
// run zero_as_output: 100 with remaining(stdin)=1
void zero_as_output(void) { echo(0); }
// run fileno_of_stdin: 100 with remaining(stdin)=1
void fileno_of_stdin(void) { int c; while ((c = getchar()) > 0) { T; char d = c - 1; write(fileno(stdin), &d, 1); } }
static void echo_to(FILE *in, int out) { long at = 0; int c; while ((c = getc(in)) != EOF) { T; if (++at < 1000) pwrite(out, "x", 1, at); } }
// Descriptor 0 is a file of one byte, open for reading and writing.
// run standard_by_number: 1000 with remaining(stdin)=1
void standard_by_number(void) { echo_to(stdin, 0); }
// run duplicate: 1000 with remaining(fd)=1; entry
void duplicate(int fd) { char c; long at = 0; int w = dup(fd); while (read(fd, &c, 1) > 0) { T; if (++at < 1000) pwrite(w, &c, 1, at); } }
