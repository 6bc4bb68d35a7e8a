// Searches that end because each marks what it visits.
struct room { int door[2], is_goal, marked; };

// expect deep: O(n^2)
void deep(const char *edge, char *seen, int n, int v) { seen[v] = 1; for (int u = 0; u < n; u++) if (edge[v * n + u] && !seen[u]) deep(edge, seen, n, u); }

// expect components: <= O(n^2)
int components(const char *edge, char *seen, int n) { int k = 0; for (int v = 0; v < n; v++) if (!seen[v]) { deep(edge, seen, n, v); k++; } return k; }

// expect wide: O(n^2) assuming no-alias
void wide(const char *edge, int *seen, int *stack, int n) { int top = 1; seen[0] = 1; stack[0] = 0; while (top > 0) { int v = stack[--top]; for (int u = 0; u < n; u++) { if (seen[u] != 0 || !edge[v * n + u]) continue; stack[top++] = u; seen[u] = 2; } } }

// expect rooms_once: O(n)
void rooms_once(struct room *rooms, int at) { if (at < 0 || rooms[at].marked) return; rooms[at].marked = 1; for (int i = 0; i < 2; i++) rooms_once(rooms, rooms[at].door[i]); }

// expect cycle: O(n)
int cycle(const int *next, char *seen, int at) { int k = 0; while (!seen[at]) { seen[at] = 1; at = next[at]; k++; } return k; }

// expect every_path: none
void every_path(struct room *rooms, int at) { if (at < 0 || rooms[at].marked) return; rooms[at].marked = 1; for (int i = 0; i < 2; i++) every_path(rooms, rooms[at].door[i]); rooms[at].marked = 0; }

// expect marks_another: none
void marks_another(const int *next, char *seen, int at) { while (!seen[at]) { seen[at + 1] = 1; at = next[at]; } }

// expect marks_sometimes: none
void marks_sometimes(const int *next, char *seen, int at) { while (!seen[at]) { if (next[at] > 3) seen[at] = 1; at = next[at]; } }

// expect marks_with_anything: none
void marks_with_anything(const int *next, char *seen, int at) { while (!seen[at]) { seen[at] = (char)at; at = next[at]; } }

// expect tests_once: none
void tests_once(const int *next, char *seen, int at) { if (!seen[at]) do seen[at] = 1; while (*next); }

// expect visits_another: none
void visits_another(char *seen, int n, int v) { seen[v] = 1; for (int u = 0; u < n; u++) if (!seen[u]) visits_another(seen, n, v); }

// expect marks_elsewhere: none
void marks_elsewhere(char *seen, char *other, int n, int v) { seen[v] = 1; for (int u = 0; u < n; u++) if (!seen[u]) marks_elsewhere(other, other, n, u); }

// expect permutations: ~O(EXP)
void permutations(char *used, int n) { for (int i = 0; i < n; i++) if (!used[i]) { used[i] = 1; permutations(used, n); used[i] = 0; } }

// expect finds_cycles: ~O(n^2)
void finds_cycles(char *done, char *open, int n, int v) { if (done[v] || open[v]) return; done[v] = open[v] = 1; for (int u = 0; u < n; u++) finds_cycles(done, open, n, u); open[v] = 0; }

// expect tests_on_entry: O(n^2)
void tests_on_entry(const char *edge, char *seen, int n, int at) { if (seen[at]) return; seen[at] = 1; for (int to = 0; to < n; to++) if (edge[at * n + to]) tests_on_entry(edge, seen, n, to); }

// expect works_before_test: none
void works_before_test(char *seen, int n, int at) { for (int i = 0; i < n; i++) {} if (seen[at]) return; seen[at] = 1; for (int to = 0; to < n; to++) works_before_test(seen, n, to); seen[at] = 0; }
