#include "daemon/endpoints/editions.h"

#include <math.h>

#include "daemon/endpoints/query.h"
#include "solvers/base/hash.h"

struct edition edition_of(const struct state *state, const char *kind, const char *subject,
                          uint64_t number)
{
    uint64_t series = hash_bytes(state->epoch, strlen(state->epoch), 0);
    series = hash_bytes(kind, strlen(kind), series);
    return (struct edition){hash_bytes(subject, strlen(subject), series), number};
}

struct edition topology_edition(const struct state *state)
{
    return edition_of(state, "topology", "", state->topology_revision);
}

struct edition policy_edition(const struct state *state)
{
    return edition_of(state, "policy", "", state->policy_revision);
}

static const char *client_tags(const struct http_request *request)
{
    return http_header(request, MHD_HTTP_HEADER_IF_NONE_MATCH);
}

uint64_t client_edition(const struct http_request *request, struct edition edition)
{
    uint64_t shown = 0;
    etag_newest(client_tags(request), edition.series, &shown);
    return shown;
}

bool ensure_not_behind_client(struct http_request *request, struct edition edition)
{
    if (!controller_is_replica(controller_of(request))) {
        return true;
    }
    uint64_t shown = client_edition(request, edition);
    return (shown > 0 && shown <= edition.number) || ensure_caught_up(request);
}

static bool read_wait(struct http_request *request, double *seconds)
{
    *seconds = 0;
    bool read = query_number(request, "wait", seconds);
    *seconds = fmin(*seconds, WAIT_SECONDS_MAX);
    return read;
}

bool ensure_news(struct http_request *request, struct edition edition)
{
    double wait;
    if (!read_wait(request, &wait)) {
        return false;
    }
    const char *tags = client_tags(request);
    uint64_t shown;
    if (etag_newest(tags, edition.series, &shown) && shown >= edition.number) {
        edition.number = shown; /* a replica that lags leaves the client what it has */
    } else if (!etag_lists_any(tags)) {
        return true;
    }
    if (!http_hold(request, wait)) {
        char tag[ETAG_SIZE];
        etag_format(edition, tag);
        http_respond_not_modified(request, tag);
    }
    return false;
}

bool ensure_plan(struct http_request *request)
{
    const struct state *state = state_of(request);
    if (state->plan) {
        return true;
    }
    double wait;
    if (read_wait(request, &wait) && ensure_caught_up(request) && !http_hold(request, wait)) {
        http_refuse(request, MHD_HTTP_SERVICE_UNAVAILABLE, "there is no plan yet; %s",
                    state->topology
                        ? "the first round after a report makes one, and so does POST /v1/solve"
                        : "first PUT a topology to /v1/topology, and then send reports");
    }
    return false;
}

static bool refuse_precondition(struct http_request *request)
{
    http_refuse(request, MHD_HTTP_PRECONDITION_FAILED,
                "If-Match is not the document's present ETag; GET it again, and redo the change");
    return false;
}

bool ensure_precondition(struct http_request *request, struct edition edition, uint64_t *revision)
{
    const char *tags = http_header(request, MHD_HTTP_HEADER_IF_MATCH);
    *revision = ANY_REVISION;
    return !tags || etag_lists_any(tags) ||
           (etag_newest(tags, edition.series, revision) && *revision != ANY_REVISION) ||
           refuse_precondition(request);
}

bool ensure_changed(struct http_request *request, const struct answer *answer)
{
    if (answer->error && answer->error->kind == ERROR_CONFLICT &&
        http_header(request, MHD_HTTP_HEADER_IF_MATCH)) {
        return refuse_precondition(request);
    }
    return ensure_success(request, answer);
}

void respond_edition(struct http_request *request, struct buffer *body, struct edition edition)
{
    char tag[ETAG_SIZE];
    etag_format(edition, tag);
    respond_json(request, body, tag);
}
