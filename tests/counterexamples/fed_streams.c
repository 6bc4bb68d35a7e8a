/* Each loop reads a stream that holds one byte, and that the code itself fills again. */
#include <dirent.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>
int fuel = 1000, queue;
char byte;
#define DRAIN(fd) while (read(fd, &byte, 1) == 1)
#define FEED(fd) if (fuel-- > 0) write(fd, "x", 1)

static ssize_t (*writer)(int, const void *, size_t) = write;
static void emit(int fd) { if (fuel-- > 0) writer(fd, "x", 1); }
// run by_pointer: 1000 with remaining(fd)=1
void by_pointer(int fd) { DRAIN(fd) emit(fd); }

static void push(void) { FEED(queue); }
static void (*const handlers[2])(void) = {push, push};
// run by_table: 1000 with remaining(queue)=1
void by_table(void) { int fd = queue; DRAIN(fd) handlers[byte & 1](); }

static void put_one(FILE *f) { if (fuel-- > 0) { fflush(f); fputc(1, f); fflush(f); } }
// run by_small_character: 1000 with remaining(f)=1
void by_small_character(FILE *f) { while (getc(f) != EOF) put_one(f); }

static void copy(int in, int out) { DRAIN(in) FEED(out); }
// run onto_itself: 1000 with remaining(fd)=1
void onto_itself(int fd) { copy(fd, fd); }
// run by_choice: 1000 with remaining(fd)=1
void by_choice(int fd) { DRAIN(fd) FEED(byte ? fd : -1); }

static int sink;
static void set_sink(int fd) { sink = fd; }
// run by_setter: 1000 with remaining(fd)=1
void by_setter(int fd) { set_sink(fd); DRAIN(fd) FEED(sink); }

FILE *in;
static int rewinds(const void *a, const void *b) { if (fuel-- > 0) rewind(in); return 0; }
// run by_comparison: 1000 with remaining(in)=1
void by_comparison(int *v) { FILE *f = in; while (getc(f) != EOF) qsort(v, 2, sizeof *v, rewinds); }

// run by_new_entries: 1000 with remaining(d)=1
void by_new_entries(DIR *d, char (*names)[8]) {
    while (readdir(d))
        if (fuel-- > 0) openat(dirfd(d), names[fuel], O_CREAT | O_WRONLY, 0600);
}

static int (*current)(const void *, const void *) = rewinds;
// run by_stored_comparison: 1000 with remaining(in)=1
void by_stored_comparison(int *v) { FILE *f = in; while (getc(f) != EOF) qsort(v, 2, sizeof *v, current); }

static void replace(FILE **place, FILE *by) { *place = by; }
// run by_replaced_input: 1000 with remaining(stdin)=1
void by_replaced_input(FILE *other) { while (getchar() != EOF) replace(&stdin, other); }
