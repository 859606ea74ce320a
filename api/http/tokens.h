/*
 * Bearer tokens. Their file has one a line, with # for comments:
 *
 *     admin      TOKEN
 *     read-only  TOKEN
 *     router     TOKEN  ID
 */
#pragma once

#include <stddef.h>

#include "solvers/base/error.h"

enum {
    TOKEN_LENGTH_MIN = 16,
    TOKEN_LENGTH_MAX = 512,
};

enum role {
    ROLE_ADMIN,
    ROLE_READ_ONLY,
    ROLE_ROUTER,
};

/* Indexed by enum role, and ended by NULL. */
extern const char *const role_names[];

struct grant {
    enum role role;
    const char *router; /* for ROLE_ROUTER, the one id that it may act as */
};

struct tokens;

/* An error names the line but never quotes it, since any word of it may be a token. */
struct tokens *tokens_parse(const char *text, size_t length, struct error *err);
struct tokens *tokens_load(const char *path, struct error *err);
void tokens_free(struct tokens *tokens);

/* What the token allows, valid as long as `tokens`; or NULL. The time taken says nothing about
 * how near a wrong token is to a right one. */
const struct grant *tokens_find(const struct tokens *tokens, const char *token, size_t length);
