/* Private to the store: its tables, and the way from each format to the next. */
#pragma once

#include "daemon/store/sql.h"

struct schema_table {
    const char *name;
    uint64_t since; /* the format that brought it */
};

/* Ended by a zeroed row. */
extern const struct schema_table schema_tables[];
/* The one that this release writes. */
extern const uint64_t schema_format;

/* All of these are steps within a transaction. */

/* 0 where there is no store. Fails on a newer format. */
uint64_t schema_read_format(struct store *store);
void schema_check_format(struct store *store, uint64_t format);
/* From format 0 it creates the store. */
void schema_upgrade(struct store *store, uint64_t from, uint64_t to);
/* Reads all of an SQLite store, and fails on any damage. */
void schema_verify(struct store *store);
