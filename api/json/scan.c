#include "api/json/scan.h"

#include <stdlib.h>

#include "api/text/number.h"
#include "api/text/references.h"

static bool is_digit(char c)
{
    return c >= '0' && c <= '9';
}

static char peek(struct json_scanner *scanner)
{
    while (*scanner->at == ' ' || *scanner->at == '\n' || *scanner->at == '\t' ||
           *scanner->at == '\r') {
        scanner->at++;
    }
    return *scanner->at;
}

static bool accept(struct json_scanner *scanner, char wanted)
{
    bool found = peek(scanner) == wanted;
    scanner->at += found;
    return found;
}

static bool refuse_syntax(const struct json_scanner *scanner, const char *wanted, struct error *err)
{
    if (!*scanner->at) {
        return error_set(err, ERROR_SYNTAX, "the JSON is cut short: it ends where %s should be",
                         wanted);
    }
    return error_set(err, ERROR_SYNTAX, "this is not valid JSON: expected %s near '%.12s'", wanted,
                     scanner->at);
}

static bool refuse_kind(const struct json_scanner *scanner, const char *wanted, struct error *err)
{
    static const char *const kinds[][2] = {{"{", "an object"}, {"[", "an array"},
                                           {"\"", "a string"}, {"true", "true"},
                                           {"false", "false"}, {"null", "null"}};
    const char *found = is_digit(scanner->at[*scanner->at == '-']) ? "a number" : NULL;
    for (size_t i = 0; i < sizeof kinds / sizeof *kinds; i++) {
        if (strncmp(scanner->at, kinds[i][0], strlen(kinds[i][0])) == 0) {
            found = kinds[i][1];
        }
    }
    return found ? error_set(err, ERROR_INVALID, "it must be %s, not %s", wanted, found)
                 : refuse_syntax(scanner, wanted, err);
}

/* Takes \uXXXX. */
static bool take_code_unit(const char **at, uint32_t *unit)
{
    char digits[5] = "";
    if (strncmp(*at, "\\u", 2) != 0 || strnlen(*at, 6) < 6) {
        return false;
    }
    memcpy(digits, *at + 2, 4);
    *unit = (uint32_t)strtoul(digits, NULL, 16);
    *at += 6;
    return strspn(digits, "0123456789abcdefABCDEF") == 4;
}

static bool take_escape(struct json_scanner *scanner, struct buffer *out)
{
    static const char letters[] = "\"\\/bfnrt";
    static const char meanings[] = "\"\\/\b\f\n\r\t";
    const char *at = scanner->at;
    const char *letter = at[1] ? strchr(letters, at[1]) : NULL;
    if (letter) {
        buffer_append(out, &meanings[letter - letters], 1);
        scanner->at += 2;
        return true;
    }
    uint32_t code;
    uint32_t low;
    if (!take_code_unit(&at, &code)) {
        return false;
    }
    if (code >> 10 == 0xD800 >> 10 && take_code_unit(&at, &low) && low >> 10 == 0xDC00 >> 10) {
        code = 0x10000 + ((code & 0x3FF) << 10 | (low & 0x3FF));
    }
    if (!character_write(out, code)) {
        return false;
    }
    scanner->at = at;
    return true;
}

static struct span take_verbatim(struct json_scanner *scanner)
{
    const char *start = scanner->at;
    const char *at = start;
    while ((unsigned char)*at >= ' ' && *at != '"' && *at != '\\') {
        at++;
    }
    scanner->at = at;
    return span_between(start, at);
}

/* Only a string with escapes is copied, into `spare`. */
static bool scan_key(struct json_scanner *scanner, struct buffer *spare, struct span *key,
                     struct error *err)
{
    if (!accept(scanner, '"')) {
        return refuse_syntax(scanner, "a name in double quotes", err);
    }
    *key = take_verbatim(scanner);
    if (*scanner->at == '\\') {
        spare->length = 0;
        buffer_append(spare, key->text, key->length);
        while (*scanner->at == '\\') {
            if (!take_escape(scanner, spare)) {
                return refuse_syntax(scanner, "the escape of a Unicode character", err);
            }
            struct span run = take_verbatim(scanner);
            buffer_append(spare, run.text, run.length);
        }
        *key = (struct span){spare->data, spare->length};
    }
    if (*scanner->at != '"') {
        return refuse_syntax(scanner, "a closing quote", err);
    }
    scanner->at++;
    return accept(scanner, ':') || refuse_syntax(scanner, "':'", err);
}

bool json_scan_object(struct json_scanner *scanner, json_visitor *visit, void *data,
                      struct error *err)
{
    if (!accept(scanner, '{')) {
        return refuse_kind(scanner, "an object", err);
    }
    if (accept(scanner, '}')) {
        return true;
    }
    struct buffer spare = {0};
    struct span key;
    bool ok;
    do {
        ok = scan_key(scanner, &spare, &key, err) && visit(scanner, key, data, err);
    } while (ok && accept(scanner, ','));
    buffer_free(&spare);
    return ok && (accept(scanner, '}') || refuse_syntax(scanner, "',' or '}'", err));
}

bool json_scan_array(struct json_scanner *scanner, json_visitor *visit, void *data,
                     struct error *err)
{
    if (!accept(scanner, '[')) {
        return refuse_kind(scanner, "an array", err);
    }
    if (accept(scanner, ']')) {
        return true;
    }
    do {
        if (!visit(scanner, span_of(""), data, err)) {
            return false;
        }
    } while (accept(scanner, ','));
    return accept(scanner, ']') || refuse_syntax(scanner, "',' or ']'", err);
}

static const char *skip_digits(const char *at)
{
    while (is_digit(*at)) {
        at++;
    }
    return at;
}

bool json_scan_number(struct json_scanner *scanner, double *value, struct error *err)
{
    bool minus = peek(scanner) == '-';
    const char *start = scanner->at;
    const char *at = start + minus;
    if (!is_digit(*at)) {
        return refuse_kind(scanner, "a number", err);
    }
    at = *at == '0' ? at + 1 : skip_digits(at);
    if (*at == '.' && is_digit(at[1])) {
        at = skip_digits(at + 1);
    }
    if (*at == 'e' || *at == 'E') {
        const char *exponent = at + 1 + (at[1] == '+' || at[1] == '-');
        at = is_digit(*exponent) ? skip_digits(exponent) : at;
    }
    scanner->at = at;
    return number_parse(span_between(start, at), DECIMAL_POINT, value, err);
}

bool json_scan_null(struct json_scanner *scanner)
{
    bool found = peek(scanner) == 'n' && strncmp(scanner->at, "null", 4) == 0;
    scanner->at += found ? 4 : 0;
    return found;
}

bool json_scan_document(const char *text, json_visitor *visit, void *data, struct error *err)
{
    struct json_scanner scanner = {text};
    if (json_scan_object(&scanner, visit, data, err) &&
        (!peek(&scanner) || refuse_syntax(&scanner, "the end of the text", err))) {
        return true;
    }
    struct span before = span_between(text, scanner.at);
    const char *newline = memrchr(text, '\n', before.length);
    return error_prefix(err, "line %zu, column %td: ", 1 + span_count(before, '\n'),
                        newline ? scanner.at - newline : scanner.at - text + 1);
}
