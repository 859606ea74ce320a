#include "api/plans/policy_json.h"

#include <stdio.h>
#include <string.h>

#include "api/json/fields.h"
#include "api/json/read.h"
#include "api/json/write.h"
#include "solvers/policy/fields.h"
#include "solvers/table.h"

static bool refuse(const struct policy_field *field, const json_t *value, struct error *err)
{
    char given[80];
    if (json_is_string(value)) {
        snprintf(given, sizeof given, "\"%.60s\"", json_string_value(value));
    } else {
        snprintf(given, sizeof given, "%s", json_kind(value));
    }
    return policy_field_refuse(field, given, err);
}

static bool read_word(struct policy *policy, const struct policy_field *field, const json_t *value,
                      struct error *err)
{
    const char *text = json_string_value(value);
    if (field->word && strcmp(text, field->word) == 0) {
        return policy_set(policy, field, NAN, err);
    }
    for (size_t i = 0; field->choices && field->choices[i]; i++) {
        if (strcmp(text, field->choices[i]) == 0) {
            return policy_set(policy, field, (double)i, err);
        }
    }
    if (field->type != POLICY_AMOUNT) {
        return refuse(field, value, err);
    }
    uint64_t amount;
    if (!amount_parse(span_of(text), DECIMAL_USUAL, &amount, NULL, err)) {
        return error_prefix(err, "\"%s\": ", field->name);
    }
    return policy_set(policy, field, (double)amount, err);
}

static bool read_scalar(struct policy *policy, const struct policy_field *field,
                        const json_t *value, struct error *err)
{
    if (json_is_string(value)) {
        return read_word(policy, field, value, err);
    }
    if (field->type == POLICY_SWITCH && json_is_boolean(value)) {
        return policy_set(policy, field, json_is_true(value), err);
    }
    if (field->type == POLICY_SWITCH || field->type == POLICY_CHOICE || !json_is_number(value)) {
        return refuse(field, value, err);
    }
    if (json_integer_value(value) > (json_int_t)AMOUNT_MAX) {
        return policy_field_refuse(field, "so large a number", err); /* a double would round it */
    }
    return policy_set(policy, field, json_number_value(value), err);
}

static bool read_solvers(struct policy *policy, const json_t *list, struct error *err)
{
    if (json_array_size(list) == 0) {
        return error_set(err, ERROR_INVALID,
                         "\"solvers\" is empty; name at least one, or give null for the default");
    }
    policy->solver_count = 0;
    for (size_t i = 0; i < json_array_size(list); i++) {
        const json_t *name = json_array_get(list, i);
        if (!json_expect(name, JSON_STRING, "a solver's name", err) ||
            !policy_add_solver(policy, json_string_value(name), err)) {
            return error_prefix(err, "solvers[%zu]: ", i);
        }
    }
    return true;
}

static bool read_option(struct policy *policy, const char *name, const json_t *value,
                        struct error *err)
{
    struct solver_setting setting = {solver_option_find(name, err), NAN};
    if (!setting.option) {
        return false;
    }
    if (json_is_null(value)) {
        policy_reset_option(policy, setting.option);
        return true;
    }
    if (json_is_number(value) && !setting.option->choices) {
        setting.value = json_number_value(value);
    }
    bool fine =
        json_is_string(value)
            ? solver_option_parse(setting.option, json_string_value(value), &setting.value, err)
            : solver_option_check(setting.option, setting.value, err);
    if (fine) {
        policy_set_option(policy, setting);
    }
    return fine;
}

static bool read_options(struct policy *policy, const json_t *object, struct error *err)
{
    const char *name;
    json_t *value;
    json_object_foreach((json_t *)object, name, value)
    {
        if (!read_option(policy, name, value, err)) {
            return error_prefix(err, "options: ");
        }
    }
    return true;
}

/* An empty choice would read as "nowhere" but mean "everywhere", so it is refused. */
static bool refuse_empty(const char *key, struct error *err)
{
    return error_set(err, ERROR_INVALID,
                     "\"%s\" is empty; fill it in, or leave it out to choose every cache", key);
}

static bool read_routers(const json_t *list, struct pool *pool, struct rule *rule,
                         struct error *err)
{
    const char **routers = POOL_ARRAY(pool, const char *, json_array_size(list));
    rule->routers = routers;
    for (; rule->router_count < json_array_size(list); rule->router_count++) {
        const json_t *id = json_array_get(list, rule->router_count);
        if (!json_expect(id, JSON_STRING, "each of \"routers\"", err)) {
            return false;
        }
        routers[rule->router_count] = json_string_value(id);
    }
    return !list || rule->router_count > 0 || refuse_empty("routers", err);
}

static bool read_labels(json_t *object, struct pool *pool, struct rule *rule, struct error *err)
{
    struct label *labels = POOL_ARRAY(pool, struct label, json_object_size(object));
    rule->labels = labels;
    const char *key;
    json_t *value;
    json_object_foreach(object, key, value)
    {
        if (!json_expect(value, JSON_STRING, "each value of \"labels\"", err)) {
            return false;
        }
        labels[rule->label_count++] = (struct label){key, json_string_value(value)};
    }
    return !object || rule->label_count > 0 || refuse_empty("labels", err);
}

