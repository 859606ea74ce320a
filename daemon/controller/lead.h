/* Private to the controller: whether this daemon is the one that solves, and news of the others. */
#pragma once

#include "daemon/controller/tasks.h"

struct lead {
    uint64_t term; /* ours; 0 while we do not lead */
    char epoch[EPOCH_SIZE];
    bool has_followed; /* another daemon was seen to lead */
    bool watching;
    double not_before;
};

/* Before the lead's lane has had a task: the first try for the lead. */
void lead_start(struct controller *controller);
void lead_advance(struct controller *controller);
/* Learns from any head whether the store has moved on. */
void lead_note_head(struct controller *controller, const struct store_head *head);
/* As far as the view can tell; the store has the last word. */
bool lead_is_ours(const struct controller *controller);
