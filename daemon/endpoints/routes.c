#include "daemon/endpoints/routes.h"

/* The most that a body may have, as sent and once unpacked. */
enum {
    BODY_STATUS_MAX = 64 << 10,
    BODY_PATCH_MAX = 4 << 20,
    BODY_TOPOLOGY_MAX = 64 << 20,
    BODY_REPORT_MAX = 256 << 20,
};

/* A test compares this table with openapi.yaml. */
const struct http_route routes[] = {
    {"GET", "/v1/routers/{id}/table", get_table, ACCESS_ROUTER_READ, 0, NULL},
    {"GET", "/v1/routers/{id}/routes", get_routes, ACCESS_ROUTER_READ, 0, NULL},
    {"GET", "/v1/routers/{id}/enc", get_router_enc, ACCESS_ROUTER_READ, 0, NULL},
    {"POST", "/v1/routers/{id}/reports", post_report, ACCESS_ROUTER_WRITE, BODY_REPORT_MAX,
     "seconds age_s dynamic_hits"},
    {"PUT", "/v1/routers/{id}/status", put_router_status, ACCESS_ROUTER_WRITE, BODY_STATUS_MAX,
     NULL},
    {"GET", "/v1/routers/{id}", get_router, ACCESS_ROUTER_READ, 0, NULL},
    {"PATCH", "/v1/routers/{id}", patch_router, ACCESS_ADMIN, BODY_PATCH_MAX, NULL},
    {"GET", "/v1/routers", get_routers, ACCESS_READ, 0, NULL},

    {"GET", "/v1/topology", get_topology, ACCESS_READ, 0, NULL},
    {"PUT", "/v1/topology", put_topology, ACCESS_ADMIN, BODY_TOPOLOGY_MAX,
     "capacity unit origin origin_cost link_cost"},
    {"GET", "/v1/topology/layout", get_layout, ACCESS_READ, 0, NULL},
    {"GET", "/v1/policy", get_policy, ACCESS_READ, 0, NULL},
    {"PATCH", "/v1/policy", patch_policy, ACCESS_ADMIN, BODY_PATCH_MAX, NULL},
    {"POST", "/v1/reports", post_bulk_report, ACCESS_ADMIN, BODY_REPORT_MAX, "seconds age_s"},
    {"POST", "/v1/solve", post_solve, ACCESS_ADMIN, BODY_TOPOLOGY_MAX, NULL},

    {"GET", "/v1/plans", get_plans, ACCESS_READ, 0, NULL},
    {"GET", "/v1/plans/{version}", get_plan, ACCESS_READ, 0, NULL},
    {"GET", "/v1/plans/{version}/placement", get_placement, ACCESS_READ, 0, NULL},
    {"GET", "/v1/plans/{version}/diff", get_diff, ACCESS_READ, 0, NULL},
    {"POST", "/v1/plans/{version}/restore", post_restore, ACCESS_ADMIN, BODY_STATUS_MAX, NULL},
    {"GET", "/v1/enc", get_enc, ACCESS_READ, 0, NULL},

    {"GET", "/v1/demand", get_demand, ACCESS_READ, 0, NULL},
    {"GET", "/v1/explain", get_explanation, ACCESS_READ, 0, NULL},
    {"GET", "/v1/serving", get_serving, ACCESS_READ, 0, NULL},

    {"GET", "/v1/status", get_status, ACCESS_READ, 0, NULL},
    {"GET", "/metrics", get_metrics, ACCESS_READ, 0, NULL},
    {"GET", "/healthz", get_health, ACCESS_PUBLIC, 0, NULL},
    {"GET", "/readyz", get_readiness, ACCESS_PUBLIC, 0, NULL},
    {"GET", "/openapi.yaml", get_description, ACCESS_PUBLIC, 0, NULL},
    {"GET", "/", get_dashboard, ACCESS_PUBLIC, 0, NULL},
    {"GET", "/assets/{file}", get_asset, ACCESS_PUBLIC, 0, NULL},
};

const size_t route_count = LENGTH_OF(routes);
