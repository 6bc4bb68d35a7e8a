// Writes that reach a variable by way of the linker or of the C library.
typedef struct stream FILE;
int fputc(int, FILE *);
long strtol(const char *, char **, int);

int retries __attribute__((section("tunables"))) = 1;
extern const int __start_tunables[], __stop_tunables[];
long tunable_count(void) { return __stop_tunables - __start_tunables; }
// run in_section_declared_constant: 1000 with retries=1
void in_section_declared_constant(void) { retries = 1000; for (int i = 0; i < retries; i++) {} }

extern __thread int errno;
// run plain_errno: 340 with errno=0
void plain_errno(void) { errno = 0; strtol("99999999999999999999999", 0, 10); for (int i = 0; i < errno * 10; i++) {} }

// The stream was opened on `buffer`.
// run restricted_stream: 200; strict
void restricted_stream(FILE *restrict out, unsigned char *buffer) { buffer[0] = 1; fputc(200, out); for (int i = 0; i < buffer[0]; i++) {} }

// The string is empty, and 1000 letters follow its end.
int printf(const char *, ...);
// run lengthened_by_count: 1001; strict
int lengthened_by_count(char *s) { return printf("x%hhn%s", (signed char *)s, s); }

void twalk_r(const void *, void (*)(const void *, int, void *), void *);
static void visit(const void *node, int order, void *state) { for (int i = 0; i < 1000; i++) {} }
// run walk_with_state: 1001
void walk_with_state(void *root) { twalk_r(root, visit, 0); }
