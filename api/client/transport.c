#include "api/client/transport.h"

#include <curl/curl.h>
#include <errno.h>
#include <jansson.h>
#include <string.h>
#include <unistd.h>

#include "solvers/base/memory.h"

enum {
    CONNECT_TIMEOUT_S = 5,
    DEFAULT_TIMEOUT_S = 30,
    KEEPALIVE_S = 15,
    TOKEN_LENGTH_MAX = 4096,
};

struct transport {
    VECTOR(char *) urls; /* without a final slash */
    size_t current;
    char *token;
    char *token_file;
    char *ca_file;
    double timeout_s;
    CURLM *multi; /* owns the connections, and can be woken */
    atomic_bool cancelled;
};

/* Setting up */

static bool has_part(CURLU *url, CURLUPart which)
{
    char *part = NULL;
    bool found = curl_url_get(url, which, &part, 0) == CURLUE_OK;
    curl_free(part);
    return found;
}

static bool check_url(const char *text, struct error *err)
{
    CURLU *url = curl_url();
    bool web = strncasecmp(text, "http://", 7) == 0 || strncasecmp(text, "https://", 8) == 0;
    bool ok = web && curl_url_set(url, CURLUPART_URL, text, 0) == CURLUE_OK &&
              !has_part(url, CURLUPART_QUERY) && !has_part(url, CURLUPART_FRAGMENT);
    bool has_user = has_part(url, CURLUPART_USER);
    curl_url_cleanup(url);
    if (has_user) {
        return error_set(err, ERROR_INVALID,
                         "a controller's URL has a user name or password; give a token instead");
    }
    return ok ||
           error_set(err, ERROR_INVALID,
                     "\"%s\" is not a controller's URL; write it like http://127.0.0.1:7430", text);
}

static bool add_url(struct transport *transport, const char *text, struct error *err)
{
    struct buffer url = {0};
    buffer_printf(&url, "%s%s", strstr(text, "://") ? "" : "http://", text);
    while (url.data[url.length - 1] == '/' && url.data[url.length - 2] != '/') {
        url.data[--url.length] = '\0';
    }
    VECTOR_PUSH(&transport->urls, url.data);
    return check_url(url.data, err);
}

static bool is_header_word(const char *text)
{
    const char *at = text;
    while (*at > ' ' && *at < 0x7F) {
        at++;
    }
    return at > text && !*at;
}

/* The file as editors leave it: with a byte-order mark or white space around the token. */
static char *read_token(const char *path, struct error *err)
{
    FILE *file = fopen(path, "re");
    if (!file) {
        error_format(err, ERROR_SYSTEM, "cannot read the token file %s: %s", path, strerror(errno));
        return NULL;
    }
    char text[TOKEN_LENGTH_MAX + 1];
    size_t length = fread(text, 1, TOKEN_LENGTH_MAX, file);
    fclose(file);
    while (length > 0 && strchr(" \t\r\n", text[length - 1])) {
        length--;
    }
    text[length] = '\0';
    const char *token = text + (strncmp(text, "\xEF\xBB\xBF", 3) == 0 ? 3 : 0);
    token += strspn(token, " \t\r\n");
    if (length == TOKEN_LENGTH_MAX || strlen(text) != length || !is_header_word(token)) {
        error_format(err, ERROR_INVALID, "%s must hold one token and nothing else", path);
        return NULL;
    }
    return mem_string(token);
}

static bool refresh_token(struct transport *transport, struct error *err)
{
    if (transport->token_file) {
        free(transport->token);
        transport->token = read_token(transport->token_file, err);
        return transport->token != NULL;
    }
    return !transport->token || is_header_word(transport->token) ||
           error_set(err, ERROR_INVALID, "the token must be printable ASCII without spaces");
}

