"""A path tracer for models: the tables that the host makes, and the pass that reads them."""
