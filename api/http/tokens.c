/*
 * Only the SHA-256 digests of tokens are kept. The first half of a digest finds the entry, so ten
 * thousand routers cost one look-up, and the whole is then compared in constant time. What the
 * look-up's timing could give away is part of a digest, which leads to no token.
 */
#include "api/http/tokens.h"

#include <gnutls/crypto.h>
#include <string.h>

#include "api/text/source.h"
#include "solvers/base/utf8.h"
#include "solvers/model/topology.h"

enum {
    DIGEST_SIZE = 32,
    INDEX_SIZE = DIGEST_SIZE / 2,
    FILE_SIZE_MAX = 64 << 20,
};

const char *const role_names[] = {"admin", "read-only", "router", NULL};

struct token {
    char digest[DIGEST_SIZE];
    struct grant grant;
    size_t line;
};

struct tokens {
    struct names *index;
    VECTOR(struct token) entries; /* by their id in `index` */
    struct pool routers;
};

static const char blanks[] = " \t\r";

static void digest_of(const char *token, size_t length, char digest[DIGEST_SIZE])
{
    if (gnutls_hash_fast(GNUTLS_DIG_SHA256, token, length, digest) != 0) {
        abort(); /* going on would make all tokens alike */
    }
}

static char *next_word(char **line)
{
    char *word = *line;
    char *end = word + strcspn(word, blanks);
    *line = end + strspn(end, blanks);
    *end = '\0';
    return word;
}

static bool parse_role(const char *word, enum role *role, struct error *err)
{
    for (*role = 0; role_names[*role]; (*role)++) {
        if (strcmp(word, role_names[*role]) == 0) {
            return true;
        }
    }
    return error_set(err, ERROR_INVALID,
                     "start with a role (admin, read-only or router), and put the token after it");
}

static bool check_secret(const char *secret, struct error *err)
{
    size_t length = strlen(secret);
    if (length < TOKEN_LENGTH_MIN || length > TOKEN_LENGTH_MAX) {
        return error_set(err, ERROR_INVALID,
                         "the second word must be a token of %d to %d characters; make one with "
                         "`openssl rand -hex 32`",
                         TOKEN_LENGTH_MIN, TOKEN_LENGTH_MAX);
    }
    for (; *secret; secret++) {
        if (*secret < '!' || *secret > '~') {
            return error_set(err, ERROR_INVALID, "a token may hold only printable ASCII");
        }
    }
    return true;
}

/* An id may hold spaces and #, so it is the whole rest of the line. */
static bool parse_rest(struct tokens *tokens, const char *rest, struct grant *grant,
                       struct error *err)
{
    if (grant->role != ROLE_ROUTER) {
        return *rest == '\0' || *rest == '#' ||
               error_set(err, ERROR_INVALID,
                         "only a router's token is followed by an id; start a comment with #");
    }
    size_t length = strlen(rest);
    while (length > 0 && strchr(blanks, rest[length - 1])) {
        length--;
    }
    if (length == 0 || length > NODE_ID_LENGTH_MAX || !utf8_is_printable(rest, length)) {
        return error_set(err, ERROR_INVALID,
                         "a router's token must be followed by its id, of 1 to %d bytes",
                         NODE_ID_LENGTH_MAX);
    }
    grant->router = pool_text(&tokens->routers, rest, length);
    return true;
}

static bool parse_line(struct tokens *tokens, char *line, size_t number, struct error *err)
{
    line += strspn(line, blanks);
    if (*line == '\0' || *line == '#') {
        return true;
    }
    const char *role = next_word(&line);
    const char *secret = next_word(&line);
    struct token token = {.line = number};
    if (!parse_role(role, &token.grant.role, err) || !check_secret(secret, err) ||
        !parse_rest(tokens, line, &token.grant, err)) {
        return false;
    }
    digest_of(secret, strlen(secret), token.digest);
    uint32_t id = names_intern(tokens->index, token.digest, INDEX_SIZE);
    if (id < tokens->entries.count) {
        return error_set(err, ERROR_INVALID, "line %zu has the same token; give each its own",
                         tokens->entries.items[id].line);
    }
    VECTOR_PUSH(&tokens->entries, token);
    return true;
}

static bool parse_lines(struct tokens *tokens, char *text, struct error *err)
{
    for (size_t number = 1; text; number++) {
        if (!parse_line(tokens, strsep(&text, "\n"), number, err)) {
            return error_prefix(err, "line %zu: ", number);
        }
    }
    return tokens->entries.count > 0 ||
           error_set(err, ERROR_INVALID, "it holds no token; add a line such as `admin TOKEN`");
}

struct tokens *tokens_parse(const char *text, size_t length, struct error *err)
{
    if (memchr(text, '\0', length)) {
        error_format(err, ERROR_SYNTAX, "it is not text; save it as UTF-8");
        return NULL;
    }
    struct tokens *tokens = NEW(struct tokens);
    tokens->index = names_new();
    char *copy = mem_text(text, length);
    bool parsed = parse_lines(tokens, copy, err);
    explicit_bzero(copy, length);
    free(copy);
    if (!parsed) {
        tokens_free(tokens);
        return NULL;
    }
    return tokens;
}

struct tokens *tokens_load(const char *path, struct error *err)
{
    struct source *source = source_open(path, FILE_SIZE_MAX, err);
    if (!source) {
        return NULL;
    }
    struct tokens *tokens = NULL;
    if (source_want_all(source, err)) {
        struct span text = source_window(source);
        tokens = tokens_parse(text.text, text.length, err);
        explicit_bzero(source->at, text.length);
    }
    source_close(source);
    if (!tokens) {
        error_prepend(err, "%s: ", path);
    }
    return tokens;
}

void tokens_free(struct tokens *tokens)
{
    if (tokens) {
        names_release(tokens->index);
        free(tokens->entries.items);
        pool_free(&tokens->routers);
        free(tokens);
    }
}

const struct grant *tokens_find(const struct tokens *tokens, const char *token, size_t length)
{
    char digest[DIGEST_SIZE];
    digest_of(token, length, digest);
    uint32_t id = names_find(tokens->index, digest, INDEX_SIZE);
    if (id == NO_ID || gnutls_memcmp(digest, tokens->entries.items[id].digest, DIGEST_SIZE) != 0) {
        return NULL;
    }
    return &tokens->entries.items[id].grant;
}