static bool configure(struct transport *transport, const struct transport_config *config,
                      struct error *err)
{
    for (const char *const *url = config->urls; url && *url; url++) {
        if (!add_url(transport, *url, err)) {
            return false;
        }
    }
    if (transport->urls.count == 0) {
        return error_set(err, ERROR_INVALID, "no controller is given; give its URL");
    }
    if (config->ca_file && access(config->ca_file, R_OK) != 0) {
        return error_set(err, ERROR_SYSTEM, "cannot read the CA file %s: %s", config->ca_file,
                         strerror(errno));
    }
    transport->token = mem_string(config->token);
    transport->token_file = mem_string(config->token_file);
    transport->ca_file = mem_string(config->ca_file);
    transport->timeout_s = config->timeout_s > 0 ? config->timeout_s : DEFAULT_TIMEOUT_S;
    transport->multi = curl_multi_init();
    return transport->multi ? refresh_token(transport, err)
                            : error_set(err, ERROR_SYSTEM, "libcurl cannot make a handle");
}

struct transport *transport_new(const struct transport_config *config, struct error *err)
{
    if (curl_global_init(CURL_GLOBAL_DEFAULT) != CURLE_OK) {
        error_format(err, ERROR_SYSTEM, "libcurl cannot start");
        return NULL;
    }
    struct transport *transport = NEW(struct transport);
    if (!configure(transport, config, err)) {
        transport_free(transport);
        return NULL;
    }
    return transport;
}

void transport_free(struct transport *transport)
{
    if (!transport) {
        return;
    }
    curl_multi_cleanup(transport->multi);
    for (size_t i = 0; i < transport->urls.count; i++) {
        free(transport->urls.items[i]);
    }
    free(transport->urls.items);
    free(transport->token);
    free(transport->token_file);
    free(transport->ca_file);
    free(transport);
    curl_global_cleanup();
}

/* One attempt at one address */

static const char *method_of(const struct call *call)
{
    return call->method ? call->method : "GET";
}

static void add_header(struct curl_slist **headers, const char *start, const char *value)
{
    if (value) {
        struct buffer line = {0};
        buffer_puts(&line, start);
        buffer_append(&line, value, strcspn(value, "\r\n"));
        *headers = curl_slist_append(*headers, line.data);
        buffer_free(&line);
    }
}

static struct curl_slist *make_headers(const struct transport *transport, const struct call *call)
{
    struct curl_slist *headers = curl_slist_append(NULL, "Expect:");
    add_header(&headers, "Authorization: Bearer ", transport->token);
    add_header(&headers, "If-None-Match: ", call->if_none_match);
    add_header(&headers, "If-Match: ", call->if_match);
    add_header(&headers, "Idempotency-Key: ", call->idempotency_key);
    if (strcmp(method_of(call), "GET") != 0) {
        add_header(&headers,
                   "Content-Type: ", call->content_type ? call->content_type : "application/json");
    }
    return headers;
}

static size_t collect(char *bytes, size_t size, size_t count, void *data)
{
    struct buffer *body = data;
    if (body->length + size * count > REPLY_BYTES_MAX) {
        return 0;
    }
    buffer_append(body, bytes, size * count);
    return size * count;
}

static void set_connection_options(CURL *easy, const struct transport *transport, double wait_s)
{
    curl_easy_setopt(easy, CURLOPT_NOSIGNAL, 1L);
    curl_easy_setopt(easy, CURLOPT_USERAGENT, "placementd-client/" PLACEMENTD_VERSION);
    curl_easy_setopt(easy, CURLOPT_ACCEPT_ENCODING, "");
    curl_easy_setopt(easy, CURLOPT_CONNECTTIMEOUT, (long)CONNECT_TIMEOUT_S);
    curl_easy_setopt(easy, CURLOPT_TIMEOUT_MS, (long)(1000 * (transport->timeout_s + wait_s)));
    /* A held poll is silent, so only probes notice that its peer has vanished. */
    curl_easy_setopt(easy, CURLOPT_TCP_KEEPALIVE, 1L);
    curl_easy_setopt(easy, CURLOPT_TCP_KEEPIDLE, (long)KEEPALIVE_S);
    curl_easy_setopt(easy, CURLOPT_TCP_KEEPINTVL, (long)KEEPALIVE_S);
    if (transport->ca_file) {
        curl_easy_setopt(easy, CURLOPT_CAINFO, transport->ca_file);
        curl_easy_setopt(easy, CURLOPT_CAPATH, NULL);
    }
}