static bool read_rule(struct policy *policy, const json_t *object, struct error *err)
{
    static const char *const known[] = {"pin", "exclude", "routers", "labels", NULL};
    if (!json_expect(object, JSON_OBJECT, "a rule", err) || !json_only(object, known, err)) {
        return false;
    }
    if (json_has(object, "pin") == json_has(object, "exclude")) {
        return error_set(err, ERROR_INVALID,
                         "give either \"pin\" with a name or \"exclude\" with a prefix");
    }
    struct rule rule = {.kind = json_has(object, "pin") ? RULE_PIN : RULE_EXCLUDE};
    json_t *routers = NULL;
    json_t *labels = NULL;
    struct pool pool = {0};
    bool fine = json_get_text(object, rule.kind == RULE_PIN ? "pin" : "exclude", &rule.text, err) &&
                json_get_array(object, "routers", &routers, err) &&
                json_get_object(object, "labels", &labels, err) &&
                read_routers(routers, &pool, &rule, err) &&
                read_labels(labels, &pool, &rule, err) && policy_add_rule(policy, &rule, err);
    pool_free(&pool);
    return fine;
}

static bool read_rules(struct policy *policy, const json_t *list, struct error *err)
{
    policy->rules.count = 0;
    for (size_t i = 0; i < json_array_size(list); i++) {
        if (!read_rule(policy, json_array_get(list, i), err)) {
            return error_prefix(err, "rules[%zu]: ", i);
        }
    }
    return true;
}

static bool read_field(struct policy *policy, const struct policy_field *field, const json_t *value,
                       struct error *err)
{
    if (json_is_null(value)) {
        policy_reset(policy, field);
        return true;
    }
    policy_mark_given(policy, field);
    switch (field->type) {
    case POLICY_SOLVERS:
        return json_is_array(value) ? read_solvers(policy, value, err) : refuse(field, value, err);
    case POLICY_OPTIONS:
        return json_is_object(value) ? read_options(policy, value, err) : refuse(field, value, err);
    case POLICY_RULES:
        return json_is_array(value) ? read_rules(policy, value, err) : refuse(field, value, err);
    default:
        return read_scalar(policy, field, value, err);
    }
}

const struct policy *policy_patch_json(const struct policy *base, const json_t *patch,
                                       struct error *err)
{
    if (!json_expect(patch, JSON_OBJECT, "the policy", err)) {
        return NULL;
    }
    struct policy *policy = base ? policy_copy(base) : policy_new();
    const char *name;
    json_t *value;
    json_object_foreach((json_t *)patch, name, value)
    {
        const struct policy_field *field = policy_field_find(name, err);
        if (!field || !read_field(policy, field, value, err)) {
            policy_release(policy);
            return NULL;
        }
    }
    return policy;
}

const struct policy *policy_patch(const struct policy *base, const char *text, size_t length,
                                  struct error *err)
{
    json_t *patch = json_parse(text, length, JSON_MEMORY_SMALL, err);
    const struct policy *policy = patch ? policy_patch_json(base, patch, err) : NULL;
    json_decref(patch);
    return policy;
}

static json_t *split_at_commas(const char *text)
{
    json_t *list = json_array();
    while (*(text += strspn(text, ", "))) {
        size_t length = strcspn(text, ", ");
        json_array_append_new(list, json_stringn(text, length));
        text += length;
    }
    return list;
}

/* NULL if it is neither JSON nor text, or is broken JSON. */
static json_t *assigned_value(const char *name, const char *text, struct error *err)
{
    json_t *value = json_parse(text, strlen(text), JSON_MEMORY_SMALL, err);
    if (!value && text[0] != '[' && text[0] != '{') {
        double number; /* such as .5, which JSON does not allow */
        bool numeric = number_parse(span_of(text), DECIMAL_USUAL, &number, err);
        value = numeric ? json_real(number) : json_string(text);
        error_format(err, ERROR_INVALID, "the value is not UTF-8");
    }
    if (json_is_string(value) && strcmp(name, "solvers") == 0) {
        json_t *list = split_at_commas(json_string_value(value));
        json_decref(value);
        return list;
    }
    return value;
}

static json_t *options_of(json_t *patch)
{
    if (!json_is_object(json_object_get(patch, "options"))) {
        json_object_set_new(patch, "options", json_object());
    }
    return json_object_get(patch, "options");
}

static bool assign(json_t *patch, const char *name, const char *text, struct error *err)
{
    bool option = strchr(name, '.') != NULL;
    if (option ? !solver_option_find(name, err) : !policy_field_find(name, err)) {
        return false;
    }
    json_t *value = assigned_value(name, text, err);
    if (!value) {
        return error_prefix(err, "%s: ", name);
    }
    json_object_set_new(option ? options_of(patch) : patch, name, value);
    return true;
}

