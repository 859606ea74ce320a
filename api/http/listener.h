/* The listening socket. */
#pragma once

#include <netdb.h>

#include "solvers/base/error.h"

struct listen_address {
    struct sockaddr_storage socket;
    socklen_t length;
};

enum {
    LISTEN_ADDRESS_TEXT_SIZE = 80
};

/* From HOST:PORT, [IPV6]:PORT, or :PORT for every IPv4 interface. Fails with ERROR_USAGE. */
bool listen_address_parse(const char *text, struct listen_address *address, struct error *err);
bool listen_address_is_loopback(const struct listen_address *address);
void listen_address_format(const struct listen_address *address,
                           char text[LISTEN_ADDRESS_TEXT_SIZE]);

/* A non-blocking socket, or -1. Puts the port that was taken into `address`. */
int listener_open(struct listen_address *address, struct error *err);