static void set_request_options(CURL *easy, const char *base, const struct call *call)
{
    struct buffer url = {0};
    buffer_printf(&url, "%s%s", base, call->path);
    curl_easy_setopt(easy, CURLOPT_URL, url.data);
    buffer_free(&url);
    curl_easy_setopt(easy, CURLOPT_PATH_AS_IS, 1L);
    if (strcmp(method_of(call), "GET") != 0) {
        curl_easy_setopt(easy, CURLOPT_CUSTOMREQUEST, call->method);
        curl_easy_setopt(easy, CURLOPT_POSTFIELDSIZE_LARGE, (curl_off_t)call->body_length);
        curl_easy_setopt(easy, CURLOPT_POSTFIELDS, call->body ? call->body : "");
    }
}

static CURLcode perform(struct transport *transport, CURL *easy)
{
    CURLcode result = CURLE_ABORTED_BY_CALLBACK;
    curl_multi_add_handle(transport->multi, easy);
    while (!transport->cancelled) {
        int count;
        if (curl_multi_perform(transport->multi, &count) != CURLM_OK) {
            result = CURLE_FAILED_INIT;
            break;
        }
        const CURLMsg *done = curl_multi_info_read(transport->multi, &count);
        if (done) {
            result = done->data.result;
            break;
        }
        curl_multi_poll(transport->multi, NULL, 0, 60000, NULL);
    }
    curl_multi_remove_handle(transport->multi, easy);
    return result;
}

static void read_reply_head(CURL *easy, struct reply *reply)
{
    struct curl_header *etag;
    curl_off_t retry_after = 0;
    curl_easy_getinfo(easy, CURLINFO_RESPONSE_CODE, &reply->status);
    curl_easy_getinfo(easy, CURLINFO_RETRY_AFTER, &retry_after);
    reply->retry_after_s = (double)retry_after;
    if (curl_easy_header(easy, "ETag", 0, CURLH_HEADER, -1, &etag) == CURLHE_OK) {
        reply->etag = mem_string(etag->value);
    }
}

static enum error_kind kind_of_status(long status)
{
    switch (status) {
    case 400:
        return ERROR_SYNTAX;
    case 404:
        return ERROR_NOT_FOUND;
    case 409:
    case 412:
        return ERROR_CONFLICT;
    case 413:
        return ERROR_TOO_LARGE;
    case 408:
    case 429:
        return ERROR_UNAVAILABLE;
    default:
        return status >= 500 ? ERROR_UNAVAILABLE : ERROR_INVALID;
    }
}

static bool check_status(const char *url, const struct reply *reply, struct error *err)
{
    if (reply->status / 100 == 2 || reply->status == 304) {
        return true;
    }
    enum error_kind kind = kind_of_status(reply->status);
    json_t *problem = reply->body.length < 65536
                          ? json_loadb(reply->body.data, reply->body.length, 0, NULL)
                          : NULL;
    const char *detail = json_string_value(json_object_get(problem, "detail"));
    if (detail) {
        error_format(err, kind, "%s (HTTP %ld)", detail, reply->status);
    } else {
        error_format(err, kind, "%s answered HTTP %ld; is that the controller's URL?", url,
                     reply->status);
    }
    json_decref(problem);
    return false;
}

