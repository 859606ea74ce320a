/* Moments, as seconds since 1970 in UTC. */
#pragma once

#include "api/text/number.h"

enum {
    TIMESTAMP_SIZE = 32
};

/* ISO 8601 ("2026-01-31T12:00:00.5+01:00", also with a space or without seconds; UTC if it has no
 * zone), or a number of seconds. Numbers from 1e11, 1e14 and 1e17 up, which as seconds would lie
 * past the year 5000, are milliseconds, microseconds and nanoseconds. */
bool timestamp_parse(struct span text, enum decimal_mark mark, double *seconds, struct error *err);

/* "2026-01-31T11:00:00Z". Returns `text`. */
char *timestamp_format(double seconds, char text[TIMESTAMP_SIZE]);
