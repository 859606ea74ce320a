/* Does the stock's chores through nginx's control port, a few at a time and at a bounded rate. */
#pragma once

#include "clients/agent/nginx/setup.h"
#include "clients/agent/nginx/stock.h"

struct pace {
    double objects_per_s;
    double bytes_per_s; /* on average: a large object is followed by a long pause */
    size_t parallel;
};

struct filler;

/* The setup and the stock must outlive it. */
struct filler *filler_new(const struct setup *setup, struct stock *stock, struct pace pace);
void filler_free(struct filler *filler);

/* Works or waits for that long at most, and less if one of the descriptors is readable. */
void filler_work(struct filler *filler, double seconds, int first_fd, int second_fd);

/* After a new table: gives up fetching what it does not list. */
void filler_abandon_unlisted(struct filler *filler);
