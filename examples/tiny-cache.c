/*
 * The outline of a cache that follows a placementd plan. Each line of its input is a request for a
 * name; it says who would serve it, and announces every plan that it takes.
 *
 *     cc tiny-cache.c $(pkg-config --cflags --libs placementd-client) -o tiny-cache
 *     ./tiny-cache router=r1 controller=http://127.0.0.1:7430 report-interval=1
 */
#include <inttypes.h>
#include <poll.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include <placementd-client.h>

static void show_message(void *data, enum pdc_log_level level, const char *message)
{
    if (level != PDC_LOG_DEBUG) {
        fprintf(data, "%s\n", message);
    }
}

static int start(struct pdc_client *client, char **options)
{
    for (; *options; options++) {
        char *value = strchr(*options, '=');
        if (value) {
            *value++ = '\0';
        }
        if (pdc_set(client, *options, value) < 0) {
            return -1;
        }
    }
    pdc_set_logger(client, show_message, stderr);
    return pdc_start(client);
}

static void take_plan(struct pdc_client *client)
{
    const struct pdc_view *view = pdc_view_get(client);
    if (pdc_view_version(view, PDC_TABLE) > 0) {
        printf("table %" PRIu64 " of epoch %s:", pdc_view_version(view, PDC_TABLE),
               pdc_view_epoch(view, PDC_TABLE));
        /* A real cache would fetch these, and evict the rest. */
        for (size_t i = 0; i < pdc_view_count(view, PDC_TABLE); i++) {
            printf(" %s", pdc_view_name(view, PDC_TABLE, i));
        }
        printf("\n");
        pdc_applied(client, view);
        pdc_filled(client, view);
    }
    pdc_view_release(view);
}

static void serve(struct pdc_client *client, const char *name, size_t length)
{
    if (pdc_count(client, name, length, 1, 0) < 0) {
        fprintf(stderr, "%s\n", pdc_error());
        return;
    }
    const struct pdc_view *view = pdc_view_get(client);
    const char *peer = pdc_view_route(view, name, length);
    if (pdc_view_holds(view, name, length, NULL)) {
        printf("%s: here\n", name);
    } else {
        printf("%s: %s\n", name, peer ? peer : "origin");
    }
    pdc_view_release(view);
}

static void run(struct pdc_client *client)
{
    struct pollfd events[] = {{STDIN_FILENO, POLLIN, 0}, {pdc_fd(client), POLLIN, 0}};
    char line[4096];
    while (poll(events, 2, -1) > 0) {
        if (pdc_wait(client, 0)) {
            take_plan(client);
        }
        if (events[0].revents) {
            if (!fgets(line, sizeof line, stdin)) {
                return;
            }
            size_t length = strcspn(line, "\r\n");
            line[length] = '\0';
            serve(client, line, length);
        }
    }
}

int main(int argc, char **argv)
{
    if (argc < 3) {
        fprintf(stderr, "usage: tiny-cache router=ID controller=URL [OPTION=VALUE]...\n");
        return 2;
    }
    /* poll() cannot see what stdio has read ahead. */
    setvbuf(stdin, NULL, _IONBF, 0);
    setvbuf(stdout, NULL, _IOLBF, 0);

    struct pdc_client *client = pdc_new();
    int result = start(client, argv + 1);
    if (result == 0) {
        run(client);
        result = pdc_report(client, NULL, 0) < 0 ? -1 : pdc_flush(client, 30);
    }
    if (result < 0) {
        fprintf(stderr, "tiny-cache: %s\n", pdc_error());
    }
    pdc_free(client);
    return result < 0;
}
