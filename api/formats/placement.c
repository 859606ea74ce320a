#include "api/formats/placement.h"

#include "api/formats/counts.h"
#include "api/json/fields.h"
#include "api/json/read.h"

struct reading {
    struct placement *placement;
    size_t unrequested;
    const char *example;
};

static bool add_copies(struct reading *reading, const char *id, const json_t *names,
                       struct error *err)
{
    struct placement *placement = reading->placement;
    const struct problem *problem = placement->problem;
    uint32_t node = router_find(problem->topology, span_of(id), err);
    if (node == NO_ID || !json_expect(names, JSON_ARRAY, "its names", err)) {
        return false;
    }
    for (size_t i = 0; i < json_array_size(names); i++) {
        const json_t *name = json_array_get(names, i);
        if (!json_expect(name, JSON_STRING, "each name", err) ||
            !name_check(json_string_value(name), json_string_length(name), err)) {
            return false;
        }
        uint32_t content = problem_find(problem, json_string_value(name), json_string_length(name));
        if (content != NO_ID) {
            placement_force(placement, content, node);
        } else if (reading->unrequested++ == 0) {
            reading->example = json_string_value(name);
        }
    }
    return true;
}

static bool add_all(struct placement *placement, const json_t *document, struct warnings *warnings,
                    struct error *err)
{
    struct reading reading = {.placement = placement};
    json_t *routers = NULL;
    if (!json_expect(document, JSON_OBJECT, "the document", err) ||
        !json_require(document, "placement", err) ||
        !json_get_object(document, "placement", &routers, err)) {
        return false;
    }
    const char *id;
    json_t *names;
    json_object_foreach(routers, id, names)
    {
        if (!add_copies(&reading, id, names, err)) {
            return error_prefix(err, "placement of \"%.60s\": ", id);
        }
    }
    if (reading.unrequested > 0) {
        warnings_add(warnings, "copies of names that the demand lacks: %zu, such as \"%.80s\"",
                     reading.unrequested, reading.example);
    }
    return true;
}

struct placement *placement_read(struct source *source, const struct problem *problem,
                                 struct warnings *warnings, struct error *err)
{
    json_t *document = json_read(source, SIZE_MAX, err);
    if (!document) {
        return NULL;
    }
    struct placement *placement = placement_new_empty(problem);
    bool ok = add_all(placement, document, warnings, err);
    json_decref(document);
    if (!ok) {
        placement_free(placement);
        return NULL;
    }
    struct error breach;
    if (!placement_check(placement, &breach)) {
        warnings_add(warnings, "the placement breaks a limit: %s", breach.message);
    }
    source_warn(source, warnings);
    return placement;
}
