/* Private to the store: SQLite files, which only ever appear whole. */
#pragma once

#include "daemon/store/sql.h"

/* Creates the folder if need be. The result is a descriptor that holds it until closed, or -1. */
int folder_lock(const char *folder, struct error *err);
/* The path of its store, to free. */
char *folder_store_path(const char *folder);

bool file_is_same(const char *path, const char *other);
/* What root restores must belong to the daemon's user. `folder` is from folder_lock(). */
bool file_give_to_folder_owner(const char *path, int folder, struct error *err);
/* Reads all of a store that nobody is writing, and changes nothing. */
bool file_verify(const char *path, struct error *err);

/* An empty database beside `path`, to fill. */
struct database *draft_open(const char *path, struct error *err);
/* Closes it. If it is `complete` it durably takes the place of `path`; if not it is removed. */
bool draft_commit(struct database *draft, bool complete, const char *path, struct error *err);
