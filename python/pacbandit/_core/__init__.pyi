"""The compiled core: one submodule per area."""
