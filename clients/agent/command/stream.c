#include "clients/agent/command/stream.h"

#include "api/text/number.h"

static bool read_mark(struct span mark, struct sighting *sighting, struct error *err)
{
    if (span_is(mark, "peer")) {
        sighting->entered = false;
    } else if (span_is(mark, "hit") || span_is(mark, "miss")) {
        sighting->reactive = true;
        sighting->hit = span_is(mark, "hit");
    } else if (mark.length > 0) {
        return error_set(err, ERROR_SYNTAX, "\"%.*s\" is none of the marks hit, miss and peer",
                         SPAN_SHOWN(mark));
    }
    return true;
}

bool stream_parse_line(struct span line, struct sighting *sighting, struct error *err)
{
    sighting->length = sighting->size = 0;
    sighting->entered = true;
    sighting->reactive = sighting->hit = false;
    if (line.length >= 3 && memcmp(line.text, "\xEF\xBB\xBF", 3) == 0) {
        line = span_between(line.text + 3, line.text + line.length);
    }
    if (span_trim(line).length == 0) {
        return true;
    }
    if (memchr(line.text, '\0', line.length)) {
        return error_set(err, ERROR_SYNTAX, "it has a zero byte, as UTF-16 does; write UTF-8");
    }
    struct span name = span_cut(&line, '\t');
    struct span size = span_trim(span_cut(&line, '\t'));
    bool ok = name_check(name.text, name.length, err) &&
              (size.length == 0 || span_is(size, "-") ||
               amount_parse(size, DECIMAL_USUAL, &sighting->size, NULL, err) ||
               error_prefix(err, "its size is wrong: "));
    while (ok && line.length > 0) {
        ok = read_mark(span_trim(span_cut(&line, '\t')), sighting, err);
    }
    if (ok) {
        memcpy(sighting->name, name.text, name.length);
        sighting->name[sighting->length = name.length] = '\0';
    }
    return ok;
}
