#include "clients/agent/nginx/configure.h"

#include <assert.h>
#include <pwd.h>
#include <sys/stat.h>
#include <unistd.h>

#include "clients/agent/nginx/access_log.h"
#include "clients/agent/nginx/origins.h"
#include "clients/agent/nginx/setup.h"
#include "clients/agent/nginx/syntax.h"
#include "clients/agent/nginx/table.h"
#include "clients/lib/files.h"

static const char main_template[] = {
#include "nginx.conf.bytes"
};

static const char cache_template[] = {
#include "placement.conf.bytes"
};

/* What every server that may reach an origin needs. It is repeated rather than set for the whole
 * http block, which may hold other sites. */
static const char proxy_settings[] = "    gzip off;\n"
                                     "    proxy_http_version 1.1;\n"
                                     "    proxy_redirect off;\n"
                                     "    proxy_set_header Host $placement_host;\n"
                                     "    proxy_set_header Connection \"\";\n"
                                     "    proxy_set_header Accept-Encoding $placement_encoding;\n"
                                     "    proxy_set_header X-Forwarded-For "
                                     "$proxy_add_x_forwarded_for;\n"
                                     "    proxy_set_header X-Placement-Hop \"\";\n"
                                     "    proxy_connect_timeout 5s;\n"
                                     "    proxy_cache_key $request_uri;\n"
                                     "    proxy_ignore_headers Vary;\n"
                                     "    proxy_no_cache $placement_varies;\n"
                                     "    proxy_cache_lock on;\n"
                                     "    proxy_cache_lock_timeout 2s;\n"
                                     "    proxy_cache_revalidate on;\n"
                                     "    proxy_cache_use_stale error timeout updating;\n";

/* A template's @NAME@ stands for a text, and @NAME:leaf@ for a file in the directory NAME. */
struct blank {
    const char *name;
    const char *text;
    bool is_path;
};

static void fill_in(struct buffer *out, const char *template, const struct blank *blanks)
{
    for (const char *at; (at = strchr(template, '@'));) {
        buffer_append(out, template, at - template);
        struct span name = {at + 1, strspn(at + 1, "ABCDEFGHIJKLMNOPQRSTUVWXYZ_")};
        if (name.length == 0) {
            buffer_puts(out, "@");
            template = at + 1;
            continue;
        }
        const struct blank *blank = blanks;
        for (; !span_is(name, blank->name); blank++) {
            assert(blank[1].name);
        }
        const char *rest = name.text + name.length;
        template = strchr(rest, '@') + 1;
        char *leaf = *rest == ':' ? mem_text(rest + 1, template - rest - 2) : NULL;
        if (blank->is_path) {
            syntax_write_path(out, blank->text, leaf);
        } else {
            buffer_puts(out, blank->text);
        }
        free(leaf);
    }
    buffer_puts(out, template);
}

/* The parts of the configuration that are made from flags. */
struct parts {
    struct setup setup;
    const char *purge_module;
    struct buffer user, workers, reload_grace, listen, peer_timeout, origins, proxy, includes;
};

static bool take_path(struct parts *parts, const struct args *args, const char *flag,
                      const char *usual, const char **path, struct error *err)
{
    struct setup *setup = &parts->setup;
    const char *given = args_text(args, flag);
    *path = given ? setup_absolute(setup, given) : setup_join(setup, setup->dir, usual);
    return syntax_check_path(*path, err) || error_prefix(err, "--%s: ", flag);
}

static bool check_readable(const char *path, const char *remedy, struct error *err)
{
    return access(path, R_OK) == 0 ||
           error_set(err, ERROR_NOT_FOUND, "cannot read %s; %s", path, remedy);
}

