#include "api/http/etag.h"

#include <stdlib.h>
#include <string.h>

enum {
    SERIES_DIGITS = 16
};

static const char separators[] = ", \t";

bool etag_next(const char **list, char tag[ETAG_SIZE])
{
    while (*list) {
        const char *at = *list + strspn(*list, separators);
        if (*at == '\0') {
            break;
        }
        at += strncmp(at, "W/", 2) == 0 ? 2 : 0;
        bool quoted = *at == '"';
        at += quoted;
        size_t length = strcspn(at, quoted ? "\"" : separators);
        *list = at + length + (at[length] != '\0');
        if (length < ETAG_SIZE) {
            memcpy(tag, at, length);
            tag[length] = '\0';
            return true;
        }
    }
    return false;
}

bool etag_lists_any(const char *list)
{
    char listed[ETAG_SIZE];
    return etag_next(&list, listed) && strcmp(listed, "*") == 0;
}

/* By hand, since every poll comes this way. Returns the end. */
static char *put_hex(char *out, uint64_t value, int digits_min)
{
    int digits = digits_min;
    while (digits < 16 && value >> (4 * digits)) {
        digits++;
    }
    while (digits-- > 0) {
        *out++ = "0123456789abcdef"[value >> (4 * digits) & 15];
    }
    *out = '\0';
    return out;
}

void etag_format(struct edition edition, char tag[ETAG_SIZE])
{
    char *end = put_hex(tag, edition.series, SERIES_DIGITS);
    *end = '-';
    put_hex(end + 1, edition.number, 1);
}

bool etag_newest(const char *list, uint64_t series, uint64_t *number)
{
    bool found = false;
    char listed[ETAG_SIZE];
    while (etag_next(&list, listed)) {
        if (strlen(listed) <= SERIES_DIGITS + 1) {
            continue;
        }
        struct edition edition = {series, strtoull(listed + SERIES_DIGITS + 1, NULL, 16)};
        char ours[ETAG_SIZE];
        etag_format(edition, ours);
        if (strcmp(listed, ours) == 0 && (!found || edition.number > *number)) {
            *number = edition.number;
            found = true;
        }
    }
    return found;
}
