"""What a call does: by the callee's model, by its spec, or by the harmless guess."""
