// What the programs under trial may use. runner.c defines it, and makes arguments of these types.
#include <ctype.h>
#include <stddef.h>
#include <stdlib.h>
#include <string.h>

struct vec { int *data; size_t len; int cells[4]; int cap; unsigned char tag; struct vec *peer; };
struct reader { char *text; int pos, end; };
struct node { struct node *next, *other; int key; };
// The list at `head` starts with `stub`.
struct queue { struct node *head, stub; };
struct tree { struct tree *left, *right; int key; };
// It is laid out as a tree.
struct fork { struct fork *side[2]; int key; };
// It begins as a tree does.
struct kin { struct kin *child, *sibling, *parent; int key; };
struct entry { const char *name; int value; short tag; };
union word { int whole; unsigned bits; short halves[2]; unsigned char bytes[4]; };

extern int limit;
extern unsigned quota;
extern int table[8];
extern int *shared;
// A loop that writes this is not optimised away.
extern volatile int sink;

int nondet(void);
// Writes to *place.
void touch(int *place);
// Remembers the address, to which each later poke() writes.
void keep(int *place);
void poke(void);
// Like strtok: writes to *place, or for null to the last place that it was given.
void resume(int *place);
// Writes to the globals, but only in a run that is marked as aliased.
void show(int value);
// Writes to **places.
void touch_first(int **places);
// Calls the function once, with the argument.
void call_back(void (*function)(void *), void *argument);