static bool take_paths(struct parts *parts, const struct args *args, struct error *err)
{
    struct setup *setup = &parts->setup;
    bool ok = setup_locate(setup, args_text(args, "nginx-dir"), err) &&
              take_path(parts, args, "cache-dir", "cache", &setup->cache_dir, err) &&
              take_path(parts, args, "access-log", "access.log", &setup->access_log, err) &&
              take_path(parts, args, "error-log", "error.log", &setup->error_log, err) &&
              take_path(parts, args, "pid-file", "nginx.pid", &setup->pid_file, err) &&
              take_path(parts, args, "purge-module", "", &parts->purge_module, err) &&
              check_readable(parts->purge_module,
                             "install libnginx-mod-http-cache-purge, or give --purge-module", err);
    buffer_puts(&parts->includes, "");
    for (const char *const *file = args_list(args, "include", NULL); ok && *file; file++) {
        const char *path = setup_absolute(setup, *file);
        ok = syntax_check_path(path, err) && check_readable(path, "check --include", err);
        buffer_puts(&parts->includes, "\n    include ");
        syntax_write_path(&parts->includes, path, NULL);
        buffer_puts(&parts->includes, ";");
    }
    return ok;
}

static const char *port_of(const char *address)
{
    const char *colon = strrchr(address, ':');
    return colon ? colon + 1 : address;
}

static bool check_apart(const char *a, const char *b, struct error *err)
{
    bool distinct_hosts = port_of(a) != a && port_of(b) != b && strcmp(a, b) != 0;
    return strcmp(port_of(a), port_of(b)) != 0 || distinct_hosts ||
           error_set(err, ERROR_INVALID,
                     "--listen, --peer-listen and --control each need a port of their own, but two "
                     "have %s",
                     port_of(a));
}

static bool take_ports(struct parts *parts, const struct args *args, struct error *err)
{
    const char *peer = args_text(args, "peer-listen");
    const char *control = parts->setup.control = args_text(args, "control");
    const char *const usual[] = {args_text(args, "listen"), NULL};
    bool ok = (syntax_check_listen(peer, err) || error_prefix(err, "--peer-listen: ")) &&
              (setup_check_control(control, err) || error_prefix(err, "--control: ")) &&
              check_apart(peer, control, err);
    for (const char *const *at = args_given(args, "listen") ? args_list(args, "listen", NULL)
                                                            : usual;
         ok && *at; at++) {
        ok = (syntax_check_listen(*at, err) || error_prefix(err, "--listen: ")) &&
             check_apart(*at, peer, err) && check_apart(*at, control, err);
        buffer_printf(&parts->listen, "%s    listen %s;", parts->listen.length ? "\n" : "", *at);
    }
    return ok;
}

/* nginx would start without a word, and answer 500 for whatever it should store. Only a directory
 * that is closed to all but its owner is sure to be in the way, since groups and ACLs may let in.
 */
static bool check_reachable(const char *cache_dir, const struct passwd *user, struct error *err)
{
    char *path = mem_string(cache_dir);
    bool ok = true;
    for (char *slash; ok && user->pw_uid != 0 && (slash = strrchr(path, '/')); *slash = '\0') {
        struct stat folder;
        ok = stat(path, &folder) != 0 || folder.st_uid == user->pw_uid ||
             (folder.st_mode & (S_IXGRP | S_IXOTH)) ||
             error_set(err, ERROR_INVALID,
                       "nginx's workers run as %s, who cannot enter %s; give another --cache-dir "
                       "or --user",
                       user->pw_name, path);
    }
    free(path);
    return ok;
}

/* Only an nginx that root starts can change its workers' user. */
static bool take_user(struct parts *parts, const struct args *args, struct error *err)
{
    const char *user = args_text(args, "user");
    user = user ? user : geteuid() == 0 ? "www-data" : NULL;
    buffer_puts(&parts->user, "");
    if (user) {
        buffer_puts(&parts->user, "user \"");
        syntax_write_escaped(&parts->user, user, false);
        buffer_puts(&parts->user, "\";");
    }
    const struct passwd *account = user ? getpwnam(user) : NULL;
    return account ? check_reachable(parts->setup.cache_dir, account, err)
                   : !user || error_set(err, ERROR_INVALID, "there is no user \"%s\"; give --user",
                                        user);
}

