#include "api/cli/manual.h"

/* As one or more lines of text, none of which roff can take for a request. */
static void write_text(struct buffer *out, const char *text)
{
    buffer_puts(out, "\\&");
    for (; *text; text++) {
        if (*text == '\n') {
            buffer_puts(out, text[1] == '\n' ? "\n.sp\n\\&" : "\n.br\n\\&");
            text += text[1] == '\n';
        } else if (*text == '\\' || *text == '-') {
            buffer_puts(out, *text == '-' ? "\\-" : "\\e");
        } else {
            buffer_append(out, text, 1);
        }
    }
    buffer_puts(out, "\n");
}

/* Frees `text`. */
static void write_after(struct buffer *out, const char *request, struct buffer *text)
{
    buffer_puts(out, request);
    write_text(out, text->data);
    buffer_free(text);
}

/* Those that the command adds; the ones that it inherits stand with its parent. */
static void write_flags(struct buffer *out, const struct command *command)
{
    struct flag_walk walk = {.path = &(struct command_path){{command}, 1}};
    for (const struct flag *flag; (flag = flag_walk_next(&walk));) {
        struct buffer text = {0};
        flag_write_usage(&text, flag);
        write_after(out, ".TP\n.B\n", &text);
        flag_write_meaning(&text, flag, command->environment);
        write_after(out, "", &text);
    }
}

static void write_body(struct buffer *out, const struct command *command)
{
    buffer_puts(out, ".PP\n");
    struct buffer text = {0};
    buffer_printf(&text, "%s. %s", command->summary,
                  command->description ? command->description : "");
    write_after(out, "", &text);
    write_flags(out, command);
    if (command->examples) {
        buffer_puts(out, ".PP\nExamples:\n.RS\n.EX\n");
        for (const char *const *line = command->examples; *line; line++) {
            write_text(out, *line);
        }
        buffer_puts(out, ".EE\n.RE\n");
    }
}

/* NOLINTNEXTLINE(misc-no-recursion): as deep as the tree of commands */
static void write_subcommands(struct buffer *out, struct command_path path)
{
    const struct command *const *sub = path.steps[path.depth++ - 1]->subcommands;
    for (; sub && *sub; sub++) {
        path.steps[path.depth - 1] = *sub;
        struct buffer text = {0};
        command_write_usage(&text, &path);
        write_after(out, ".SS\n", &text);
        write_body(out, *sub);
        write_subcommands(out, path);
    }
}

void manual_write(struct buffer *out, const struct command *program, const char *section)
{
    struct command_path path = {{program}, 1};
    struct buffer text = {0};
    buffer_printf(out, ".TH %s %s \"\" \"placementd %s\"\n.nh\n.ad l\n.SH NAME\n%s \\- %s\n",
                  program->name, section, PLACEMENTD_VERSION, program->name, program->summary);
    command_write_usage(&text, &path);
    write_after(out, ".SH SYNOPSIS\n", &text);
    buffer_puts(out, ".SH DESCRIPTION\n");
    write_body(out, program);
    buffer_puts(out, program->subcommands ? ".SH COMMANDS\n" : "");
    write_subcommands(out, path);
    buffer_puts(out, ".SH SEE ALSO\n.BR placementd (8),\n.BR placectl (1),\n"
                     ".BR placement\\-agent (8),\nand the manual in /usr/share/doc/placementd.\n");
}
