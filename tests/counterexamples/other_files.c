// Names and bodies that another file gives a meaning.
#ifdef OTHER
struct { int count; } tick;
void other(void) { for (int i = 0; i < tick.count; i++) {} }
#else
void other(void);
static void tick(void) { static int count; for (int i = 0; i < count; i++) {} count++; }
// run static_beside_member: 0; names tick_.count
void static_beside_member(void) { tick(); other(); }

struct scope { struct scope *next, *up; };
extern struct scope *top;
// run unnamed_link: 0; names length_at8(top)
void unnamed_link(void) { while (top) top = top->up; }

inline __attribute__((always_inline)) void work(int n) {}
static void (*const table[2])(int) = {work, work};
// run outer_definition: 1000; strict
void outer_definition(int k) { table[k & 1](1000); }

int limit, next(void);
// run declared_after_the_loop: 1000 with limit=0, m=1000; entry
void declared_after_the_loop(void) {
    int m, i = 0;
    goto start;
again:
    while (i < m) { i++; goto away; back:; }
    return;
start:
    m = next();
    int limit = m;
    goto again;
away:
    goto back;
}
#endif