bool policy_assignment_to_patch(json_t *patch, const char *assignment, struct error *err)
{
    const char *equals = strchr(assignment, '=');
    if (!equals) {
        return error_set(err, ERROR_INVALID,
                         "\"%.60s\" has no value; write FIELD=VALUE, such as max_fill=0.1",
                         assignment);
    }
    char *name = mem_text(assignment, (size_t)(equals - assignment));
    size_t skipped = strncmp(name, "options.", strlen("options.")) == 0 ? strlen("options.") : 0;
    bool fine = assign(patch, name + skipped, equals + 1, err);
    free(name);
    return fine;
}

const struct policy *policy_assign(const struct policy *base, const char *assignment,
                                   struct error *err)
{
    json_t *patch = json_object();
    const struct policy *policy = policy_assignment_to_patch(patch, assignment, err)
                                      ? policy_patch_json(base, patch, err)
                                      : NULL;
    json_decref(patch);
    return policy;
}

static void write_solvers(struct buffer *out, const struct policy *policy)
{
    buffer_puts(out, "[");
    for (size_t i = 0; i < policy->solver_count; i++) {
        json_write_comma(out);
        json_write_text(out, policy->solvers[i]->name);
    }
    buffer_puts(out, "]");
}

static void write_options(struct buffer *out, const struct policy *policy)
{
    buffer_puts(out, "{");
    for (size_t i = 0; i < policy->options.count; i++) {
        struct solver_setting setting = policy->options.items[i];
        json_write_key(out, setting.option->name);
        if (setting.option->choices) {
            json_write_text(out, setting.option->choices[(size_t)setting.value]);
        } else {
            json_write_number(out, setting.value);
        }
    }
    buffer_puts(out, "}");
}

static void write_rule(struct buffer *out, const struct rule *rule)
{
    buffer_puts(out, rule->kind == RULE_PIN ? "{\"pin\":" : "{\"exclude\":");
    json_write_text(out, rule->text);
    for (size_t i = 0; i < rule->router_count; i++) {
        buffer_puts(out, i == 0 ? ",\"routers\":[" : ",");
        json_write_text(out, rule->routers[i]);
    }
    buffer_puts(out, rule->router_count > 0 ? "]" : "");
    buffer_puts(out, rule->label_count > 0 ? ",\"labels\":{" : "");
    for (size_t i = 0; i < rule->label_count; i++) {
        json_write_key(out, rule->labels[i].key);
        json_write_text(out, rule->labels[i].value);
    }
    buffer_puts(out, rule->label_count > 0 ? "}}" : "}");
}

static void write_rules(struct buffer *out, const struct policy *policy)
{
    buffer_puts(out, "[");
    for (size_t i = 0; i < policy->rules.count; i++) {
        json_write_comma(out);
        write_rule(out, &policy->rules.items[i]);
    }
    buffer_puts(out, "]");
}

static void write_scalar(struct buffer *out, const struct policy_field *field, double value)
{
    if (field->type == POLICY_SWITCH) {
        buffer_puts(out, value != 0 ? "true" : "false");
    } else if (field->type == POLICY_CHOICE) {
        json_write_text(out, field->choices[(size_t)value]);
    } else if (isnan(value)) {
        json_write_text(out, strcmp(field->word, "none") == 0 ? NULL : field->word);
    } else if (field->type == POLICY_NUMBER) {
        json_write_number(out, value);
    } else {
        number_write_whole(out, (uint64_t)value);
    }
}

void policy_write_value(struct buffer *out, const struct policy *policy,
                        const struct policy_field *field)
{
    switch (field->type) {
    case POLICY_SOLVERS:
        write_solvers(out, policy);
        break;
    case POLICY_OPTIONS:
        write_options(out, policy);
        break;
    case POLICY_RULES:
        write_rules(out, policy);
        break;
    default:
        write_scalar(out, field, policy_get(policy, field));
    }
}

static bool is_stored(const struct policy *policy, const struct policy_field *field)
{
    if (field->type == POLICY_OPTIONS) {
        return policy->options.count > 0;
    }
    bool none = field->word && strcmp(field->word, "none") == 0 && isnan(policy_get(policy, field));
    return policy_is_given(policy, field) && !none;
}

static void write_fields(struct buffer *out, const struct policy *policy, bool all)
{
    buffer_puts(out, "{");
    for (size_t i = 0; i < policy_field_count; i++) {
        if (all || is_stored(policy, &policy_fields[i])) {
            json_write_key(out, policy_fields[i].name);
            policy_write_value(out, policy, &policy_fields[i]);
        }
    }
    buffer_puts(out, "}\n");
}

void policy_write(struct buffer *out, const struct policy *policy)
{
    write_fields(out, policy, true);
}

void policy_write_given(struct buffer *out, const struct policy *policy)
{
    write_fields(out, policy, false);
}
