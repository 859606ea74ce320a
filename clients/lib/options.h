/* A client's options, as pdc_set() names them. */
#pragma once

#include "clients/lib/document.h"

struct options {
    VECTOR(const char *) controllers; /* followed by NULL */
    const char *router;
    const char *token;
    const char *token_file;
    const char *ca_file;
    const char *state_dir;
    bool follow[DOCUMENT_KINDS];
    bool auto_report;
    double report_interval_s;
    double max_names;
    double max_backlog;
    double poll_wait_s;
    double timeout_s;
    pdc_logger *logger;
    void *logger_data;
    struct pool texts;
};

void options_init(struct options *options);
void options_free(struct options *options);
bool options_set(struct options *options, const char *name, const char *value, struct error *err);

/* Formats a message for the logger, if there is one. */
void options_log(const struct options *options, enum pdc_log_level level, const char *format, ...)
    PRINTF_LIKE(3, 4);
