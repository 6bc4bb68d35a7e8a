// Trees whose children lie in an array, and trees that a recursion changes.
#include <stdlib.h>

struct trie { struct trie *child[26]; int ends_word; };
struct quad { int key; struct quad *part[4]; };
struct page { int used; struct page *below[8]; int keys[7]; };
struct fork { int key; struct fork *side[2]; };
struct tree { struct tree *left, *right; int key; };

// expect words: O(n) assuming acyclic
int words(const struct trie *t) { int k = t->ends_word; for (int c = 0; c < 26; c++) if (t->child[c]) k += words(t->child[c]); return k; }

// expect free_quads: O(n)
void free_quads(struct quad *q) { if (!q) return; for (size_t i = 0; i < 4; i++) free_quads(q->part[i]); free(q); }

// expect cleared_backwards: O(n)
void cleared_backwards(struct trie *t) { for (int c = 25; c >= 0; --c) { struct trie *below = t->child[c]; if (!below) continue; cleared_backwards(below); t->child[c] = NULL; } }

// expect looked_up: O(n)
struct fork *looked_up(struct fork *f, int key) { while (f && f->key != key) f = f->side[key > f->key]; return f; }

// expect descended: O(n)
int descended(const struct trie *t, int c) { return t ? 1 + descended(t->child[c], c) : 0; }

// expect first_child_again: O(EXP)
void first_child_again(struct trie *t) { if (t) for (int c = 0; c < 26; c++) first_child_again(t->child[c / 13]); }

// expect each_child_twice: O(EXP)
void each_child_twice(struct quad *q) { if (q) for (int i = 0; i < 4; i++) { each_child_twice(q->part[i]); each_child_twice(q->part[i]); } }

// expect all_children_twice: O(EXP)
void all_children_twice(struct quad *q) { if (q) for (int k = 0; k < 2; k++) for (int i = 0; i < 4; i++) all_children_twice(q->part[i]); }

// expect past_the_last_member: none
void past_the_last_member(struct quad *q) { if (q) for (int i = 0; i < 6; i++) past_the_last_member(q->part[i]); }

// expect hands_its_child_on: none
void hands_its_child_on(struct trie *t) { if (t) for (int c = 0; c < 25; c++) { hands_its_child_on(t->child[c]); t->child[c + 1] = t->child[c]; } }

// expect mirrored_last: O(n) assuming acyclic
void mirrored_last(struct tree *t) { if (!t) return; mirrored_last(t->left); mirrored_last(t->right); struct tree *l = t->left; t->left = t->right; t->right = l; }

// expect mirrored_first: O(n)
void mirrored_first(struct tree *t) { if (t) { struct tree *r = t->right; t->right = t->left; t->left = r; mirrored_first(t->left); mirrored_first(t->right); } }

// expect mirrored_in_part: O(n)
void mirrored_in_part(struct tree *t) { if (!t) return; struct tree *l = t->left, *r = t->right; mirrored_in_part(r); if (t->key++) { t->left = r; t->right = l; } mirrored_in_part(l); }

// expect mirrored_between: none
void mirrored_between(struct tree *t) { if (!t) return; mirrored_between(t->left); struct tree *l = t->left; t->left = t->right; t->right = l; mirrored_between(t->right); }

// expect half_mirrored: none
void half_mirrored(struct tree *t) { if (!t) return; half_mirrored(t->left); half_mirrored(t->right); t->left = t->right; t->right = t->left; }
