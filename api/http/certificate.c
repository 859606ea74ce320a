#include "api/http/certificate.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

#include "solvers/base/memory.h"

struct certificate {
    struct refcount refs;
    gnutls_certificate_credentials_t credentials;
};

/* GnuTLS would say neither which file it could not read nor why. */
static bool check_readable(const char *path, struct error *err)
{
    return access(path, R_OK) == 0 ||
           error_set(err, ERROR_SYSTEM, "cannot read %s: %s", path, strerror(errno));
}

const struct certificate *certificate_load(const char *chain_path, const char *key_path,
                                           struct error *err)
{
    if (!check_readable(chain_path, err) || !check_readable(key_path, err)) {
        return NULL;
    }
    struct certificate *certificate = NEW(struct certificate);
    int status = gnutls_certificate_allocate_credentials(&certificate->credentials);
    if (status >= 0) {
        status = gnutls_certificate_set_x509_key_file(certificate->credentials, chain_path,
                                                      key_path, GNUTLS_X509_FMT_PEM);
    }
    if (status < 0) {
        error_format(err, ERROR_INVALID,
                     "%s and %s must be a PEM certificate and its unencrypted key: %s", chain_path,
                     key_path, gnutls_strerror(status));
        certificate_release(certificate);
        return NULL;
    }
    return certificate;
}

void certificate_release(const struct certificate *certificate)
{
    if (certificate && refcount_release(&certificate->refs)) {
        if (certificate->credentials) {
            gnutls_certificate_free_credentials(certificate->credentials);
        }
        free((void *)certificate);
    }
}

const struct certificate *certificate_present(const struct certificate *certificate,
                                              gnutls_session_t session)
{
    gnutls_credentials_set(session, GNUTLS_CRD_CERTIFICATE, certificate->credentials);
    refcount_retain(&certificate->refs);
    return certificate;
}
