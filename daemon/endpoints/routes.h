/* Every route, and the handlers, by the file that holds them. */
#pragma once

#include "api/http/server.h"

extern const struct http_route routes[];
extern const size_t route_count;

http_handler get_topology, put_topology, get_layout;                     /* topology.c */
http_handler get_policy, patch_policy;                                   /* policy.c */
http_handler post_report, post_bulk_report;                              /* reports.c */
http_handler get_routers, get_router, patch_router, put_router_status;   /* routers.c */
http_handler get_table, get_routes, get_router_enc, get_enc;             /* polls.c */
http_handler get_plans, get_plan, get_placement, get_diff, post_restore; /* plans.c */
http_handler post_solve;                                                 /* solve.c */
http_handler get_demand, get_explanation, get_serving;                   /* contents.c */
http_handler get_status, get_health, get_readiness;                      /* status.c */
http_handler get_metrics;                                                /* metrics.c */
http_handler get_dashboard, get_asset, get_description;                  /* assets.c */
