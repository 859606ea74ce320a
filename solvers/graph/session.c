#include "solvers/graph/session.h"

#include <pthread.h>
#include <stdio.h>

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static char first_reason[256]; /* guarded by the lock: igraph's handlers take no argument of ours */

static void keep_reason(const char *reason, const char *file, int line, igraph_error_t code)
{
    (void)file;
    (void)line;
    (void)code;
    if (!first_reason[0]) {
        snprintf(first_reason, sizeof first_reason, "%s", reason);
    }
    IGRAPH_FINALLY_FREE();
}

void graph_session_begin(void)
{
    pthread_mutex_lock(&lock);
    first_reason[0] = '\0';
    igraph_set_error_handler(keep_reason);
    igraph_set_warning_handler(igraph_warning_handler_ignore);
}

void graph_session_end(void)
{
    pthread_mutex_unlock(&lock);
}

const char *graph_session_error(void)
{
    return first_reason;
}
