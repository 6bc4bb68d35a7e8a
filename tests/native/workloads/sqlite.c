#include <stdio.h>
#include <stdlib.h>

#include "sqlite3.h"

static const char script[] = {
#embed "script.sql"
    , 0};

static void require(sqlite3 *database, int condition) {
  if (condition) return;
  fprintf(stderr, "%s\n", sqlite3_errmsg(database));
  abort();
}

static void execute(sqlite3 *database, const char *statements) {
  require(database, sqlite3_exec(database, statements, NULL, NULL, NULL) == SQLITE_OK);
}

// The script reads its data from this table.
static void fill(sqlite3 *database, int rows) {
  sqlite3_stmt *insert;
  execute(database, "CREATE TABLE sample(id INTEGER PRIMARY KEY, kind INT, name TEXT, data BLOB); BEGIN");
  sqlite3_prepare_v2(database, "INSERT INTO sample VALUES (NULL, ?, :name, ?3)", -1, &insert, NULL);
  for (int row = 0; row < rows; row++) {
    char name[40];
    for (size_t i = 0; i < sizeof name; i++) name[i] = "abcde '"[rand() % 7];
    sqlite3_bind_int(insert, 1, rand() % 10);
    sqlite3_bind_text(insert, 2, name, 1 + rand() % sizeof name, SQLITE_TRANSIENT);
    sqlite3_bind_zeroblob(insert, 3, rand() % (1 << rand() % 14));
    require(database, sqlite3_step(insert) == SQLITE_DONE);
    sqlite3_free(sqlite3_expanded_sql(insert));
    sqlite3_reset(insert);
  }
  sqlite3_finalize(insert);
  execute(database, "COMMIT");
}

// Most pieces of the script are no valid statement.
static void prepare_pieces(sqlite3 *database) {
  for (int i = 0; i < 30; i++) {
    const char *start = script + rand() % sizeof script;
    while (start > script && start[-1] != ';') start--;
    sqlite3_stmt *statement;
    char *piece = sqlite3_mprintf("%.*s", rand() % 200, start);
    sqlite3_complete(piece);
    sqlite3_prepare_v2(database, piece, -1, &statement, NULL);
    sqlite3_finalize(statement);
    sqlite3_free(piece);
  }
}

static void back_up(sqlite3 *database) {
  sqlite3 *copy;
  sqlite3_open("", &copy);
  sqlite3_backup *backup = sqlite3_backup_init(copy, "main", database, "main");
  while (sqlite3_backup_step(backup, 7) == SQLITE_OK) {}
  sqlite3_backup_finish(backup);
  sqlite3_close(copy);
}

void workload(int seed) {
  static const char *const settings[] = {
      "PRAGMA page_size = 512; PRAGMA cache_size = 10",
      "PRAGMA journal_mode = WAL; PRAGMA wal_autocheckpoint = 20",
      "PRAGMA page_size = 1024; PRAGMA auto_vacuum = FULL; PRAGMA mmap_size = 100000",
      "PRAGMA encoding = 'UTF-16le'; PRAGMA temp_store = MEMORY"};
  srand(seed);
  sqlite3_test_control(SQLITE_TESTCTRL_PRNG_SEED, 1 + seed, NULL);
  sqlite3 *database;
  remove("sample.db");
  int flags = SQLITE_OPEN_READWRITE | SQLITE_OPEN_CREATE | SQLITE_OPEN_URI;
  sqlite3_open_v2(seed % 5 == 4 ? ":memory:" : "file:sample.db?cache=private", &database, flags, NULL);
  execute(database, settings[seed % 4]);
  execute(database, "PRAGMA synchronous = OFF");
  fill(database, 1 + rand() % (16 << seed % 6));
  execute(database, script);
  prepare_pieces(database);
  back_up(database);
  require(database, sqlite3_close(database) == SQLITE_OK);
}
