"""The papers' experiments, which tools/papers runs."""
