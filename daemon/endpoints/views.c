#include "daemon/endpoints/views.h"

static struct view *view_copy(const struct view *view)
{
    struct view *copy = mem_copy(view, 1, sizeof *view);
    state_retain(copy->state);
    plan_retain(copy->plan);
    plan_retain(copy->base);
    copy->name = mem_string(view->name);
    return copy;
}

static void view_free(void *data)
{
    struct view *view = data;
    state_release(view->state);
    plan_release(view->plan);
    plan_release(view->base);
    free((char *)view->name);
    free(view);
}

static void view_write(struct buffer *out, const void *data)
{
    const struct view *view = data;
    view->write(out, view);
}

void respond_view(struct http_request *request, enum lane_name lane, struct edition edition,
                  const struct view *view)
{
    /* A series has one slot for its whole document, and one for the delta from each base. */
    char slot[ETAG_SIZE];
    char tag[ETAG_SIZE];
    etag_format((struct edition){edition.series, view->since}, slot);
    etag_format(edition, tag);
    struct http_document document = {
        .slot = slot,
        .tag = tag,
        .relative = view->since > 0,
        .lane = endpoints_of(request)->lanes[lane],
        .render = view_write,
        .free_source = view_free,
        .source = view_copy(view),
    };
    http_cache_respond(endpoints_of(request)->cache, request, &document);
}
