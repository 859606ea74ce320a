/* Private to the store: the steps that its transactions are made of. */
#pragma once

#include "daemon/store/sql.h"

void head_read(struct store *store, struct store_head *head);
/* Reads it, and keeps other writers from it until the transaction ends. */
void head_lock(struct store *store, struct store_head *head);
void head_write(struct store *store, struct store_head *head);
/* The first row of a new store. */
void head_create(struct store *store);
/* To be followed by head_write(). */
void head_renew_epoch(struct store *store, struct store_head *head);
/* Sets the store's clock, counting the time since the last write. */
void head_start_clock(struct store *store, const struct store_head *head);

/* Positive, and unlike any other. */
uint64_t random_id(void);
struct sql_value checksum_of(const char *bytes, size_t length);
/* Appends `columns[1]` to `out` (or NULL), if `columns[0]` is its checksum. */
void blob_take(struct store *store, const struct sql_value *columns, struct buffer *out);
/* Returns its id; 0 for NULL. */
uint64_t blob_put(struct store *store, const struct buffer *bytes);
