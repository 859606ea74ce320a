/* Checks on users' text. Control characters are C0, DEL and C1. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

/* The length of the well-formed character that starts `text`, or 0. `length` is at least 1. */
size_t utf8_character_length(const char *text, size_t length);

bool utf8_is_valid(const char *text, size_t length);

/* Valid, and free of control characters. */
bool utf8_is_printable(const char *text, size_t length);

/* Overwrites control characters and malformed bytes with '?'. */
void utf8_make_printable(char *text, size_t length);