static bool explain_fault(const char *url, CURLcode code, const char *detail, struct error *err)
{
    detail = *detail ? detail : curl_easy_strerror(code);
    switch (code) {
    case CURLE_WRITE_ERROR:
        return error_set(err, ERROR_TOO_LARGE, "the reply from %s is over %d bytes", url,
                         REPLY_BYTES_MAX);
    case CURLE_PEER_FAILED_VERIFICATION:
        return error_set(err, ERROR_UNAVAILABLE,
                         "the certificate of %s is not trusted (%s); use the name that it was "
                         "issued for, and give its authority as the CA file",
                         url, detail);
    default:
        return error_set(err, ERROR_UNAVAILABLE, "no answer from the controller at %s: %s", url,
                         detail);
    }
}

/* `sent` learns whether any of the request left this machine. */
static bool attempt(struct transport *transport, const struct call *call, struct reply *reply,
                    bool *sent, struct error *err)
{
    reply_free(reply);
    buffer_puts(&reply->body, "");
    const char *url = transport->urls.items[transport->current];
    struct curl_slist *headers = make_headers(transport, call);
    char detail[CURL_ERROR_SIZE] = "";
    CURL *easy = curl_easy_init();
    set_connection_options(easy, transport, call->wait_s);
    set_request_options(easy, url, call);
    curl_easy_setopt(easy, CURLOPT_HTTPHEADER, headers);
    curl_easy_setopt(easy, CURLOPT_ERRORBUFFER, detail);
    curl_easy_setopt(easy, CURLOPT_WRITEFUNCTION, collect);
    curl_easy_setopt(easy, CURLOPT_WRITEDATA, &reply->body);

    CURLcode code = easy ? perform(transport, easy) : CURLE_FAILED_INIT;
    long request_size = 0;
    curl_easy_getinfo(easy, CURLINFO_REQUEST_SIZE, &request_size);
    *sent = request_size > 0;
    if (code == CURLE_OK) {
        read_reply_head(easy, reply);
    }
    curl_easy_cleanup(easy);
    curl_slist_free_all(headers);
    return code == CURLE_OK ? check_status(url, reply, err) : explain_fault(url, code, detail, err);
}

/* Calls */

static bool is_repeatable(const struct call *call)
{
    const char *method = method_of(call);
    return call->idempotency_key || (strcmp(method, "POST") != 0 && strcmp(method, "PATCH") != 0);
}

bool transport_call(struct transport *transport, const struct call *call, struct reply *reply,
                    struct error *err)
{
    reply_free(reply);
    if (!refresh_token(transport, err)) {
        return false;
    }
    /* What a controller said is worth more to the caller than a later one's silence. */
    struct reply answer = {0};
    struct error answer_err;
    for (size_t tries = 0; tries < transport->urls.count && !transport->cancelled; tries++) {
        bool sent;
        bool ok = attempt(transport, call, reply, &sent, err);
        bool harmless = !sent || reply->status == 503 || is_repeatable(call);
        if (ok || (reply->status > 0 && reply->status < 500) || !harmless) {
            reply_free(&answer);
            return ok;
        }
        if (reply->status > 0 && answer.status == 0) {
            answer = *reply;
            answer_err = *err;
            *reply = (struct reply){0};
        }
        transport_rotate(transport);
    }
    if (answer.status > 0) {
        reply_free(reply);
        *reply = answer;
        *err = answer_err;
    }
    if (transport->cancelled) {
        error_format(err, ERROR_UNAVAILABLE, "the call was cancelled");
    }
    return false;
}

void transport_rotate(struct transport *transport)
{
    transport->current = (transport->current + 1) % transport->urls.count;
}

void transport_cancel(struct transport *transport)
{
    transport->cancelled = true;
    curl_multi_wakeup(transport->multi);
}

void reply_free(struct reply *reply)
{
    buffer_free(&reply->body);
    free(reply->etag);
    *reply = (struct reply){0};
}

void url_write_escaped(struct buffer *out, const char *text)
{
    static const char plain[] =
        "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-._~";
    buffer_puts(out, "");
    for (const char *at = text; *at; at++) {
        buffer_printf(out, strchr(plain, *at) ? "%c" : "%%%02X", (unsigned char)*at);
    }
}
