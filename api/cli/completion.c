#include "api/cli/completion.h"

#include <string.h>

static void offer(struct buffer *out, const char *typed, const char *dashes, const char *word)
{
    size_t skipped = strnlen(typed, strlen(dashes));
    if (strncmp(typed, dashes, skipped) == 0 &&
        strncmp(typed + skipped, word, strlen(typed + skipped)) == 0) {
        buffer_printf(out, "%s%s\n", dashes, word);
    }
}

/* The flag that `word` names, if the next word is its value. */
static const struct flag *flag_with_value(const struct command_path *path, const char *word)
{
    struct flag_walk walk = {.path = path};
    for (const struct flag *flag; strncmp(word, "--", 2) == 0 && (flag = flag_walk_next(&walk));) {
        if (!flag->positional && flag->type != FLAG_SWITCH && strcmp(word + 2, flag->name) == 0) {
            return flag;
        }
    }
    return NULL;
}

static void enter(struct command_path *path, const char *word)
{
    const struct command *const *sub = path->steps[path->depth - 1]->subcommands;
    for (; sub && *sub; sub++) {
        if (strcmp((*sub)->name, word) == 0) {
            path->steps[path->depth++] = *sub;
            return;
        }
    }
}

void completion_write(struct buffer *out, const struct command *program, int count, char **words)
{
    struct command_path path = {{program}, 1};
    const struct flag *awaiting = NULL;
    for (int i = 0; i < count - 1; i++) {
        if (!awaiting) {
            enter(&path, words[i]);
            awaiting = flag_with_value(&path, words[i]);
        } else if (strcmp(words[i], "=") != 0) { /* bash makes three words of --flag=value */
            awaiting = NULL;
        }
    }
    const char *typed = count > 0 && strcmp(words[count - 1], "=") != 0 ? words[count - 1] : "";
    if (awaiting) {
        for (const char *const *choice = awaiting->choices; choice && *choice; choice++) {
            offer(out, typed, "", *choice);
        }
    } else if (typed[0] == '-') {
        struct flag_walk walk = {.path = &path};
        for (const struct flag *flag; (flag = flag_walk_next(&walk));) {
            if (!flag->positional) {
                offer(out, typed, "--", flag->name);
            }
        }
        offer(out, typed, "--", "help");
    } else {
        const struct command *const *sub = path.steps[path.depth - 1]->subcommands;
        for (; sub && *sub; sub++) {
            offer(out, typed, "", (*sub)->name);
        }
    }
}
