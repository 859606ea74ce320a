/* A piece of text that belongs to someone else, and need not be terminated. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <string.h>
#include <strings.h>

struct span {
    const char *text;
    size_t length;
};

/* The arguments of a "%.*s" that quotes users' text in a message, cut to a readable length. */
#define SPAN_SHOWN(span) ((span).length < 60 ? (int)(span).length : 60), (span).text

static inline struct span span_of(const char *text)
{
    return (struct span){text, strlen(text)};
}

static inline struct span span_between(const char *start, const char *end)
{
    return (struct span){start, (size_t)(end - start)};
}

static inline bool span_equals(struct span a, struct span b)
{
    return a.length == b.length && memcmp(a.text, b.text, a.length) == 0;
}

/* Whether it is `word`, in either case. */
static inline bool span_is(struct span span, const char *word)
{
    return span.length == strlen(word) && strncasecmp(span.text, word, span.length) == 0;
}

bool span_is_any(struct span span, const char *const *words, size_t count);

/* Without the spaces, tabs and no-break spaces around it. */
struct span span_trim(struct span span);

/* Takes what precedes the first `separator` from `*rest`, and the separator; all if it has none. */
struct span span_cut(struct span *rest, char separator);

/* Takes the next run of characters other than white space from `*rest`; empty at the end. */
struct span span_word(struct span *rest);

/* How often `wanted` occurs. */
size_t span_count(struct span span, char wanted);
