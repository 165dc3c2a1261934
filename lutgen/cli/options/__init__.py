"""The options of each command. Nothing numerical is imported here, so that help comes at once."""
