/* openapi.yaml and the files of daemon/web, which embed.cmake compiles into the program. */
#pragma once

#include <stddef.h>

struct embedded_file {
    const char *name; /* without its folder */
    const char *tag;  /* a digest of its bytes */
    const unsigned char *bytes;
    size_t size;
};

/* Ended by one with no name. */
extern const struct embedded_file embedded_files[];
