/* A certificate chain and its key. Each connection retains the one that it started with, so that
 * a reload disturbs none. */
#pragma once

#include <gnutls/gnutls.h>

#include "solvers/base/error.h"

struct certificate;

/* From PEM files. Fails if the key is not the certificate's. */
const struct certificate *certificate_load(const char *chain_path, const char *key_path,
                                           struct error *err);
/* Accepts NULL. */
void certificate_release(const struct certificate *certificate);

/* Makes the session present it. Release the result once the session is over. */
const struct certificate *certificate_present(const struct certificate *certificate,
                                              gnutls_session_t session);
