// Marks that a recursion clears outside the loop that tests them.
char seen[4];

// run cleared_after_loop: 1000 with zeros(seen)=4, depth=1, at=0, *turns=1000; entry
void cleared_after_loop(int at, int depth, int *turns) {
    if (depth == 0) { seen[at] = 0; return; }
    while (!seen[at]) { seen[at] = 1; if (--*turns > 0) cleared_after_loop(at, 0, turns); }
}

// Marks that a callee sets in its own copy, or clears through another `restrict` parameter.
struct visited { char seen[64]; long calls; };
static void visit_copy(struct visited copy, struct visited *original, int i) {
    for (char *seen = copy.seen; !seen[i]; i = (i * 5 + 1) & 63) seen[i] = 1;
    original->calls = 0;
}

// run marks_in_copy: 6500 with zeros(p->seen)=72, n=100
void marks_in_copy(struct visited *p, int n) {
    for (int k = 0; k < n; k++) visit_copy(*p, p, 0);
}

static void visit_and_clear(char *restrict seen, char *restrict old, int i) {
    for (; !seen[i]; i = (i ^ 1) + (i & 1) * 2) seen[i] = 1;
    old[0] = old[1] = old[2] = old[3] = old[4] = old[5] = old[6] = old[7] = 0;
}

// run cleared_by_restrict: 1700 with zeros(s)=8, n=100
void cleared_by_restrict(char *s, int n) {
    for (int k = 0; k < n; k++) { visit_and_clear(s, s + 16, 0); visit_and_clear(s, s, 16); }
}
