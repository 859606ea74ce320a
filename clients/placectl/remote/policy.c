#include <string.h>

#include "api/plans/policy_json.h"
#include "clients/placectl/remote/commands.h"

static void show_policy(const json_t *policy)
{
    struct sheet sheet = sheet_new("field,value");
    const char *field;
    const json_t *value;
    json_object_foreach((json_t *)policy, field, value)
    {
        sheet_text(&sheet, field);
        if (json_is_boolean(value)) {
            sheet_text(&sheet, json_is_true(value) ? "true" : "false");
        } else {
            sheet_value(&sheet, value, FIELD_TEXT, UNIT_ITEMS);
        }
    }
    sheet_print(&sheet);
}

/* Releases the patch. `etag` may be NULL. */
static bool change_policy(const struct args *args, json_t *patch, const char *etag, view *show,
                          struct error *err)
{
    if (args_knows(args, "dry-run") && args_switch(args, "dry-run")) {
        return request_preview(args, "policy", patch, err);
    }
    struct request request = {"PATCH", "/v1/policy", .body = patch, .if_match = etag};
    return request_show(args, request, show, err);
}

static bool run_policy(const struct args *args, struct error *err)
{
    size_t count;
    const char *const *assignments = args_list(args, "assignment", &count);
    if (count == 0) {
        return request_show(args, (struct request){.path = "/v1/policy"}, show_policy, err);
    }
    json_t *patch = json_object();
    for (size_t i = 0; i < count; i++) {
        if (!policy_assignment_to_patch(patch, assignments[i], err)) {
            json_decref(patch);
            err->kind = ERROR_USAGE;
            return false;
        }
    }
    return change_policy(args, patch, NULL, show_policy, err);
}

static const struct flag policy_flags[] = {
    {"assignment", FLAG_TEXT, "a field or a solver's option to change; null resets it",
     "FIELD=VALUE", .repeatable = true, .positional = true},
    {0},
};

const struct command policy_command = {
    "policy",
    "Show or change the daemon's policy",
    .flags = {policy_flags, dry_run_flags, json_flags, daemon_flags},
    .examples = EXAMPLES("placectl policy", "placectl policy routing=on-path --dry-run",
                         "placectl policy interval_s=300 max_fill=0.1 solvers=lagrange,lam",
                         "placectl policy max_fill=null"),
    .run = run_policy,
};

static void show_pause(const json_t *policy)
{
    puts(json_is_true(member_at(policy, "paused")) ? "Solving is paused." : "Solving goes on.");
}

static bool run_pause(const struct args *args, struct error *err)
{
    return change_policy(args, json_pack("{s:b}", "paused", true), NULL, show_pause, err);
}

static bool run_resume(const struct args *args, struct error *err)
{
    return change_policy(args, json_pack("{s:n}", "paused"), NULL, show_pause, err);
}

const struct command pause_command = {
    "pause",
    "Stop the scheduled rounds; the plan in force stays",
    .flags = {json_flags, daemon_flags},
    .examples = EXAMPLES("placectl pause"),
    .run = run_pause,
};

const struct command resume_command = {
    "resume",
    "Start the scheduled rounds again",
    .flags = {json_flags, daemon_flags},
    .examples = EXAMPLES("placectl resume"),
    .run = run_resume,
};

static void show_rules(const json_t *policy)
{
    print_rows(member_at(policy, "rules"),
               (struct field[]){{"pin"}, {"exclude"}, {"routers"}, {"labels"}, {0}}, UNIT_ITEMS);
}

/* Replaces the name's pins with `rule`, which it releases, or with none if that is NULL. The ETag
 * keeps this from undoing a change that someone else makes meanwhile. */
static bool replace_pins(const struct args *args, json_t *rule, struct error *err)
{
    const char *name = args_text(args, "name");
    char *etag = NULL;
    json_t *policy = request_send(args, (struct request){.path = "/v1/policy", .etag = &etag}, err);
    const json_t *rules = member_at(policy, "rules");
    json_t *kept = json_array();
    for (size_t i = 0; i < json_array_size(rules); i++) {
        const char *pinned = json_string_value(member_at(json_array_get(rules, i), "pin"));
        if (!pinned || strcmp(pinned, name) != 0) {
            json_array_append(kept, json_array_get(rules, i));
        }
    }
    bool ok = policy && (rule || json_array_size(kept) < json_array_size(rules) ||
                         error_set(err, ERROR_NOT_FOUND, "\"%.200s\" is not pinned", name));
    json_array_append_new(kept, rule);
    ok = ok && change_policy(args, json_pack("{s:O}", "rules", kept), etag, show_rules, err);
    json_decref(kept);
    json_decref(policy);
    free(etag);
    return ok;
}

static bool add_labels(json_t *rule, const char *const *labels, struct error *err)
{
    json_t *object = json_object();
    json_object_set_new(rule, "labels", object);
    for (; *labels; labels++) {
        const char *equals = strchr(*labels, '=');
        if (!equals) {
            return error_set(err, ERROR_USAGE, "--label must be KEY=VALUE, not \"%s\"", *labels);
        }
        json_object_setn_new_nocheck(object, *labels, (size_t)(equals - *labels),
                                     json_string_nocheck(equals + 1));
    }
    return true;
}

static bool run_pin(const struct args *args, struct error *err)
{
    const char *name = args_text(args, "name");
    if (!name_check(name, strlen(name), err)) {
        return false;
    }
    json_t *rule = json_pack("{s:s}", "pin", name);
    if (args_given(args, "router")) {
        json_t *routers = json_array();
        for (const char *const *id = args_list(args, "router", NULL); *id; id++) {
            json_array_append_new(routers, json_string_nocheck(*id));
        }
        json_object_set_new(rule, "routers", routers);
    }
    if (args_given(args, "label") && !add_labels(rule, args_list(args, "label", NULL), err)) {
        json_decref(rule);
        return false;
    }
    return replace_pins(args, rule, err);
}

static bool run_unpin(const struct args *args, struct error *err)
{
    return replace_pins(args, NULL, err);
}

static const struct flag pin_flags[] = {
    {"router", FLAG_TEXT, "where to hold it; with no router and no label, at every cache", "ROUTER",
     .repeatable = true, .positional = true},
    {"label", FLAG_TEXT, "also at the routers that have every such label", "KEY=VALUE",
     .repeatable = true},
    {0},
};

const struct command pin_command = {
    "pin",
    "Keep a name at some routers, whatever its demand",
    .description = "It replaces the name's earlier pins.",
    .flags = {name_flags, pin_flags, dry_run_flags, json_flags, daemon_flags},
    .examples = EXAMPLES("placectl pin /release.iso ams fra --dry-run",
                         "placectl pin /index.html --label tier=edge"),
    .run = run_pin,
};

const struct command unpin_command = {
    "unpin",
    "Remove a name's pins",
    .flags = {name_flags, dry_run_flags, json_flags, daemon_flags},
    .examples = EXAMPLES("placectl unpin /release.iso"),
    .run = run_unpin,
};
