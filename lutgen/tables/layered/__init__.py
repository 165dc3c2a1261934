"""The builder of tables with composition variables. docs/method.md defines its terms."""