static bool take_proxying(struct parts *parts, const struct args *args, struct error *err)
{
    int64_t workers = args_integer(args, "workers");
    buffer_printf(&parts->workers, workers > 0 ? "%d" : "auto", (int)workers);
    buffer_printf(&parts->reload_grace, "%d", (int)args_integer(args, "reload-grace"));
    buffer_printf(&parts->peer_timeout, "%.0fms", 1000 * args_real(args, "peer-timeout"));
    buffer_printf(&parts->proxy, "%s    proxy_cache_valid 200 %ds;", proxy_settings,
                  (int)args_integer(args, "default-ttl"));
    bool tls;
    if (!origins_write(&parts->origins, args_list(args, "origin", NULL), &tls, err)) {
        return error_prefix(err, "--origin: ");
    }
    const char *authorities;
    if (!tls) {
        return true;
    }
    if (!take_path(parts, args, "origin-ca-file", "", &authorities, err) ||
        !check_readable(authorities, "install ca-certificates, or give --origin-ca-file", err)) {
        return false;
    }
    buffer_puts(&parts->proxy, "\n    proxy_ssl_protocols TLSv1.2 TLSv1.3;"
                               "\n    proxy_ssl_server_name on;"
                               "\n    proxy_ssl_name $placement_host;"
                               "\n    proxy_ssl_verify on;"
                               "\n    proxy_ssl_verify_depth 4;"
                               "\n    proxy_ssl_trusted_certificate ");
    syntax_write_path(&parts->proxy, authorities, NULL);
    buffer_puts(&parts->proxy, ";");
    return true;
}

static bool check_ours(struct setup *setup, const char *name, struct error *err)
{
    struct buffer text = {0};
    const char *path = setup_join(setup, setup->dir, name);
    bool ok = file_read(path, &text, err)
                  ? strncmp(text.data, GENERATED_MARK, strlen(GENERATED_MARK)) == 0 ||
                        error_set(err, ERROR_CONFLICT,
                                  "%s is not the agent's, and is left alone; give --nginx-dir a "
                                  "directory of its own",
                                  path)
                  : err->kind == ERROR_NOT_FOUND;
    buffer_free(&text);
    return ok;
}

static bool write_file(struct parts *parts, const struct args *args, const char *name,
                       const char *template, struct error *err)
{
    struct setup *setup = &parts->setup;
    const struct blank blanks[] = {
        {"NGINX_DIR", setup->dir, true},
        {"CACHE_DIR", setup->cache_dir, true},
        {"ACCESS_LOG", setup->access_log, true},
        {"ERROR_LOG", setup->error_log, true},
        {"PID_FILE", setup->pid_file, true},
        {"PURGE_MODULE", parts->purge_module, true},
        {"CONTROL", setup->control},
        {"PEER_LISTEN", args_text(args, "peer-listen")},
        {"LISTEN", parts->listen.data},
        {"USER", parts->user.data},
        {"WORKERS", parts->workers.data},
        {"RELOAD_GRACE", parts->reload_grace.data},
        {"PEER_TIMEOUT", parts->peer_timeout.data},
        {"ORIGINS", parts->origins.data},
        {"PROXY", parts->proxy.data},
        {"INCLUDES", parts->includes.data},
        {"LOG_FIELDS", ACCESS_LOG_FIELDS},
        {0},
    };
    struct buffer text = {0};
    buffer_puts(&text, GENERATED_MARK);
    fill_in(&text, template, blanks);
    bool ok = file_replace(setup_join(setup, setup->dir, name), &text, err);
    buffer_free(&text);
    return ok;
}

/* A table that is there stays, so that nginx can restart while the controller is away. */
static bool write_first_table(struct setup *setup, struct error *err)
{
    const char *path = setup_join(setup, setup->dir, TABLE_FILE);
    if (access(path, F_OK) == 0) {
        return true;
    }
    struct table_conf conf;
    table_conf_render(&conf, NULL, setup->cache_dir, 0);
    bool ok = file_replace(path, &conf.text, err);
    buffer_free(&conf.text);
    return ok;
}

