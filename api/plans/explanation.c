/* The document that explains one name. */
#include "api/plans/documents.h"
#include "api/plans/pieces.h"
#include "solvers/planning/explain.h"

static void put_demand(struct buffer *out, const struct node *nodes,
                       const struct explanation *explanation, double seconds)
{
    put_open(out, "demand", "{");
    put_number(out, "total", explanation->requests);
    put_number(out, "seconds", seconds);
    put_open(out, "routers", "{");
    for (size_t i = 0; i < explanation->demand.count; i++) {
        const struct explained_demand *asked = &explanation->demand.items[i];
        put_number(out, nodes[asked->router].id, asked->requests);
    }
    buffer_puts(out, "}}");
}

static void put_served(struct buffer *out, const struct node *nodes,
                       const struct explanation *explanation)
{
    put_open(out, "served", "{");
    for (size_t i = 0; i < explanation->demand.count; i++) {
        const struct explained_demand *asked = &explanation->demand.items[i];
        put_open(out, nodes[asked->router].id, "{");
        put_text(out, "by", asked->service.cache == NO_ID ? NULL : nodes[asked->service.cache].id);
        put_number(out, "cost", asked->service.cost);
        buffer_puts(out, "}");
    }
    buffer_puts(out, "}");
}

static void put_copies(struct buffer *out, const struct node *nodes,
                       const struct explanation *explanation)
{
    put_open(out, "copies", "[");
    for (size_t i = 0; i < explanation->copies.count; i++) {
        const struct explained_copy *copy = &explanation->copies.items[i];
        buffer_puts(out, i == 0 ? "{" : ",{");
        put_text(out, "router", nodes[copy->node].id);
        put_text(out, "state", node_state_names[nodes[copy->node].state]);
        put_bool(out, "pinned", copy->pinned);
        put_number(out, "requests", copy->requests);
        put_number(out, "saving", copy->saving);
        buffer_puts(out, "}");
    }
    buffer_puts(out, "]");
}

static void put_next(struct buffer *out, const struct node *nodes, const struct prospect *next)
{
    if (next->node == NO_ID) {
        put_text(out, "next", NULL);
        return;
    }
    put_open(out, "next", "{");
    put_text(out, "router", nodes[next->node].id);
    put_number(out, "saving", next->saving);
    put_number(out, "displaced", next->displaced);
    put_number(out, "fill_price", next->fill_price);
    buffer_puts(out, "}");
}

void plan_write_explanation(struct buffer *out, const struct situation *situation,
                            const char *epoch, const char *name, size_t length)
{
    const struct node *nodes = situation->network->topology->nodes;
    struct explanation explanation = plan_explain(situation, name, length);
    open_document(out, epoch, situation->in_force->version);
    json_write_key(out, "name");
    json_write_string(out, name, length);
    put_number(out, "size", explanation.size > 0 ? (double)explanation.size : NAN);
    put_demand(out, nodes, &explanation, situation->forecast ? situation->forecast->seconds : NAN);
    put_served(out, nodes, &explanation);
    put_copies(out, nodes, &explanation);
    put_next(out, nodes, &explanation.next);
    put_text(out, "reason", verdict_names[explanation.verdict]);
    put_text(out, "why", verdict_sentences[explanation.verdict]);
    close_document(out);
    explanation_free(&explanation);
}
