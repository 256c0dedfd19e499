"""Choosing the order, ranks and terms, and comparing fits with each other and with VAR."""