static bool write_files(struct parts *parts, const struct args *args, struct error *err)
{
    struct setup *setup = &parts->setup;
    return check_ours(setup, "nginx.conf", err) && check_ours(setup, "placement.conf", err) &&
           check_ours(setup, TABLE_FILE, err) && directory_make(setup->dir, 0755, err) &&
           directory_make(setup->cache_dir, 0755, err) && write_first_table(setup, err) &&
           write_file(parts, args, "placement.conf", cache_template, err) &&
           write_file(parts, args, "nginx.conf", main_template, err) && setup_save(setup, err);
}

static bool configure(const struct args *args, struct error *err)
{
    struct parts parts = {0};
    bool ok = take_ports(&parts, args, err) && take_paths(&parts, args, err) &&
              take_proxying(&parts, args, err) && take_user(&parts, args, err);
    if (!ok && err->kind == ERROR_INVALID) {
        err->kind = ERROR_USAGE;
    }
    ok = ok && write_files(&parts, args, err);
    if (ok) {
        printf("Wrote %s/nginx.conf. Start nginx with -c and that file, or reload it if it runs.\n",
               parts.setup.dir);
    }
    struct buffer *all[] = {&parts.user,    &parts.workers, &parts.listen,   &parts.peer_timeout,
                            &parts.origins, &parts.proxy,   &parts.includes, &parts.reload_grace};
    for (size_t i = 0; i < LENGTH_OF(all); i++) {
        buffer_free(all[i]);
    }
    setup_free(&parts.setup);
    return ok;
}

static const struct flag flags[] = {
    {"origin", FLAG_TEXT,
     "where content comes from; PREFIX=URL gives the paths under a prefix an origin of their own",
     "URL", .required = true, .repeatable = true},
    {"listen", FLAG_TEXT, "where clients connect", "[ADDRESS:]PORT", "8080", .repeatable = true},
    {"peer-listen", FLAG_TEXT, "where other caches connect: the router's address in the topology",
     "[ADDRESS:]PORT", "8081"},
    {"control", FLAG_TEXT, "where the agent connects, on loopback", "ADDRESS:PORT",
     "127.0.0.1:8082"},
    {"cache-dir", FLAG_DIRECTORY, "where content is stored, if not in the --nginx-dir"},
    {"default-ttl", FLAG_INTEGER, "how long content stays fresh if its origin does not say",
     "SECONDS", "86400", 1, 315360000},
    {"peer-timeout", FLAG_REAL, "how long a peer may be silent before the origin is asked",
     "SECONDS", "5", 0.1, 3600},
    {"origin-ca-file", FLAG_FILE, "the authorities to trust for an https origin",
     .preset = "/etc/ssl/certs/ca-certificates.crt"},
    {"include", FLAG_FILE, "directives of your own for the clients' server, such as TLS",
     .repeatable = true},
    {"workers", FLAG_INTEGER, "nginx's worker processes; 0 for one on each processor",
     .preset = "0", .min = 0, .max = 1024},
    {"reload-grace", FLAG_INTEGER, "how long a download may go on after a reload", "SECONDS",
     "1800", 1, 86400},
    {"user", FLAG_TEXT, "whom the workers run as if root starts nginx; www-data unless given",
     "NAME"},
    {"access-log", FLAG_FILE, "the log of requests, if not in the --nginx-dir; you then rotate it"},
    {"error-log", FLAG_FILE, "nginx's error log, if not in the --nginx-dir"},
    {"pid-file", FLAG_FILE, "nginx's pid file, if not in the --nginx-dir"},
    {"purge-module", FLAG_FILE, "nginx's cache-purge module",
     .preset = "/usr/lib/nginx/modules/ngx_http_cache_purge_module.so"},
    {0}};

static const char *const examples[] = {
    "placement-agent configure --nginx-dir cache1 --origin https://origin.example.net", NULL};

const struct command configure_command = {
    "configure",
    "Write a configuration for nginx",
    "Writes nginx.conf, for an nginx of the cache's own, and placement.conf, which an existing "
    "nginx can include instead. Run it again to change a setting; the table in force is kept.",
    .flags = {flags},
    .examples = examples,
    .environment = "PLACEMENT_AGENT_",
    .run = configure,
};
