"""The ``state()`` call, which tables and engines answer alike. Not public."""
