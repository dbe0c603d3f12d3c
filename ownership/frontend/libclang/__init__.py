"""A thin adapter over the C API of libclang. It shows the syntax tree as light nodes, and knows nothing of the IR."""
