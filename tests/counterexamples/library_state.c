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
