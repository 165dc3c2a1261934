"""The names that everything else shares: properties, statuses and units. Not public."""
