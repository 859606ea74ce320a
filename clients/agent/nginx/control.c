#include "clients/agent/nginx/control.h"

#include <string.h>

#include "clients/agent/nginx/syntax.h"

enum {
    ANSWER_TIMEOUT_S = 15,
    FETCH_SILENCE_S = 120,
};

static const char *const hosts[] = {
    [ERRAND_STAMP] = "Host: stamp.placement",   [ERRAND_PROBE] = "Host: probe.placement",
    [ERRAND_FETCH] = "Host: fetch.placement",   [ERRAND_PURGE] = "Host: purge.placement",
    [ERRAND_ORIGIN] = "Host: origin.placement",
};

static size_t discard(char *bytes, size_t size, size_t count, void *data)
{
    (void)bytes;
    (void)data;
    return size * count;
}

static void aim(struct control *control, const char *url)
{
    if (control->easy) {
        curl_easy_reset(control->easy);
    } else {
        control->easy = curl_easy_init();
    }
    curl_easy_setopt(control->easy, CURLOPT_URL, url);
    curl_easy_setopt(control->easy, CURLOPT_DEFAULT_PROTOCOL, "http");
    curl_easy_setopt(control->easy, CURLOPT_PROXY, "");
    curl_easy_setopt(control->easy, CURLOPT_NOSIGNAL, 1L);
    curl_easy_setopt(control->easy, CURLOPT_USERAGENT, "placement-agent/" PLACEMENTD_VERSION);
    curl_easy_setopt(control->easy, CURLOPT_WRITEFUNCTION, discard);
    curl_easy_setopt(control->easy, CURLOPT_TIMEOUT, (long)ANSWER_TIMEOUT_S);
}

void control_prepare(struct control *control, const struct setup *setup, enum errand errand,
                     const char *name)
{
    aim(control, setup->control);
    curl_slist_free_all(control->headers);
    control->headers = curl_slist_append(NULL, hosts[errand]);
    curl_easy_setopt(control->easy, CURLOPT_HTTPHEADER, control->headers);
    /* Within a URL, libcurl would tidy the name into another. */
    curl_easy_setopt(control->easy, CURLOPT_REQUEST_TARGET, name);
    if (errand == ERRAND_FETCH) {
        /* A HEAD request would store the object too, but return before it is there. */
        curl_easy_setopt(control->easy, CURLOPT_TIMEOUT, 0L);
        curl_easy_setopt(control->easy, CURLOPT_LOW_SPEED_LIMIT, 1L);
        curl_easy_setopt(control->easy, CURLOPT_LOW_SPEED_TIME, (long)FETCH_SILENCE_S);
    } else {
        curl_easy_setopt(control->easy, CURLOPT_NOBODY, (long)(errand != ERRAND_PURGE));
    }
}

bool control_ask(struct control *control, const struct setup *setup, enum errand errand,
                 const char *name, struct error *err)
{
    control_prepare(control, setup, errand, name);
    CURLcode code = curl_easy_perform(control->easy);
    return code == CURLE_OK ||
           error_set(err, ERROR_UNAVAILABLE,
                     "nginx does not answer at %s (%s); start it with -c %s/nginx.conf",
                     setup->control, curl_easy_strerror(code), setup->dir);
}

void control_free(struct control *control)
{
    curl_easy_cleanup(control->easy);
    curl_slist_free_all(control->headers);
    *control = (struct control){0};
}

long control_status(const struct control *control)
{
    long status = 0;
    curl_easy_getinfo(control->easy, CURLINFO_RESPONSE_CODE, &status);
    return status;
}

const char *control_header(const struct control *control, const char *name)
{
    struct curl_header *header;
    bool found = curl_easy_header(control->easy, name, 0, CURLH_HEADER, -1, &header) == CURLHE_OK;
    return found ? header->value : "";
}

bool control_found_stored(const struct control *control)
{
    const char *cache = control_header(control, "X-Placement-Cache");
    return *cache && strcmp(cache, "MISS") != 0;
}

bool control_found_purged(const struct control *control)
{
    long status = control_status(control);
    /* Releases of the module differ in how they say "absent". 400 is for a name that nginx would
     * never have stored. */
    return status == 200 || status == 404 || status == 412 || status == 400;
}

bool control_read_stamp(const struct setup *setup, char stamp[STAMP_LENGTH + 1], struct error *err)
{
    struct control control = {0};
    bool ok = control_ask(&control, setup, ERRAND_STAMP, "/", err);
    const char *served = ok ? control_header(&control, "X-Placement-Stamp") : "";
    snprintf(stamp, STAMP_LENGTH + 1, "%s", served);
    control_free(&control);
    return ok && (*stamp || error_set(err, ERROR_CONFLICT,
                                      "what answers at %s is not nginx with %s/placement.conf; "
                                      "reload nginx, or configure another --control",
                                      setup->control, setup->dir));
}

bool control_check_peer(const char *url, struct error *err)
{
    struct server server;
    if (!server_parse(url, &server, err)) {
        return false;
    }
    struct control control = {0};
    aim(&control, url);
    curl_easy_setopt(control.easy, CURLOPT_CUSTOMREQUEST, "OPTIONS");
    CURLcode code = curl_easy_perform(control.easy);
    bool right = code == CURLE_OK && *control_header(&control, "X-Placement-Port");
    control_free(&control);
    if (code != CURLE_OK) {
        return error_set(err, ERROR_UNAVAILABLE, "%s does not answer (%s)", url,
                         curl_easy_strerror(code));
    }
    return right || error_set(err, ERROR_INVALID,
                              "%s is not a peers' port; its address in the topology should have "
                              "the port of its --peer-listen",
                              url);
}
