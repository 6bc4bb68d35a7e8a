// Marks that a recursion clears outside the loop that tests them.
char seen[4];

// run cleared_after_loop: 1000 with zeros(seen)=4, depth=1, at=0, *turns=1000; entry
void cleared_after_loop(int at, int depth, int *turns) {
    if (depth == 0) { seen[at] = 0; return; }
    while (!seen[at]) { seen[at] = 1; if (--*turns > 0) cleared_after_loop(at, 0, turns); }
}
